"""The sections of a built grammar. Each of their methods adds a statement of the notation.

A *term* is a dict, a list, a `str`, an `int`, a structure, an instance of a declared class, or one of the values in
`tfs.builder.values`. A value that is none of these raises `tfs.GrammarError` at once, and adds nothing.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal

from attrs import Factory, define

from tfs.builder import spelling
from tfs.builder.schema import Schema
from tfs.builder.spelling import UnfitError, shown
from tfs.builder.statements import Draft, Statement, blaming, caller, one_or_many
from tfs.builder.values import String

Arrow = Literal["<=>", "->", "<-", "=>"]
Only = Literal["parse", "generate"] | None
_LARGEST_WEIGHT = 999_999


@define
class Contents:
    """All that a builder holds. `sections` has the statements of each section under a key that tells its kind."""

    sections: dict[tuple[str, ...], list[Statement]] = Factory(dict)
    schema: Schema = Factory(Schema)


class Section:
    """Some statements that stand together in the file."""

    def __init__(self, contents: Contents, key: tuple[str, ...], language: str | None = None) -> None:
        self._contents, self._key, self._language = contents, key, language

    @contextmanager
    def _statement(self, kind: str, subject: object, key: tuple[str, ...] | None = None) -> Iterator[Draft]:
        """Give the draft of a statement, and add the statement to this section, or to that of `key`, if all is well."""
        statement = Statement(caller(f"{kind} {shown(subject)}"))
        with blaming(statement.call):
            yield Draft(statement, self._contents.schema.term_of, self._language)
        self._contents.sections.setdefault(key or self._key, []).append(statement)

    def use(self, file: str | os.PathLike[str], *, language: str | None = None) -> None:
        """Read a `.tfs` file, a table or a bundled file such as `hierarchy/umrs`, perhaps into a `language`.

        A relative path starts at the folder in which the program runs when the grammar is compiled.
        """
        with self._statement("the use of", file) as draft:
            name = spelling.checked_text(os.fspath(file) if isinstance(file, os.PathLike) else file, "file name")
            draft.statement.used_file = name
            draft.text("", f"use {spelling.string(name)}")
            if language is not None:
                draft.text("", f"in {spelling.name(language)}")


class Declarations(Section):
    """The types, words and phrase rules of one language. Get them from `GrammarBuilder.language`.

    >>> from tfs.builder import GrammarBuilder
    >>> b = GrammarBuilder()
    >>> b.language("de").type("okay")
    >>> b.language("en").type("okay")
    >>> bool(b.compile().type("de/okay & en/okay"))
    False
    """

    def type(self, *names: str, under: Any = "top") -> None:
        """Declare types as subtypes of `under`, which is a type or a list of types. The new types may overlap."""
        for parent in one_or_many(under) or ["top"]:
            with self._statement("the types", list(names)) as draft:
                draft.types("", _at_least(1, [one for name in names for one in one_or_many(name)]))
                draft.types(" <", [parent])

    def partition(self, whole: Any, parts: Iterable[Any]) -> None:
        """Declare that each object of the type `whole` is of exactly one of the types in `parts`."""
        with self._statement("the partition of", whole) as draft:
            draft.types("", [whole])
            draft.types(" =", _at_least(1, _listed(parts)), " |")

    def members(self, whole: Any, names: Iterable[str]) -> None:
        """Declare subtypes of `whole` that overlap with no other member of any type. Use members for predicates."""
        with self._statement("the members of", whole) as draft:
            draft.types("", _at_least(1, _listed(names)))
            draft.types(" :", [whole])

    def disjoint(self, *types: Any) -> None:
        """Declare that no two of the types overlap."""
        with self._statement("the disjoint types", list(types)) as draft:
            draft.types("", _at_least(2, [one for type_ in types for one in one_or_many(type_)]), " |")

    def define(self, name: str, expression: Any) -> None:
        """Give a name to a type such as `AllOf("past", "subjunctive")`."""
        with self._statement("the definition of", name) as draft:
            draft.types("", [name])
            draft.types(" =", [expression])

    def constraint(self, type: Any, term: Any) -> None:
        """Say what holds of every node of a type, and declare the features of the term for that type.

        In a constraint, a `str` as the value of a feature always names a type. Write `String("...")` for a string.
        With a dict in place of the type, the constraint is an implication.
        """
        with self._statement("the constraint on", type) as draft:
            draft.typed_term("", type, "names", "the left side of a constraint")
            draft.term(" ::", "", term, "names")

    def word(
        self,
        spelling: str,
        sign: Any,
        *,
        name: str | None = None,
        member_of: Any = None,
        forms: Mapping[str, Any] | Iterable[tuple[str, Any]] | None = None,
        weight: int = 0,
        only: Only = None,
    ) -> None:
        """Add a lexical entry.

        Args:
            spelling: The lemma, as plain text. An empty spelling makes an empty category.
            sign: The term for the word's sign.
            name: The name of the entry. The default is the spelling.
            member_of: A type. The entry's name is declared as a member of it, and is the first relation's predicate.
            forms: The inflected forms, each with a term that is unified into the sign. Give a list of pairs if one
                form has several terms. The default is the lemma alone.
            weight: Results with a higher weight come first.
            only: `"parse"` hides the entry from the generator, and `"generate"` from the parser.
        """
        with self._statement("the word", spelling) as draft:
            draft.text("", _lemma(spelling, name, member_of is not None))
            if member_of is not None:
                draft.types(" :", [member_of])
            draft.statement.declaring_parts = len(draft.statement.parts)
            draft.term(" =", "", sign)
            _rank(draft, weight, only)
            if forms is not None:
                _forms(draft, forms)
            nodes = draft.statement.nodes
            if any("{spelling}" in f"{node.text} {node.value}" for node in nodes if node.name is None):
                raise UnfitError("a string in a word cannot hold {spelling}, which the notation replaces by the lemma")

    def phrase(
        self,
        name: str,
        mother: Any,
        daughters: Sequence[Any],
        *,
        key: int = 0,
        where: Sequence[Any] = (),
        weight: int = 0,
        only: Only = None,
    ) -> None:
        """Add a phrase rule. One dict in the mother and in a daughter is one node.

        Args:
            name: The name of the rule in trees.
            mother: The term for the phrase.
            daughters: The terms for its parts, in the order of the sentence. `String("and")` matches that token.
            key: The index of the daughter that the parser looks for first. It affects only speed.
            where: Terms with calls, which are solved once all daughters are found.
            weight, only: As for `word`.
        """
        with self._statement("the phrase rule", name) as draft:
            terms = one_or_many(daughters)
            if not isinstance(key, int) or (key and not -len(terms) <= key < len(terms)):
                raise UnfitError(f"key must be the index of a daughter, and not {shown(key)}")
            draft.statement.declaring_parts = 0
            draft.term("", f"phrase {spelling.name(name)}: ", mother)
            for number, term in enumerate(terms):
                if isinstance(term, String) and not spelling.checked_text(term.text).strip():
                    raise UnfitError("a string as a daughter cannot be blank")
                draft.term("," if number else " ->", "^" if number and number == key % len(terms) else "", term)
            if not terms:
                draft.text(" ->", '""')
            draft.terms(" where", one_or_many(where))
            _rank(draft, weight, only)

    def lexical(
        self,
        name: str,
        mother: Any,
        daughter: Any,
        *,
        spellings: Mapping[str, str] | None = None,
        where: Sequence[Any] = (),
        weight: int = 0,
        only: Only = None,
    ) -> None:
        """Add a lexical rule, which makes the word `mother` from the word `daughter`.

        Args:
            spellings: Patterns for the daughter's spelling, each with one for the mother's, as in `{"{x}": "{x}s"}`.
                The first that fits is used. By default, the spelling does not change.
            name, where, weight, only: As for `phrase`.
        """
        with self._statement("the lexical rule", name) as draft:
            if not isinstance(spellings, Mapping | None):
                raise UnfitError(f"spellings must be a dict of patterns, and not {shown(spellings)}")
            draft.statement.declaring_parts = 0
            draft.term("", f"lexical {spelling.name(name)}: ", mother)
            draft.term(" ->", "", daughter)
            for number, pair in enumerate((spellings or {}).items()):
                draft.text("," if number else " as", _respelling(pair))
            draft.terms(" where", one_or_many(where))
            _rank(draft, weight, only)

    def start(self, name: str, sign: Any) -> None:
        """Add a start symbol: a term that the sign of a whole sentence must fit."""
        with self._statement("the start symbol", name) as draft:
            draft.statement.declaring_parts = 0
            draft.term("", f"start {spelling.name(name)}: ", sign)

    def setting(self, name: str, *values: str | tuple[str, str]) -> None:
        """Add a setting, as in `setting("relations", "SEM.RELS")`. Pairs are patterns, as they are in `set`."""
        with self._statement("the setting", name) as draft:
            texts = map(_respelling, _at_least(1, list(values), "value"))
            draft.text("", f"set {spelling.name(name)} {', '.join(texts)}")


class Rules(Section):
    """The transfer rules of one stage and pair of languages. Get them from `GrammarBuilder.transfer` or `stage`.

    >>> from tfs.builder import GrammarBuilder
    >>> b = GrammarBuilder()
    >>> b.type("relation")
    >>> b.language("de").members("relation", ["büro"])
    >>> b.language("en").members("relation", ["office"])
    >>> b.transfer("de", "en").rule("büro", "office")
    >>> print(next(b.compile().transfer("< büro >")))
    < office >
    """

    def __init__(
        self, contents: Contents, key: tuple[str, ...], pair: tuple[str, str] | None, language: str | None = None
    ) -> None:
        super().__init__(contents, key, language)
        self._pair = pair

    def rule(
        self,
        left: Any,
        right: Any,
        *,
        name: str | None = None,
        arrow: Arrow | None = None,
        when: Any = (),
        unless: Any = (),
        reverse_when: Any = (),
        reverse_unless: Any = (),
        where: Any = (),
        priority: int = 0,
    ) -> None:
        """Add a rule. Each side and each condition is one term or a list of terms. One dict in two places is one node.

        Args:
            left, right: The relations of the two sides. An empty list deletes the relations of the other side.
            name: The name of the rule. The default is its first predicate.
            arrow: `<=>`, `->`, `<-`, or `=>` for a rule within one language. The default is `<=>` between two
                languages, and otherwise `=>`.
            when: What the input must already say for the rule to apply from left to right.
            unless: What the input must not say.
            reverse_when, reverse_unless: The same from right to left.
            where: Terms that say more about the rule's nodes, such as calls.
            priority: Of two rules that consume the same relations, that with the higher priority wins.
        """
        sides = one_or_many(left), one_or_many(right)
        with self._statement("the rule", name or next(iter(sides[0] + sides[1]), [])) as draft:
            arrow = arrow or ("<=>" if self._pair else "=>")
            if arrow not in ("<=>", "->", "<-", "=>"):
                raise UnfitError(f"the arrow must be <=>, ->, <- or =>, and not {shown(arrow)}")
            draft.statement.declaring_parts = 0
            draft.text("", "rule" if name is None else f"rule {spelling.name(name)}:")
            is_source = arrow != "<-", arrow in ("<=>", "<-")
            conditions = (when, unless), (reverse_when, reverse_unless)
            where = one_or_many(where)
            for side, relations in enumerate(sides):
                if self._pair and self._language is None:
                    draft.language = self._pair[0 if arrow == "=>" else side]
                tests, exceptions = map(one_or_many, conditions[side])
                if (tests or exceptions) and not (is_source[side] and relations):
                    names = ("when and unless", "reverse_when and reverse_unless")[side]
                    raise UnfitError(f"{names} need a rule that consumes relations on its {('left', 'right')[side]}")
                if side and not relations:
                    draft.text("", arrow)
                for number, relation in enumerate(relations):
                    draft.typed_term("," if number else arrow if side else "", relation, "by feature", "a relation")
                draft.conditions(" if", tests)
                draft.conditions(" unless", exceptions)
                draft.conditions(" where", where if is_source[side] and relations else ())
            if spelling.integer(priority) != "0":
                draft.text("", f"priority {spelling.integer(priority)}")

    def stage(self, name: str, *, language: str | None = None, repeat: bool = False) -> Rules:
        """Return the rules of a later stage, which see the output of the earlier stages.

        Args:
            name: The name of the stage. Stages run in the order in which they are first named.
            language: The language of both sides of the stage's rules, if they have only one.
            repeat: Whether the stage runs again until it changes nothing.
        """
        with blaming(caller(f"the stage {shown(name)}")):
            text = f"stage {spelling.name(name)}" + ("" if language is None else f" in {spelling.name(language)}")
        headings = [transfer_heading(self._pair)] if self._pair else []
        key = ("transfer" if self._pair else "stage", *headings, text + (" repeat" if repeat else ""))
        self._open("the stage", name, key)
        return Rules(self._contents, key, self._pair, language)

    def _open(self, kind: str, subject: object, key: tuple[str, ...]) -> None:
        """Begin a section unless it exists. The key holds the kind of the section, and then its headings."""
        for heading in () if key in self._contents.sections else key[1:]:
            with self._statement(kind, subject, key) as draft:
                draft.text("", heading)


def transfer_heading(pair: tuple[str, str]) -> str:
    return f"transfer {spelling.name(pair[0])} <=> {spelling.name(pair[1])}"


def _at_least(count: int, values: list[Any], kind: str = "type") -> list[Any]:
    if len(values) < count:
        raise UnfitError(f"this needs at least {count} {kind}{'s' if count > 1 else ''}")
    return values


def _listed(types: Iterable[Any]) -> list[Any]:
    if isinstance(types, str):
        raise UnfitError(f"expected a list of types, and not the one text {shown(types)}")
    return one_or_many(types)


def _respelling(value: object) -> str:
    """Return a string, or a pair of patterns with an arrow between them."""
    return " -> ".join(map(spelling.string, value if isinstance(value, tuple | list) and len(value) == 2 else [value]))


def _lemma(text: str, name: str | None, has_class: bool) -> str:
    """Return the beginning of a `word` statement. The notation reads a lemma as a pattern only if it has a `{`."""
    if "{" not in spelling.checked_text(text, "spelling"):
        if has_class and not text and name is None:
            raise UnfitError("an empty category with a predicate needs a name")
        return f"word {spelling.string(text)}" + ("" if name is None else f" {spelling.name(name)}")
    return f"word {spelling.word_form(text)} {spelling.name(text if name is None else name)}"


def _rank(draft: Draft, weight: int, only: Only) -> None:
    if spelling.integer(weight) != "0":
        if abs(weight) > _LARGEST_WEIGHT:
            raise UnfitError(f"a weight must be between -{_LARGEST_WEIGHT:,} and {_LARGEST_WEIGHT:,}")
        draft.text("", f"weight {spelling.integer(weight)}")
    if only not in (None, "parse", "generate"):
        raise UnfitError(f'only must be "parse", "generate" or None, and not {shown(only)}')
    if only:
        draft.text("", f"{only}-only")


def _forms(draft: Draft, forms: Mapping[str, Any] | Iterable[tuple[str, Any]]) -> None:
    pairs = list(forms.items()) if isinstance(forms, Mapping) else one_or_many(forms)
    for number, pair in enumerate(_at_least(1, pairs, "form")):
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise UnfitError(f"a form is a pair of a spelling and a term, and not {shown(pair)}")
        draft.term_apart("," if number else " as", f"{spelling.word_form(pair[0])}: ", pair[1])
