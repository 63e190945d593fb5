"""What a grammar needs from its transfer rules, whichever notation the rules are written in."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Protocol

from tfs.errors import Error, NotFoundError, enumeration, suggestion
from tfs.limits import Limits
from tfs.semantics.representation import Representation
from tfs.text.names import fold

if TYPE_CHECKING:
    from tfs.transfer.decisions import Preference
    from tfs.transfer.recursion import Tree
    from tfs.transfer.results import Result

LanguagePair = tuple[str, str]
"""A source language and a target language."""


class Transfer(Protocol):
    """The transfer rules of one grammar."""

    pairs: Sequence[LanguagePair] = ()
    """The language pair of each `transfer` statement, the default pair first. Rules in TDL have no pairs.

    In a grammar without a `transfer` statement, each language that has rules is paired with itself.
    """
    is_ordered: bool = False
    """Whether the rules rewrite an MRS one after another, as in the LKB. Such rules have only one direction."""
    has_rules_without_language: bool = False
    """Whether there are `=>` rules that belong to no language, and so to no pair."""

    def results(
        self, source: Representation, languages: LanguagePair | None, partial: bool, limits: Limits
    ) -> Iterator[Result]:
        """Yield the translations of `source`, the best first. With `partial`, the incomplete ones follow."""

    def preferred(
        self,
        source: Representation,
        languages: LanguagePair | None,
        preference: Preference | None,
        limits: Limits,
        tree: Tree | None = None,
    ) -> Iterator[Result]:
        """Yield the complete results, with a `preference` among rival rules. Ordered rules have no rivals.

        With a `tree`, the words are translated by recursion along that tree.
        """
        if tree is not None:
            raise Error("ordered transfer rules apply in their own order, and not by recursion")
        return self.results(source, languages, False, limits)

    def languages(self, requested: LanguagePair | None = None, reverse: bool = False) -> LanguagePair | None:
        """Return the `requested` or default pair, if any, swapped if `reverse`. Raise `Error` for an unknown pair."""
        if self.is_ordered and (reverse or requested):
            raise Error("ordered transfer rules have one direction, and name no languages")
        pair = requested or next(iter(self.pairs), None)
        if pair is None:
            return None
        if pair not in self.pairs and pair[::-1] not in self.pairs:
            known = enumeration([f"{left} <=> {right}" for left, right in self.pairs]) or "none"
            raise Error(f"the grammar has no transfer between {' and '.join(pair)}; it has {known}")
        return pair[::-1] if reverse else pair

    def languages_for(self, source: str | None, target: str | None, grammar_name: str) -> LanguagePair | None:
        """Return the first direction from `source` to `target` (None is any), or None if the rules name none."""
        if self.is_ordered or self.has_rules_without_language:
            return None
        return choose_direction(self.pairs, source, target, grammar_name)


def choose_direction(pairs: Sequence[LanguagePair], source: str | None, target: str | None, owner: str) -> LanguagePair:
    """Return the first of `pairs`, or else of their reversals, that leads from `source` to `target` (None is any).

    Raises:
        Error: No direction fits. The message says that `owner` lacks the direction.
    """
    directions = list(dict.fromkeys([*pairs, *(pair[::-1] for pair in pairs)]))
    for left, right in directions:
        if fold(source or left) == left and fold(target or right) == right:
            return left, right
    wanted = "".join(f" {word} {name}" for word, name in (("from", source), ("to", target)) if name)
    known = enumeration([f"from {left} to {right}" for left, right in directions])
    raise Error(f"{owner} has no transfer{wanted}" + (f", only {known}" if known else ""))


def unknown_rule(name: str, known: Iterable[str]) -> NotFoundError:
    """Return the error for a rule name that is not among the `known` ones, with a suggestion if one is close."""
    hint = suggestion(fold(name), set(known))
    return NotFoundError(f"there is no rule {name}" + (f"; {hint}" if hint else ""))


class NoTransfer(Transfer):
    """The transfer of a grammar without transfer rules, which gives its input back."""

    def results(
        self, source: Representation, languages: LanguagePair | None, partial: bool, limits: Limits
    ) -> Iterator[Result]:
        from tfs.transfer.results import Result  # importing takes a while

        yield Result(source, (), ())
