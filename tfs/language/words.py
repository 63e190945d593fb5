"""Compiles `word` and `guess` statements into lexical entries.

Take `word Hund : animal = noun(masc) as strong("e").` The term `noun(masc)` gives the sign. The class `animal` makes
`hund` a predicate, which goes into the sign's first relation. The table after `as` gives the forms (see `paradigms`).
Thousands of words have the same term, so the sign of a term is built once and then copied for each word.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

import attrs

from tfs.errors import Diagnostic, Note, NotFoundError, Position, Report
from tfs.grammar.bags import BagSemantics
from tfs.grammar.lexicon.entries import Entry
from tfs.grammar.lexicon.patterns import Pattern
from tfs.grammar.productions import Parts, freeze
from tfs.hierarchy.axioms import Name
from tfs.language import syntax
from tfs.language.paradigms import Paradigms, fill_in, read_pattern
from tfs.language.program import Context
from tfs.language.reading import Reader
from tfs.language.terms import build_copies, read_type
from tfs.structure.description import TAG, TYPE, Builder, ClashError, Description, Tags
from tfs.structure.explain import diagnose
from tfs.structure.graph import Path
from tfs.structure.kernel import Workspace
from tfs.structure.lists import FIRST
from tfs.text.names import fold, spell

_Sign = tuple[bytes, Parts]
_LEVELS_COMPARED = 6


def _term_key(term: syntax.Term, levels: int = _LEVELS_COMPARED) -> Hashable:
    """Return a key that is equal for equal short terms, wherever in the grammar the terms stand."""
    match term:
        case syntax.Named():
            return "name", term.text, term.language
        case syntax.Value():
            return "value", term.value
        case syntax.Tag():
            return "tag", term.name
        case syntax.Call() if levels:
            return "call", term.name, *[_term_key(argument, levels - 1) for argument in term.arguments]
        case syntax.Compound() if levels:
            return term.operator, *[_term_key(operand, levels - 1) for operand in term.operands]
    return id(term)


def _lexical_type(term: syntax.Term) -> str:
    """Return the first type or template that a term names: `noun` for `noun(masc) & [CASE nom]`."""
    while isinstance(term, syntax.Compound):
        term = term.operands[0]
    return fold(term.text if isinstance(term, syntax.Named) else term.name if isinstance(term, syntax.Call) else "")


class WordCompiler:
    """Compiles the words of one language. A sign has its list of relations at `relations_path`."""

    def __init__(self, reader: Reader, paradigms: Paradigms, relations_path: Path | None, report: Report) -> None:
        self._reader, self._paradigms, self._relations_path, self._report = reader, paradigms, relations_path, report
        self._signature, self._semantics = reader.signature, BagSemantics(reader.signature)
        self._signs_by_term: dict[Hashable, list[_Sign]] = {}

    def entries(self, statement: syntax.Entry, context: Context) -> list[Entry]:
        """Return one entry for each alternative of the statement's term."""
        report, position, errors = self._report, context.source.at(statement.at), self._report.errors
        lemma, pattern = str(statement.spelling.value), None
        if "{" in lemma and not (pattern := read_pattern(statement.spelling, context, report, True)).variables:
            lemma, pattern = pattern.fill({}), None
        if lemma.isspace():
            report.error("a word needs a spelling", position, 'an empty category is spelt "", without a space')
        elif statement.is_guess and pattern is None:
            report.error('a guess needs a pattern such as "{name}"', position)
        if pattern is not None and (statement.table is not None or " " in pattern.fixed_text):
            report.error("a spelling with variables is one token, and has no paradigm", position)
        predicate = self._predicate(statement, context, position)
        forms = self._paradigms.forms_of_word(statement, lemma, context)

        def build_entry(sign: _Sign, builder: Builder) -> Entry | None:
            workspace, semantics = builder.workspace, self._semantics
            parts = sign[1].at(workspace.copy_in(sign[0]))
            self._insert_predicate(workspace, parts.mother, predicate, position)
            parts = semantics.parts_of(workspace, parts.mother, parts.daughters, parts.calls, self._relations_path)
            relations = [relation for relation in parts.relations if not semantics.is_constraint(workspace, relation)]
            first = workspace.type_of(relations[0]) if relations else None
            frozen = freeze(workspace, parts._replace(relations=relations))
            is_guess, doubtful = statement.is_guess, statement.rank.doubtful
            name, lexical_type = statement.name, _lexical_type(statement.term) or statement.name
            return frozen and Entry(name, position, *frozen, first, forms, pattern, is_guess, doubtful, lexical_type)

        def rebuild(builder: Builder) -> None:
            sign = builder.build(self._describe(statement, lemma, pattern, context)[0][0], {})
            self._insert_predicate(builder.workspace, sign, predicate, position)

        signs = self._signs(statement, lemma, pattern, context) if errors == report.errors else []
        entries = build_copies(self._signature, signs, build_entry)
        if not entries and errors == report.errors:
            subject = f"the word {spell(statement.name)} contradicts itself: "
            report.add(diagnose(self._signature, rebuild, subject, position))
        return entries

    def _predicate(self, statement: syntax.Entry, context: Context, position: Position) -> int | None:
        """Return the predicate that the statement declares. A name that all languages share must be of its class."""
        if statement.of_class is None:
            return None
        hierarchy, report, errors = self._signature.hierarchy, self._report, self._report.errors
        of_class = read_type(hierarchy, statement.of_class, context.languages, context.source, report)
        if errors != report.errors:
            return None
        try:
            predicate = hierarchy.find(statement.name, None, context.languages)
        except NotFoundError as error:
            report.unknown(statement.name, error, position)
            return None
        if not hierarchy.subsumes(of_class, predicate):
            note = Note("it is declared here", hierarchy.positions.get(Name(statement.name)))
            message = f"{spell(statement.name)} is a shared type that is not of this class"
            hint = f'give the predicate another name: word "{statement.spelling.value}" {statement.name}_1 : ...'
            report.add(Diagnostic(message, position, hint, (note,)))
        elif self._relations_path is None:
            hint = 'declare it, or `set relations "PATH".`'
            report.error("the grammar has no feature RELS for the predicate", position, hint)
        return predicate

    def _insert_predicate(self, workspace: Workspace, node: int, predicate: int | None, position: Position) -> None:
        """Give the first relation of the sign at `node` a predicate. Raise `ClashError` if that fails."""
        if predicate is None:
            return
        for feature in (*(self._relations_path or ()), FIRST):
            node = workspace.descend(node, feature) if node >= 0 else node
        if node < 0 or not workspace.narrow(node, predicate):
            raise ClashError(position)

    def _describe(
        self, statement: syntax.Entry, lemma: str, pattern: Pattern | None, context: Context
    ) -> tuple[list[Description], bool]:
        """Return the alternatives of the statement's term, and whether they depend on the word's spelling."""
        terms, position = self._reader.terms_in(context.source, self._report), context.source.at(statement.at)
        copies = terms.faultless_copies(lambda: terms.describe(statement.term, context.languages), position)
        if pattern is not None:
            return [self._with_variables_as_tags(copy, pattern) for copy in copies], True
        filled = [fill_in(self._signature, copy, {"spelling": lemma}) for copy in copies]
        return filled, filled != copies

    def _with_variables_as_tags(self, description: Description, pattern: Pattern) -> Description:
        """Replace each string such as "{n}" by a tag, whose node later receives the value of the pattern's variable."""
        tags = {self._signature.atom(f"{{{name}}}"): ("variable", name) for name in pattern.variables}
        steps = [
            (TAG, node, tags[what], None, offset)
            if kind == TYPE and what in tags
            else (kind, node, what, other, offset)
            for kind, node, what, other, offset in description.steps
        ]
        return attrs.evolve(description, steps=tuple(steps))

    def _signs(self, statement: syntax.Entry, lemma: str, pattern: Pattern | None, context: Context) -> list[_Sign]:
        """Return the signs of the statement's term, still without the predicate."""
        key = context.language, _term_key(statement.term)
        if pattern is None and key in self._signs_by_term:
            return self._signs_by_term[key]
        copies, depends_on_spelling = self._describe(statement, lemma, pattern, context)
        signs = build_copies(self._signature, copies, partial(_build_sign, pattern))
        if signs and not depends_on_spelling:
            self._signs_by_term[key] = signs
        return signs


def _build_sign(pattern: Pattern | None, description: Description, builder: Builder) -> _Sign | None:
    tags: Tags = {}
    sign, names = builder.build(description, tags), pattern.variables if pattern else ()
    variables = [tags.get(("variable", name), builder.workspace.create(0)) for name in names]
    return freeze(builder.workspace, Parts(sign, variables, calls=builder.calls))
