"""The `word` and `guess` statements of a program into entries."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial

import attrs

from tfs.errors import Diagnostic, Note, NotFoundError, Position, Report
from tfs.grammar.bags import BagSemantics
from tfs.grammar.lexicon.entries import Entry, Form, fill_in
from tfs.grammar.lexicon.patterns import Pattern
from tfs.grammar.productions import Parts, freeze
from tfs.hierarchy.axioms import Name
from tfs.language import syntax
from tfs.language.paradigms import Paradigms, read_pattern
from tfs.language.program import Context
from tfs.language.reading import Reader
from tfs.language.terms import TermReader, forbid
from tfs.language.type_expressions import read_type
from tfs.structure.description import TAG, TYPE, WITH, Builder, ClashError, Description, Tags
from tfs.structure.explain import diagnose
from tfs.structure.graph import Path
from tfs.structure.lists import FIRST
from tfs.text.names import spell

_LEVELS_COMPARED = 6


def _shape(term: syntax.Term, levels: int = _LEVELS_COMPARED) -> Hashable:
    """A key that equal short terms share. A lexicon repeats a few of them, and unfolding each anew would be slow."""
    match term:
        case syntax.Named():
            return "name", term.text, term.language
        case syntax.Value():
            return "value", term.value
        case syntax.Tag():
            return "tag", term.name
        case syntax.Call() if levels:
            return "call", term.name, *(_shape(argument, levels - 1) for argument in term.arguments)
        case syntax.Compound() if levels:
            return term.operator, *(_shape(operand, levels - 1) for operand in term.operands)
    return id(term)


class WordCompiler:
    def __init__(self, reader: Reader, paradigms: Paradigms, relations: Path | None, report: Report) -> None:
        self._reader, self._paradigms, self._relations, self._report = reader, paradigms, relations, report
        self._signature = reader.signature
        self._semantics = BagSemantics(reader.signature)
        self._signs: dict[Hashable, list[tuple[bytes, Parts]]] = {}

    def entries(self, statement: syntax.Entry, context: Context) -> list[Entry]:
        """One entry for each alternative of the statement's term."""
        report, position, errors = self._report, context.source.at(statement.at), self._report.errors
        pattern = (
            read_pattern(statement.spelling, context, report, True) if "{" in str(statement.spelling.value) else None
        )
        lemma = str(statement.spelling.value) if pattern is None or pattern.variables else pattern.fill({})
        pattern = pattern if pattern is not None and pattern.variables else None
        if not lemma.strip() or (statement.is_guess and pattern is None):
            report.error(
                'a guess needs a pattern such as "{name}"' if lemma.strip() else "a word needs a spelling", position
            )
        if pattern is not None and (statement.table is not None or " " in pattern.fixed_text):
            report.error("a spelling with variables is one token, and has no paradigm", position)
        predicate = self._predicate(statement, context)
        forms = self._forms(statement, lemma, context)
        signs = self._build(statement, lemma, pattern, context) if errors == report.errors else []
        entries = []
        with self._signature.workspace() as workspace:
            for graph, parts in signs:
                workspace.undo(0)
                parts = parts.at(workspace.copy_in(graph))
                if predicate is not None and not self._name_predicate(Builder(workspace), parts.mother, predicate):
                    continue
                parts = self._semantics.parts_of(workspace, parts.mother, parts.daughters, parts.calls, self._relations)
                relations = [one for one in parts.relations if not self._semantics.is_constraint(workspace, one)]
                key = workspace.type_of(relations[0]) if relations else None
                if (found := freeze(workspace, parts._replace(relations=relations))) is not None:
                    entry = Entry(
                        name=statement.name,
                        position=position,
                        graph=found[0],
                        parts=found[1],
                        key=key,
                        forms=forms,
                        pattern=pattern,
                        is_guess=statement.is_guess,
                        doubtful=statement.rank.doubtful,
                    )
                    entries.append(entry)
        if not entries and errors == report.errors:
            report.add(self._contradiction(statement, lemma, pattern, predicate, context, position))
        return entries

    def _forms(self, statement: syntax.Entry, lemma: str, context: Context) -> list[Form]:
        forms, rank = [Form(lemma)], statement.rank
        if statement.table is not None:
            try:
                forms = self._paradigms.forms(statement.table, lemma, {"spelling": lemma}, context)
            except RecursionError:
                self._report.error(
                    "the paradigms of this word call each other without end", context.source.at(statement.at)
                )
        if rank != syntax.Rank():
            forms = [form.ranked(rank.weight, rank.generated, rank.parsed) for form in forms]
        return forms

    def _predicate(self, statement: syntax.Entry, context: Context) -> int | None:
        """The predicate that the statement declares. A shared name must already be of its class."""
        if statement.of_class is None:
            return None
        hierarchy, position = self._signature.hierarchy, context.source.at(statement.at)
        errors = self._report.errors
        of_class = read_type(hierarchy, statement.of_class, context.reading, context.source, self._report)
        if errors != self._report.errors:
            return None
        try:
            predicate = hierarchy.find(statement.name, None, context.reading)
        except NotFoundError as error:
            self._report.unknown(statement.name, error, position)
            return None
        if not hierarchy.subsumes(of_class, predicate):
            note = Note("it is declared here", hierarchy.positions.get(Name(statement.name)))
            message = f"{spell(statement.name)} is a shared type that is not of this class"
            hint = f'name the predicate otherwise: word "{statement.spelling.value}" {statement.name}_1 : ...'
            self._report.add(Diagnostic(message, position, hint, (note,)))
        elif self._relations is None:
            self._report.error(
                "the grammar has no feature RELS for the predicate", position, 'declare it, or `set relations "PATH".`'
            )
        return predicate

    def _name_predicate(self, builder: Builder, sign: int, predicate: int) -> bool:
        for feature in (*(self._relations or ()), FIRST):
            if (sign := builder.workspace.descend(sign, feature)) < 0:
                return False
        return builder.workspace.narrow(sign, predicate)

    def _describe(
        self, statement: syntax.Entry, lemma: str, pattern: Pattern | None, context: Context
    ) -> tuple[list[Description], bool]:
        """The alternatives of the term, and whether they depend on the spelling."""
        reader, signature = (
            TermReader(self._signature, self._reader.definitions, context.source, self._report),
            self._signature,
        )
        copies = list(reader.copies(lambda: reader.describe(statement.term, context.reading)))
        for description in copies:
            forbid(description, WITH, "`with` can stand only in a transfer rule", self._report)
        if pattern is not None:
            variables = {signature.atom(f"{{{name}}}"): ("variable", name) for name in pattern.variables}
            filled = [
                attrs.evolve(
                    one,
                    steps=tuple(
                        (TAG, s[1], variables[s[2]], None, s[4]) if s[0] == TYPE and s[2] in variables else s
                        for s in one.steps
                    ),
                )
                for one in copies
            ]
        else:
            filled = [fill_in(signature, one, {"spelling": lemma}) for one in copies]
        return filled, pattern is not None or any(a.steps != b.steps for a, b in zip(copies, filled, strict=True))

    def _build(
        self, statement: syntax.Entry, lemma: str, pattern: Pattern | None, context: Context
    ) -> Sequence[tuple[bytes, Parts]]:
        key = (context.language, _shape(statement.term))
        if pattern is None and key in self._signs:
            return self._signs[key]
        errors = self._report.errors
        copies, is_particular = self._describe(statement, lemma, pattern, context)
        signs = []
        with self._signature.workspace() as workspace:
            for description in copies if errors == self._report.errors else ():
                workspace.undo(0)
                builder = Builder(workspace)
                tags: Tags = {}
                try:
                    sign = builder.build(description, tags)
                except ClashError:
                    continue
                variables = [
                    tags.get(("variable", name), workspace.create(0)) for name in (pattern.variables if pattern else ())
                ]
                if (found := freeze(workspace, Parts(sign, variables, calls=builder.calls))) is not None:
                    signs.append(found)
        if signs and not is_particular:
            self._signs[key] = signs
        return signs

    def _contradiction(
        self,
        statement: syntax.Entry,
        lemma: str,
        pattern: Pattern | None,
        predicate: int | None,
        context: Context,
        position: Position,
    ) -> Diagnostic:
        description = self._describe(statement, lemma, pattern, context)[0][0]
        subject = f"the word {spell(statement.name)} contradicts itself: "
        return diagnose(self._signature, partial(self._rebuild, description, predicate, position), subject, position)

    def _rebuild(self, description: Description, predicate: int | None, position: Position, builder: Builder) -> None:
        sign = builder.build(description, {})
        if predicate is not None and not self._name_predicate(builder, sign, predicate):
            raise ClashError(position)
