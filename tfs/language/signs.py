"""The statements about signs (words, rules, start symbols) into a syntax for each language."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from tfs.errors import LimitError, Report
from tfs.grammar.bags import BagSemantics
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.lexicon.entries import Entry, Form, ParadigmLexicon
from tfs.grammar.lexicon.patterns import Respelling
from tfs.grammar.lexicon.tokenizer import LatticeTokenizer
from tfs.grammar.productions import Parts, Production, freeze
from tfs.language import syntax
from tfs.language.paradigms import Paradigms, check_variables, read_pattern
from tfs.language.program import Context, Program
from tfs.language.reading import Reader
from tfs.language.settings import Settings, read_settings
from tfs.language.terms import TermReader, forbid
from tfs.language.words import WordCompiler
from tfs.structure.description import WITH, Builder, ClashError, Description, Tags
from tfs.structure.explain import diagnose
from tfs.text.names import spell


def read_syntaxes(program: Program, reader: Reader, report: Report) -> dict[str | None, LanguageGrammar]:
    """What stands outside every language is part of each language's syntax, or else is one of its own."""
    statements = [found for found in program.statements if isinstance(found[0], syntax.Entry | syntax.SignRule)]
    languages = list(dict.fromkeys(context.language for _, context in statements))
    paradigms = Paradigms(program, reader, report)
    syntaxes = {}
    for language in [one for one in languages if one is not None] or languages:
        settings = read_settings(program, language, reader.signature, report)
        words = WordCompiler(reader, paradigms, settings.relations, report)
        entries: list[Entry] = []
        rules: list[Production] = []
        literals: dict[str, None] = {}
        for statement, context in statements:
            try:
                if context.language in (None, language) and isinstance(statement, syntax.Entry):
                    entries += words.entries(statement, context)
                elif context.language in (None, language) and isinstance(statement, syntax.SignRule):
                    rules += _productions(statement, context, reader, settings, report)
                    strings = (one.value for one in statement.daughters if isinstance(one, syntax.Value))
                    literals.update((text, None) for text in strings if isinstance(text, str) and text.strip())
            except LimitError as error:
                report.error(str(error), context.source.at(statement.at))
        entries += [_literal(text, reader) for text in literals]
        starts = [rule for rule in rules if rule.kind == "start"]
        trigger = [reader.signature.features["trigger"]] if "trigger" in reader.signature.features else []
        restrictor = (*settings.restrict, *(settings.relations or ())[-1:], *trigger)
        lexicon = ParadigmLexicon(reader.signature, entries, settings.orthography, settings.relations)
        syntaxes[language] = LanguageGrammar(
            language=language,
            signature=reader.signature,
            tokenizer=LatticeTokenizer(settings.orthography, lexicon.knows),
            lexicon=lexicon,
            detokenizer=settings.orthography,
            semantics=BagSemantics(reader.signature),
            lexical_rules=[rule for rule in rules if rule.kind == "lexical"],
            phrase_rules=[rule for rule in rules if rule.kind == "phrase"],
            starts=[start for start in starts if start.parsed],
            generation_starts=[start for start in starts if start.generated],
            relations=reader.relations,
            deleted_daughters=tuple(settings.daughters),
            parsing_restrictor=restrictor,
            generation_restrictor=restrictor,
            decided=tuple(settings.decided),
            index_path=settings.index,
        )
    return syntaxes


def _literal(text: str, reader: Reader) -> Entry:
    """A string among a rule's daughters is a word whose sign is that string."""
    with reader.signature.workspace() as workspace:
        found = freeze(workspace, Parts(workspace.create(reader.signature.atom(text))))
    assert found is not None
    return Entry(name=text, position=None, graph=found[0], parts=found[1], key=None, forms=[Form(text)])


def _productions(
    statement: syntax.SignRule, context: Context, reader: Reader, settings: Settings, report: Report
) -> list[Production]:
    signature, position, errors = reader.signature, context.source.at(statement.at), report.errors
    terms = TermReader(signature, reader.definitions, context.source, report)
    written = [statement.mother, *statement.daughters, *statement.where]
    copies = list(terms.copies(lambda: [terms.describe(term, context.reading) for term in written]))
    for description in (description for copy in copies for description in copy):
        forbid(description, WITH, "`with` can stand only in a transfer rule", report)
    spelling = _spelling(statement, context, report)
    productions = []
    with signature.workspace() as workspace:
        for copy in copies if errors == report.errors else ():
            workspace.undo(0)
            builder = Builder(workspace)
            try:
                mother, *daughters = _build(copy, builder)[: 1 + len(statement.daughters)]
            except ClashError:
                continue
            if statement.kind == "start" and builder.calls:
                report.error("a start symbol can use templates, but no other relation", builder.calls[0].position)
            path = None if statement.kind == "start" else settings.relations
            if (
                found := freeze(
                    workspace, BagSemantics(signature).parts_of(workspace, mother, daughters, builder.calls, path)
                )
            ) is not None:
                productions.append(
                    Production(
                        name=statement.name,
                        kind=statement.kind,
                        position=position,
                        graph=found[0],
                        parts=found[1],
                        weight=statement.rank.weight,
                        generated=statement.rank.generated,
                        parsed=statement.rank.parsed,
                        doubtful=statement.rank.doubtful,
                        spelling=spelling,
                        key=statement.key,
                    )
                )
    if not productions and errors == report.errors:
        report.add(
            diagnose(signature, partial(_build, copies[0]), f"{spell(statement.name)} contradicts itself: ", position)
        )
    return productions


def _build(descriptions: Sequence[Description], builder: Builder) -> list[int]:
    tags: Tags = {}
    return [builder.build(description, tags) for description in descriptions]


def _spelling(statement: syntax.SignRule, context: Context, report: Report) -> Respelling | None:
    pairs = []
    for stem, form in statement.spellings:
        before, after = read_pattern(stem, context, report), read_pattern(form, context, report)
        check_variables(after, before.variables, form, context, report)
        check_variables(before, after.variables, stem, context, report)
        pairs.append((before, after))
    return Respelling(pairs) if pairs else None
