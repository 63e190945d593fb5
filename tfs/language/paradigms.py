"""Expands inflectional paradigms: from the spelling of a lemma to its word forms.

    paradigm noun("{stem}y") = "{stem}y": [NUM sg], "{stem}ies": [NUM pl].
    paradigm noun("{stem}") = "{stem}": [NUM sg], "{stem}s": [NUM pl].
    word mouse = sign as noun but "mice": [NUM pl].

A table lists cells. A cell is a form, or a call of a paradigm, and its term constrains each form that it gives. A call
takes the first statement of the paradigm whose patterns match the stems. A form after `but` replaces the forms whose
terms its own term subsumes. Only spellings are computed here; the lexicon builds a form's sign on first use.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import attrs

from tfs.errors import Report, suggestion
from tfs.grammar.lexicon.entries import Form
from tfs.grammar.lexicon.patterns import Binding, Pattern
from tfs.language import syntax
from tfs.language.program import Context, Program
from tfs.language.reading import Reader
from tfs.language.tables.unimorph import UNIMORPH, TagMeanings, has_part_of_speech
from tfs.language.terms import build_copies
from tfs.structure.description import TYPE, Builder, Description
from tfs.structure.kernel import ATOM
from tfs.structure.signature import Signature
from tfs.text.names import quote, spell

_DEEPEST_CALL = 30


def read_pattern(text: syntax.Value, context: Context, report: Report, within_token: bool = False) -> Pattern:
    """Return the pattern in a string. If the string is faulty, report that and return a pattern without variables."""
    try:
        return Pattern(str(text.value), within_token)
    except ValueError as error:
        report.error(str(error), context.source.at(text.at))
        return Pattern("?")


def check_variables(pattern: Pattern, known: Binding, text: syntax.Value, context: Context, report: Report) -> bool:
    """Report each variable of a pattern that `known` has no value for. Return whether all variables have values."""
    for name in pattern.variables.keys() - known.keys():
        report.error(f"the variable {{{name}}} has no value here", context.source.at(text.at), suggestion(name, known))
    return pattern.variables.keys() <= known.keys()


def fill_in(signature: Signature, description: Description, binding: Binding) -> Description:
    """Put the values of variables into the strings of a description. Return the same object if nothing changes."""
    steps = list(description.steps)
    for number, (kind, node, what, other, offset) in enumerate(steps):
        if kind == TYPE and what >= ATOM and isinstance(text := signature.value_of(what), str) and "{" in text:
            for name, value in binding.items():
                text = text.replace(f"{{{name}}}", str(value))
            steps[number] = kind, node, signature.atom(text), other, offset
    return description if tuple(steps) == description.steps else attrs.evolve(description, steps=tuple(steps))


class _Cell(NamedTuple):
    """A cell with its strings as patterns, and with each alternative of its term."""

    syntax: syntax.Cell
    patterns: list[Pattern]
    terms: list[Description]
    has_variables: bool
    """Whether a string in the term mentions a variable."""


class _Table(NamedTuple):
    cells: list[_Cell]
    exceptions: list[_Cell]
    context: Context


class Paradigms:
    """The `paradigm` statements of a program. Faults go to the report."""

    def __init__(self, program: Program, reader: Reader, report: Report) -> None:
        self._reader, self._signature, self._report = reader, reader.signature, report
        self._statements: dict[tuple[str | None, str], list[tuple[list[Pattern], _Table]]] = defaultdict(list)
        self._replacements: dict[object, bool] = {}
        self._program, self._form_lists = program, program.each(syntax.FormList)
        self._meanings: dict[str | None, TagMeanings] = {}
        self._bundles: dict[tuple[str | None, tuple[str, ...]], list[tuple[Description, ...]]] = {}
        for statement, context in program.each(syntax.Paradigm):
            patterns = [read_pattern(text, context, report) for text in statement.patterns]
            variables = {name: "" for pattern in patterns for name in pattern.variables}
            table = self._table(statement.table, variables, context)
            earlier = self._statements[context.language, statement.name]
            if earlier and len(earlier[0][0]) != len(patterns):
                message = f"the paradigm {spell(statement.name)} has {len(earlier[0][0])} stems in its first statement"
                report.error(message, context.source.at(statement.at))
            else:
                earlier.append((patterns, table))

    def forms_of_word(self, word: syntax.Entry, lemma: str, context: Context) -> list[Form]:
        """Return the forms of a `word` statement. A word without a table has only its lemma."""
        forms, binding = [Form(lemma)], {"spelling": lemma}
        if word.table is not None:
            try:
                forms = self._forms(self._table(word.table, binding, context), lemma, binding, 0)
            except RecursionError:
                self._report.error("the paradigms of this word call each other without end", context.source.at(word.at))
        return forms if word.rank == syntax.Rank() else _constrained(forms, [()], word.rank)

    def _table(self, table: syntax.Table, variables: Binding, context: Context) -> _Table:
        cells = [self._read_cell(cell, variables, context) for cell in (*table.cells, *table.exceptions)]
        return _Table(cells[: len(table.cells)], cells[len(table.cells) :], context)

    def _read_cell(self, cell: syntax.Cell, variables: Binding, context: Context) -> _Cell:
        report, signature, patterns = self._report, self._signature, []
        for text in cell.strings:
            pattern = read_pattern(text, context, report)
            patterns.append(pattern if check_variables(pattern, variables, text, context, report) else Pattern("?"))
        if (term := cell.term) is None:
            return _Cell(cell, patterns, [], False)
        reader, position = self._reader.terms_in(context.source, report), context.source.at(cell.at)
        terms = reader.faultless_copies(lambda: reader.describe(term, context.languages), position)
        # A form whose term clashes with its word is left out in silence, so a term that fits no word is reported.
        build_copies(signature, [[term] for term in terms], _unified, (report, "this cell", position))
        return _Cell(cell, patterns, terms, any(fill_in(signature, term, variables) is not term for term in terms))

    def _forms(self, table: _Table, lemma: str, binding: Binding, depth: int) -> list[Form]:
        forms: list[Form] = []
        for cell in table.cells:
            forms += self._forms_of_cell(cell, lemma, binding, table.context, depth)
        if not table.exceptions:
            return forms
        new = [
            form
            for cell in table.exceptions
            for form in self._forms_of_cell(cell, lemma, binding, table.context, depth)
        ]
        return [form for form in forms if not any(self._replaces(exception, form) for exception in new)] + new

    def _forms_of_cell(self, cell: _Cell, lemma: str, binding: Binding, context: Context, depth: int) -> list[Form]:
        written, stems = cell.syntax, [pattern.fill(binding) for pattern in cell.patterns]
        terms = [fill_in(self._signature, term, binding) for term in cell.terms] if cell.has_variables else cell.terms
        if written.paradigm is not None:
            forms = self._call(written.paradigm, [lemma, *stems], context, written.at, depth)
        elif stems[0].strip() or (not depth and lemma == stems[0] == ""):  # an empty category lists its own forms
            forms = [Form(stems[0])]
        else:
            self._report.error(f"this cell gives {quote(lemma)} an empty form", context.source.at(written.at))
            return []
        if written.term is None and written.rank == syntax.Rank():
            return forms
        return _constrained(forms, [(term,) for term in terms] if written.term else [()], written.rank)

    def _call(self, name: str, stems: Sequence[str], context: Context, at: int, depth: int) -> list[Form]:
        """Return the forms that a paradigm gives. `stems` starts with the lemma, which a call may replace."""
        statements = self._statements.get((context.language, name)) or self._statements.get((None, name))
        if not statements and name == UNIMORPH and self._form_lists:
            return self._listed_forms(stems, context, at)
        if not statements:
            known = {other for language, other in self._statements if language in (None, context.language)}
            if name not in self._report.lost_names:
                self._report.error(f"unknown paradigm {spell(name)}", context.source.at(at), suggestion(name, known))
            return []
        if depth > _DEEPEST_CALL:
            raise RecursionError
        arity = len(statements[0][0])
        if len(stems) in (arity, arity + 1):
            stems = stems[-arity:]
            for patterns, table in statements:
                if (binding := _match(patterns, stems)) is not None:
                    return self._forms(table, stems[0], binding, depth + 1)
            message = f"no statement of the paradigm {spell(name)} fits {', '.join(map(quote, stems))}"
        else:
            message = f"the paradigm {spell(name)} takes {arity - 1} stems after the lemma, not {len(stems) - 1}"
        self._report.error(message, context.source.at(at))
        return []

    def _listed_forms(self, stems: Sequence[str], context: Context, at: int) -> list[Form]:
        """Return the forms that the UniMorph files have for a lemma. A second stem names a part of speech."""
        forms = [
            Form(form.spelling, terms)
            for listing, place in self._form_lists
            if place.language in (None, context.language)
            for form in listing.lemmas.get(stems[0], ())
            if all(has_part_of_speech(form.tags, tag.upper()) for tag in stems[1:])
            for terms in self._terms_of_tags(form, place._replace(language=context.language))
        ]
        if not any(stems[0] in listing.lemmas for listing, _ in self._form_lists):
            self._report.error(f"no UniMorph file has the lemma {quote(stems[0])}", context.source.at(at))
        return forms

    def _terms_of_tags(self, form: syntax.ListedForm, context: Context) -> list[tuple[Description, ...]]:
        key = context.language, form.tags
        if key not in self._bundles:
            if context.language not in self._meanings:
                self._meanings[context.language] = TagMeanings(self._program.statements, context.language, self._report)
            term = self._meanings[context.language].term(form.tags, context.source, form.at)
            cell = self._read_cell(syntax.Cell(None, [], term, syntax.Rank(), form.at), {}, context)
            self._bundles[key] = [(alternative,) for alternative in cell.terms]
        return self._bundles[key]

    def _replaces(self, exception: Form, form: Form) -> bool:
        """Tell whether the terms of a form after `but` subsume those of a regular form."""
        key = exception.terms, form.terms
        if key not in self._replacements:
            graphs = build_copies(self._signature, key, _unified)
            with self._signature.workspace() as workspace:
                self._replacements[key] = len(graphs) == 2 and workspace.mismatch(*graphs) < 0
        return self._replacements[key]


def _unified(terms: Sequence[Description], builder: Builder) -> bytes | None:
    root = builder.workspace.create(0)
    for term in terms:
        builder.build(term, {}, root)
    return builder.workspace.extract(root)


def _constrained(forms: list[Form], alternatives: list[tuple[Description, ...]], rank: syntax.Rank) -> list[Form]:
    """Add each alternative of a term to each form, and also a `weight`, `parse-only` or `generate-only`."""
    return [
        Form(spelling, terms + added, weight + rank.weight, generated and rank.generated, parsed and rank.parsed)
        for spelling, terms, weight, generated, parsed in forms
        for added in alternatives
    ]


def _match(patterns: Sequence[Pattern], stems: Sequence[str]) -> Binding | None:
    binding: dict[str, str | int] = {}
    for number, pattern in enumerate(patterns):
        if (found := pattern.match(stems[number])) is None:
            return None
        binding |= found
    return binding
