"""Decides which tags a negation, or alternatives that wait, share with the rest of their statement.

In `pair[A #x] & ~[B #x]`, the tag #x is shared, and the term says that B is not A. In `~[A #x, B #x]`, the tag stands
only in a negation, so it is local: the term says that there is no node which is both A and B.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from tfs.errors import Source
from tfs.language import syntax


class TagScope(NamedTuple):
    """The terms of a statement, and the way from there to the term that is being read."""

    terms: Sequence[syntax.Term]
    entered: tuple[tuple[syntax.Term, syntax.Term], ...] = ()
    """Each negation or set of alternatives on the way, with the operand that is being read."""

    def enter(self, outer: syntax.Term, operand: syntax.Term) -> TagScope:
        return TagScope(self.terms, (*self.entered, (outer, operand)))


class Scope(NamedTuple):
    """The statement being read, or one unfolding of a template, which has tags of its own."""

    languages: Sequence[str]
    source: Source
    tags: TagScope
    unfolding: int = 0
    call_site: int | None = None
    """The offset of the template's call. It replaces all offsets if the template stands in another file."""

    def enter(self, outer: syntax.Term, operand: syntax.Term) -> Scope:
        return self._replace(tags=self.tags.enter(outer, operand))

    def tag(self, name: str) -> Hashable:
        """Return what tells a tag apart from the tags of the same name in other unfoldings."""
        return (self.unfolding, name) if self.unfolding else name


class TagCounter:
    """Counts the tags of terms, and remembers the counts as long as the terms' statement is being read."""

    def __init__(self) -> None:
        self._counts: dict[tuple[int, bool], tuple[object, Counter[str]]] = {}

    def _count(self, whole: syntax.Term | Sequence[syntax.Term], in_negations: bool) -> Counter[str]:
        if (id(whole), in_negations) not in self._counts:
            counts, todo = Counter[str](), list(whole) if isinstance(whole, Sequence) else [whole]
            for term in todo:
                if isinstance(term, syntax.Tag) and term.name is not None:
                    counts[term.name] += 1
                elif in_negations or not (isinstance(term, syntax.Compound) and term.operator == "~"):
                    todo += syntax.parts_of(term)
            self._counts[id(whole), in_negations] = whole, counts
        return self._counts[id(whole), in_negations][1]

    def shared_by_alternatives(self, scope: TagScope, term: syntax.Term) -> list[str]:
        """Return the tags of some alternatives that also occur elsewhere."""
        everywhere = self._count(scope.terms, True)
        return [name for name, count in self._count(term, True).items() if everywhere[name] > count]

    def shared_by_negation(self, scope: TagScope, term: syntax.Term) -> list[str]:
        """Return the tags of a negation that also occur outside it, and neither negated nor in another alternative."""

        def occurrences(name: str) -> int:
            changes = (
                self._count(inner, False)[name] - self._count(outer, False)[name] for outer, inner in scope.entered
            )
            return self._count(scope.terms, False)[name] + sum(changes)

        return [name for name in self._count(term, True) if occurrences(name) > 0]


def hard_tags(terms: Sequence[syntax.Term]) -> set[str]:
    """Return the tags that stand outside all defaults."""
    names, todo = set(), list(terms)
    for term in todo:
        if isinstance(term, syntax.Tag) and term.name is not None:
            names.add(term.name)
        elif not (isinstance(term, syntax.Compound) and term.operator == "/"):
            todo += syntax.parts_of(term)
    return names
