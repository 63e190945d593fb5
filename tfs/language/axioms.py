"""The axioms of a program into a hierarchy: which names are shared, and which belong to a language."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from tfs.errors import Diagnostic, GrammarError, Position, Report, suggestion
from tfs.hierarchy.axioms import BUILT_IN, INTEGER, STRING, TOP, Axiom, Expression, Formula, Name
from tfs.hierarchy.boolean import BooleanHierarchy
from tfs.language import syntax
from tfs.language.program import Context, Program
from tfs.language.type_expressions import is_shallow
from tfs.limits import Limits


def _names_in(term: syntax.Term) -> Iterator[syntax.Named]:
    todo = [term]
    while todo:
        term = todo.pop()
        if isinstance(term, syntax.Named):
            yield term
        elif isinstance(term, syntax.Compound):
            todo += reversed(term.operands)


class Axioms:
    """The names that a program declares, and what it says of them."""

    def __init__(self, program: Program, report: Report) -> None:
        self._report = report
        self.languages = list(dict.fromkeys(statement.name for statement, _ in program.each(syntax.Language)))
        self._take_languages_of_transfers(program)
        declaring = [
            ([*statement.left, *statement.right] if isinstance(statement, syntax.Axiom) else [statement.type], context)
            for statement, context in program.statements
            if isinstance(statement, syntax.Axiom | syntax.Constraint)
        ]
        mentions = [(named, context) for terms, context in declaring for term in terms for named in _names_in(term)]
        self._shared = {name.text for name in BUILT_IN}
        self._shared.update(
            named.text for named, context in mentions if context.language is None and named.language is None
        )
        predicates = self._predicates_of_words(program)
        mentions += [
            (term, context) for axiom, context in predicates for term in axiom.left if isinstance(term, syntax.Named)
        ]
        self._shared.update(
            named.text for named, context in mentions if context.language is None and named.language is None
        )
        self.names: dict[Name, Position | None] = dict.fromkeys(BUILT_IN)
        for named, context in mentions:
            if named.language is not None and named.language not in self.languages:
                hint = suggestion(named.language, self.languages)
                report.error(f"unknown language {named.language}", context.source.at(named.at), hint)
            elif named.text != "top":
                name = self._name(named, context)
                if name not in self.names:
                    self.names[name] = context.source.at(named.at)
        statements = [*program.each(syntax.Axiom), *predicates]
        self._axioms = [one for statement, context in statements for one in self._read(statement, context)]

    def _predicates_of_words(self, program: Program) -> list[tuple[syntax.Axiom, Context]]:
        """`word name : class` says `name : class`, unless the name is shared. Its class must be declared elsewhere."""
        declared = {
            named.text
            for axiom, _ in program.each(syntax.Axiom)
            for term in (*axiom.left, *axiom.right)
            for named in _names_in(term)
        }
        found = []
        for entry, context in program.each(syntax.Entry):
            if (
                entry.of_class is None
                or entry.name == "top"
                or (context.language is not None and entry.name in self._shared)
            ):
                continue
            if all(named.text in declared or named.text in self._shared for named in _names_in(entry.of_class)):
                found.append(
                    (syntax.Axiom(":", [syntax.Named(entry.name, None, entry.at)], [entry.of_class], entry.at), context)
                )
        return found

    def members(self) -> frozenset[Name]:
        """The names that are declared with `:`."""
        return frozenset(one.whole for one in self._axioms if one.kind == "member" and isinstance(one.whole, Name))

    def _take_languages_of_transfers(self, program: Program) -> None:
        """A language may have no types of its own, but more often such a name is misspelt."""
        declared = list(self.languages)
        for transfer, context in program.each(syntax.Transfer):
            for word in (transfer.left, transfer.right):
                if word.text not in self.languages:
                    self.languages.append(word.text)
                    message = f"no `language {word.text}.` statement gives this language any types"
                    position, hint = context.source.at(word.at), suggestion(word.text, declared)
                    self._report.add(Diagnostic(message, position, hint, severity="warning", code="empty-language"))

    def _name(self, named: syntax.Named, context: Context) -> Name:
        return Name(named.text, None if named.text in self._shared else named.language or context.language)

    def _expression(self, term: syntax.Term, context: Context) -> Expression:
        if isinstance(term, syntax.Compound):
            return Formula(term.operator, tuple(self._expression(operand, context) for operand in term.operands))
        assert isinstance(term, syntax.Named)
        name: Expression = TOP if term.text == "top" else self._name(term, context)
        is_part = term.language is not None and (term.text == "top" or term.text in self._shared)
        return Formula("/", (name,), term.language) if is_part else name

    def _read(self, statement: syntax.Axiom, context: Context) -> list[Axiom]:
        terms, report, position = [*statement.left, *statement.right], self._report, context.source.at(statement.at)
        if not all(is_shallow(term, context.source, report) for term in terms):
            return []
        mentions = [named for term in terms for named in _names_in(term)]
        if any(named.text != "top" and self._name(named, context) not in self.names for named in mentions):
            return []  # the class of a word, in another language; reading the word reports it
        if any(named.language is not None and named.language not in self.languages for named in mentions):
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
            return [Axiom("partition" if len(right) > 1 else "equal", left[0], right, language, position)]
        axioms = []
        for term, whole in zip(statement.left, left, strict=True):
            if whole == TOP or (statement.operator == ":" and not isinstance(whole, Name)):
                report.error("only a declared name can stand here", context.source.at(term.at))
            elif statement.operator == ":":
                axioms.append(Axiom("member", whole, right, language, context.source.at(term.at)))
            elif right[0] != TOP:
                axioms.append(Axiom("subtype", whole, right, language, context.source.at(term.at)))
        return axioms

    def hierarchy(self, internal: Sequence[Name], limits: Limits) -> BooleanHierarchy:
        """The hierarchy, with some types of the engine's own. Raises `GrammarError` with all errors so far."""
        try:
            return BooleanHierarchy(self.names | dict.fromkeys(internal), self._axioms, self.languages, limits.diagram)
        except GrammarError as error:
            raise GrammarError(*self._report.found("error"), *error.diagnostics) from None
