"""Lets a user's words and rules win over bundled ones, so that a user's file keeps its meaning as the lexicon grows.

- A user's entry weighs more than a bundled entry of the same lemma and class.
- If the user's file also has a rule for the entry's predicate, or gives the predicate another class, the predicate is
  the user's alone. The bundled predicate of that name becomes `library/NAME`, and keeps the bundled rules.
- A user's plain rule for a word, such as `rule termin -> slot.`, outranks all bundled rules for that word alone.
"""

from __future__ import annotations

import dataclasses
import functools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from typing import TYPE_CHECKING, Any

from tfs.language import syntax
from tfs.language.editing import is_bundled, languages_of_sides, major_class, rewritten
from tfs.text.names import fold

if TYPE_CHECKING:
    from tfs.language.program import Context, Statements

_Name = tuple[str | None, str]
"""A language and a name."""
WordInDirection = tuple[tuple[str, str] | None, str | None, str]
"""The direction and the stage of a rule, and the one predicate that the rule translates."""


def with_own_words_first(statements: Statements) -> Statements:
    """Return the statements of a grammar, with the user's entries preferred and the bundled homonyms renamed."""
    if not any(isinstance(one, syntax.Entry) and not is_bundled(context) for one, context in statements):
        return statements
    lemmas, classes = set(), dict[_Name, str | None]()
    for entry, context in statements:
        if isinstance(entry, syntax.Entry) and is_bundled(context):
            lemmas.add(_lemma(entry, context))
            classes.update({(context.language, entry.name): major_class(entry)} if entry.of_class else {})
    if not lemmas:
        return statements
    own = [(statement, context) for statement, context in statements if not is_bundled(context)]
    in_rules = {name for rule, context in own if isinstance(rule, syntax.Rule) for name in _predicates(rule, context)}
    taken = {
        name
        for entry, context in own
        if isinstance(entry, syntax.Entry) and entry.of_class and (name := (context.language, entry.name)) in classes
        if name in in_rules or classes[name] != major_class(entry)
    }
    renaming, changed = _Renaming(statements, taken), []
    for statement, context in statements:
        if is_bundled(context):
            statement = renaming.of(statement, context)
        elif isinstance(statement, syntax.Entry) and _lemma(statement, context) in lemmas:
            rank = dataclasses.replace(statement.rank, weight=statement.rank.weight + 1)
            statement = dataclasses.replace(statement, rank=rank)
        changed.append((statement, context))
    return changed


def _lemma(entry: syntax.Entry, context: Context) -> tuple[str | None, str, str | None]:
    return context.language, fold(str(entry.spelling.value)), major_class(entry)


def _predicates(rule: syntax.Rule, context: Context) -> Iterator[_Name]:
    for side, language in zip((rule.left, rule.right), languages_of_sides(rule, context), strict=True):
        yield from ((named.language or language, named.text) for named in syntax.names_in(side.relations))


class _Renaming:
    """Gives the bundled predicates whose names a user has `taken` the prefix `library/`."""

    def __init__(self, statements: Statements, taken: Set[_Name]) -> None:
        names = {name for _, name in taken}
        self._declared: dict[str, set[str | None]] = defaultdict(set)
        """The languages that have each of the names. None stands for a name that all languages share."""
        for statement, context in statements if taken else ():
            if isinstance(statement, syntax.Entry) and statement.of_class and statement.name in names:
                self._declared[statement.name].add(context.language)
            elif isinstance(statement, syntax.Axiom):
                for named in syntax.names_in(statement.left + statement.right):
                    self._declared[named.text].add(named.language or context.language)
        self._taken = {(language, name) for language, name in taken if None not in self._declared[name]}
        self._names = {name for _, name in self._taken}

    def of(self, statement: syntax.Statement, context: Context) -> syntax.Statement:
        if not self._names:
            return statement
        if isinstance(statement, syntax.Rule):
            left, right = (functools.partial(self._node, side) for side in languages_of_sides(statement, context))
            sides = rewritten(statement.left, left), rewritten(statement.right, right)
            return dataclasses.replace(statement, left=sides[0], right=sides[1])
        if isinstance(statement, syntax.Entry) and statement.of_class:
            is_taken = (context.language, statement.name) in self._taken
            statement = dataclasses.replace(statement, name=f"library/{statement.name}") if is_taken else statement
            return dataclasses.replace(statement, term=self._term(statement.term, context))
        return self._term(statement, context)  # type: ignore[no-any-return]

    def _term(self, part: Any, context: Context) -> Any:
        return rewritten(part, functools.partial(self._node, context.own_language))

    def _node(self, scope: str | None, node: Any) -> Any:
        if not isinstance(node, syntax.Named) or node.text not in self._names:
            return node
        declared, language = self._declared[node.text], node.language or scope
        meant = [language] if language in declared else declared
        is_taken = any((one, node.text) in self._taken for one in meant)
        return dataclasses.replace(node, text=f"library/{node.text}") if is_taken else node


def translated_by_user(statements: Statements) -> Set[WordInDirection]:
    """Return the words that a user's plain rules translate, that is, rules with one predicate and no condition."""
    found = set()
    for rule, context in statements:
        if isinstance(rule, syntax.Rule) and rule.arrow != "=>" and context.pair and not is_bundled(context):
            directions: Mapping[str, Any] = {"<-": (rule.left, context.pair), "->": (rule.right, context.pair[::-1])}
            for excluded, (side, pair) in directions.items():
                is_plain = len(side.relations) == 1 and not (side.conditions or side.exceptions or side.where)
                if (
                    rule.arrow != excluded
                    and is_plain
                    and rule.priority >= 0
                    and isinstance(side.relations[0], syntax.Named)
                ):
                    found.add((pair, context.stage, side.relations[0].text))
    return found
