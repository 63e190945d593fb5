"""Paradigms: from the spelling of a lemma to its forms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from tfs.errors import Position, Report, suggestion
from tfs.grammar.lexicon.entries import Form, fill_in
from tfs.grammar.lexicon.patterns import Binding, Pattern
from tfs.language import syntax
from tfs.language.program import Context, Program
from tfs.language.reading import Reader
from tfs.language.terms import TermReader, forbid
from tfs.structure.description import WITH, Builder, ClashError, Description
from tfs.structure.explain import diagnose
from tfs.text.names import quote, spell

_DEEPEST_PARADIGM = 30


def read_pattern(text: syntax.Value, context: Context, report: Report, within_token: bool = False) -> Pattern:
    """The pattern in a string. After an error, which is reported, one without variables."""
    try:
        return Pattern(str(text.value), within_token)
    except ValueError as error:
        report.error(str(error), context.source.at(text.at))
        return Pattern("?")


def check_variables(pattern: Pattern, known: Binding, text: syntax.Value, context: Context, report: Report) -> bool:
    """Whether each variable of a pattern that is to be filled has a value. Reports those that have none."""
    for name in pattern.variables.keys() - known.keys():
        report.error(f"the variable {{{name}}} has no value here", context.source.at(text.at), suggestion(name, known))
    return pattern.variables.keys() <= known.keys()


def _match(patterns: Sequence[Pattern], stems: Sequence[str]) -> Binding | None:
    binding: dict[str, str | int] = {}
    for number, pattern in enumerate(patterns):
        if (found := pattern.match(stems[number])) is None:
            return None
        binding |= found
    return binding


class Paradigms:
    """The first statement of a paradigm whose patterns fit gives the forms."""

    def __init__(self, program: Program, reader: Reader, report: Report) -> None:
        self._reader, self._report = reader, report
        self._statements: dict[tuple[str | None, str], list[tuple[syntax.Paradigm, list[Pattern], Context]]] = (
            defaultdict(list)
        )
        self._patterns: dict[int, Pattern] = {}
        self._terms: dict[int, list[Description]] = {}
        self._replaces: dict[tuple[object, ...], bool] = {}
        for statement, context in program.each(syntax.Paradigm):
            patterns = [read_pattern(text, context, report) for text in statement.patterns]
            others = self._statements[context.language, statement.name]
            if others and len(others[0][1]) != len(patterns):
                message = f"the paradigm {spell(statement.name)} has {len(others[0][1])} stems in its first statement"
                report.error(message, context.source.at(statement.at))
            else:
                others.append((statement, patterns, context))
            known = {name: "" for pattern in patterns for name in pattern.variables}
            for cell in (*statement.table.cells, *statement.table.exceptions):
                self._describe(cell, context)
                for text in cell.strings:
                    self._fill(text, known, context)

    def forms(self, table: syntax.Table, lemma: str, binding: Binding, context: Context, depth: int = 0) -> list[Form]:
        """The forms of a table. Each one after `but` replaces those whose cells it subsumes."""
        forms = [form for cell in table.cells for form in self._cell(cell, lemma, binding, context, depth)]
        exceptions = [form for cell in table.exceptions for form in self._cell(cell, lemma, binding, context, depth)]
        if exceptions:
            forms = [form for form in forms if not any(self._subsumes(other, form) for other in exceptions)]
        return forms + exceptions

    def _cell(self, cell: syntax.Cell, lemma: str, binding: Binding, context: Context, depth: int) -> list[Form]:
        stems = [self._fill(text, binding, context) for text in cell.strings]
        if cell.paradigm is not None:
            forms = self._call(cell, [lemma, *stems], context, depth)
        elif stems[0].strip():
            forms = [Form(stems[0])]
        else:
            self._report.error(f"this gives {quote(lemma)} an empty form", context.source.at(cell.at))
            return []
        if cell.term is None and cell.rank == syntax.Rank():
            return forms
        terms = [((one, binding),) for one in self._describe(cell, context)] if cell.term else [()]
        ranked = [form.ranked(cell.rank.weight, cell.rank.generated, cell.rank.parsed) for form in forms]
        return [form._replace(terms=form.terms + term) for form in ranked for term in terms]

    def _fill(self, text: syntax.Value, binding: Binding, context: Context) -> str:
        pattern = self._patterns.get(id(text))
        if pattern is None:
            pattern = self._patterns[id(text)] = read_pattern(text, context, self._report)
        try:
            return pattern.fill(binding)
        except KeyError:
            check_variables(pattern, binding, text, context, self._report)
            return "?"

    def _call(self, cell: syntax.Cell, stems: Sequence[str], context: Context, depth: int) -> list[Form]:
        """The lemma is the first stem, unless the call gives them all."""
        name, position, report = cell.paradigm or "", context.source.at(cell.at), self._report
        statements = self._statements.get((context.language, name)) or self._statements.get((None, name))
        if not statements:
            known = {other for language, other in self._statements if language in (None, context.language)}
            if name not in report.lost_names:
                report.error(f"unknown paradigm {spell(name)}", position, suggestion(name, known))
            return []
        arity = len(statements[0][1])
        if len(stems) not in (arity, arity + 1):
            report.error(
                f"the paradigm {spell(name)} takes {arity - 1} stems after the lemma, not {len(stems) - 1}", position
            )
            return []
        if depth > _DEEPEST_PARADIGM:
            raise RecursionError(position)
        stems = stems[-arity:]
        for statement, patterns, own in statements:
            if (binding := _match(patterns, stems)) is not None:
                return self.forms(statement.table, stems[0], binding, own, depth + 1)
        report.error(f"no statement of the paradigm {spell(name)} fits {', '.join(map(quote, stems))}", position)
        return []

    def _describe(self, cell: syntax.Cell, context: Context) -> list[Description]:
        term = cell.term
        if term is not None and id(cell) not in self._terms:
            errors = self._report.errors
            reader = TermReader(self._reader.signature, self._reader.definitions, context.source, self._report)
            self._terms[id(cell)] = list(reader.copies(lambda: reader.describe(term, context.reading)))
            for description in self._terms[id(cell)]:
                forbid(description, WITH, "`with` can stand only in a transfer rule", self._report)
            if errors == self._report.errors:
                self._check(self._terms[id(cell)], context.source.at(cell.at))
        return self._terms.get(id(cell), [])

    def _check(self, copies: Sequence[Description], position: Position) -> None:
        """A form whose term clashes is left out in silence, so a term that fits no word at all must be reported."""
        if copies and all(self._graph(Form("", ((one, {}),))) is None for one in copies):
            build = partial(Builder.build, description=copies[0], tags={})
            self._report.add(diagnose(self._reader.signature, build, "this cell contradicts itself: ", position))

    def _subsumes(self, general: Form, specific: Form) -> bool:
        key = (*(one for one, _ in general.terms), None, *(one for one, _ in specific.terms))
        if key not in self._replaces:
            a, b = self._graph(general), self._graph(specific)
            with self._reader.signature.workspace() as workspace:
                self._replaces[key] = a is not None and b is not None and workspace.mismatch(a, b) < 0
        return self._replaces[key]

    def _graph(self, form: Form) -> bytes | None:
        signature = self._reader.signature
        with signature.workspace() as workspace:
            root = workspace.create(0)
            try:
                for description, binding in form.terms:
                    Builder(workspace).build(fill_in(signature, description, binding), {}, root)
            except ClashError:
                return None
            return workspace.extract(root)
