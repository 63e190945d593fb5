"""Compiles the axioms of a program (`a < b.`, `a : b.`, `a = b | c.`) into a type hierarchy.

An axiom declares every name that it mentions. A name that some axiom mentions outside all languages is *shared*. Any
other name belongs to the language of its axiom, so that `de/bank` and `en/bank` are two types.
"""

from __future__ import annotations

from collections.abc import Sequence

from tfs.errors import Diagnostic, GrammarError, Position, Report, suggestion
from tfs.hierarchy.axioms import BUILT_IN, INTEGER, STRING, TOP, Axiom, Expression, Formula, Kind, Name
from tfs.hierarchy.boolean import BooleanHierarchy
from tfs.language import syntax
from tfs.language.program import Context, Program
from tfs.language.terms import is_shallow
from tfs.limits import Limits


class Axioms:
    """The `names` and `languages` that a program declares, and the axioms about those names."""

    def __init__(self, program: Program, report: Report) -> None:
        self._report = report
        self.languages = list(dict.fromkeys(statement.name for statement, _ in program.each(syntax.Language)))
        self._add_languages_of_transfers(program)
        mentions: list[tuple[syntax.Named, Context]] = []
        for statement, context in program.statements:
            if isinstance(statement, syntax.Axiom):
                mentions += [(named, context) for named in syntax.names_in(statement.left + statement.right)]
            elif isinstance(statement, syntax.Constraint) and statement.type.depth:  # an implication declares nothing
                mentions += [(named, context) for named in syntax.names_in([statement.type])]
        self.shared = {name.text for name in BUILT_IN} | _outside_languages(mentions)
        predicates = self._predicates_of_words(program)
        words = [(named, context) for axiom, context in predicates for named in syntax.names_in(axiom.left)]
        self.shared |= _outside_languages(words)
        self.names: dict[Name, Position | None] = dict.fromkeys(BUILT_IN)
        for named, context in mentions + words:
            if named.language is not None and named.language not in self.languages:
                hint = suggestion(named.language, self.languages)
                report.error(f"unknown language {named.language}", context.source.at(named.at), hint)
            elif named.text != "top" and (name := self._name(named, context)) not in self.names:
                self.names[name] = context.source.at(named.at)
        statements = program.each(syntax.Axiom) + predicates
        self._axioms = [axiom for statement, context in statements for axiom in self._read(statement, context)]

    def _predicates_of_words(self, program: Program) -> list[tuple[syntax.Axiom, Context]]:
        """Return the axiom `name : class` for each `word name : class` whose name is not shared.

        A `word` statement does not declare its class, so a word whose class is undeclared gets no axiom.
        """
        if not program.each(syntax.Entry):
            return []
        terms = (term for axiom, _ in program.each(syntax.Axiom) for term in axiom.left + axiom.right)
        declared, found = {named.text for named in syntax.names_in(terms)} | self.shared, []
        for entry, context in program.each(syntax.Entry):
            if entry.of_class is None or entry.name == "top" or (context.language and entry.name in self.shared):
                continue
            if all(named.text in declared for named in syntax.names_in([entry.of_class])):
                predicate = syntax.Named(entry.name, None, entry.at)
                found.append((syntax.Axiom(":", [predicate], [entry.of_class], entry.at), context))
        return found

    def members(self) -> list[Name]:
        """Return the names that are declared with `:`."""
        return [axiom.whole for axiom in self._axioms if axiom.kind == "member" and isinstance(axiom.whole, Name)]

    def _add_languages_of_transfers(self, program: Program) -> None:
        """Add each language that only a `transfer` statement names, with a warning, since the name may be misspelt."""
        declared = list(self.languages)
        for transfer, context in program.each(syntax.Transfer):
            for word in (transfer.left, transfer.right):
                if word.text not in self.languages:
                    self.languages.append(word.text)
                    message = f"no `language {word.text}.` statement gives this language any types"
                    position, hint = context.source.at(word.at), suggestion(word.text, declared)
                    self._report.add(Diagnostic(message, position, hint, severity="warning", code="empty-language"))

    def _name(self, named: syntax.Named, context: Context) -> Name:
        return Name(named.text, None if named.text in self.shared else named.language or context.language)

    def _expression(self, term: syntax.Term, context: Context) -> Expression:
        if isinstance(term, syntax.Compound):
            return Formula(term.operator, tuple(self._expression(operand, context) for operand in term.operands))
        assert isinstance(term, syntax.Named)
        name: Expression = TOP if term.text == "top" else self._name(term, context)
        is_restricted = term.language is not None and (term.text == "top" or term.text in self.shared)
        return Formula("/", (name,), term.language) if is_restricted else name

    def _read(self, statement: syntax.Axiom, context: Context) -> list[Axiom]:
        """Translate one statement into the hierarchy's axioms. A faulty statement gives none."""
        terms, report, position = [*statement.left, *statement.right], self._report, context.source.at(statement.at)
        if not all(is_shallow(term, context.source, report) for term in terms):
            return []
        for named in syntax.names_in(terms):  # an unknown language or class is reported elsewhere
            is_declared = named.text == "top" or self._name(named, context) in self.names
            if not is_declared or (named.language is not None and named.language not in self.languages):
                return []
        left = [self._expression(term, context) for term in statement.left]
        right = tuple(self._expression(term, context) for term in statement.right)
        language = context.language
        if statement.operator == "|":
            return [Axiom("disjoint", TOP, right, language, position)]
        parent = right[0] if statement.operator != "=" else left[0] if len(right) > 1 else TOP
        if parent in (STRING, INTEGER):
            report.error("strings and integers are values, and have no subtypes", position)
            return []
        if statement.operator == "=" and left[0] == TOP:
            message = "declared types never exhaust top, so this axiom only declares its types"
            report.add(Diagnostic(message, position, severity="warning", code="top-exhausted"))
            return [Axiom("disjoint", TOP, right, language, position)] if len(right) > 1 else []
        if statement.operator == "=":
            kind: Kind = "partition" if len(right) > 1 else "equal"
            return [Axiom(kind, left[0], right, language, position, statement.is_cover)]
        axioms = []
        for term, whole in zip(statement.left, left, strict=True):
            if whole == TOP or (statement.operator == ":" and not isinstance(whole, Name)):
                what = "top" if whole == TOP else "a type expression"
                report.error(f"{what} cannot stand on the left of '{statement.operator}'", context.source.at(term.at))
            elif statement.operator == ":":
                axioms.append(Axiom("member", whole, right, language, context.source.at(term.at)))
            elif right[0] != TOP:
                axioms.append(Axiom("subtype", whole, right, language, context.source.at(term.at)))
        return axioms

    def hierarchy(self, internal: Sequence[Name], limits: Limits) -> BooleanHierarchy:
        """Build the hierarchy, with the engine's `internal` types. On failure, raise all errors found so far."""
        try:
            return BooleanHierarchy(self.names | dict.fromkeys(internal), self._axioms, self.languages, limits.diagram)
        except GrammarError as error:
            raise GrammarError(*self._report.found("error"), *error.diagnostics) from None


def _outside_languages(mentions: Sequence[tuple[syntax.Named, Context]]) -> set[str]:
    return {named.text for named, context in mentions if context.language is None and named.language is None}
