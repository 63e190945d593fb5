"""Compiles `word`, `guess`, `phrase`, `lexical` and `start` statements into a grammar for each language."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from tfs.errors import Report
from tfs.grammar.bags import BagSemantics
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.lexicon.entries import Entry, Form, ParadigmLexicon
from tfs.grammar.lexicon.patterns import Respelling
from tfs.grammar.lexicon.tokenizer import LatticeTokenizer
from tfs.grammar.parsing.certain_loops import certain_loops
from tfs.grammar.productions import Parts, Production, freeze
from tfs.language import syntax
from tfs.language.paradigms import Paradigms, check_variables, read_pattern
from tfs.language.program import Context, Program
from tfs.language.reading import Reader
from tfs.language.settings import read_settings
from tfs.language.terms import build_all, build_copies
from tfs.language.words import WordCompiler
from tfs.logic.agenda import store_of
from tfs.logic.defaults.filling import fill_entry
from tfs.logic.revision import Revision
from tfs.structure.description import Builder, Description
from tfs.structure.graph import Path
from tfs.structure.kernel import Workspace
from tfs.text.names import spell

_RESTRICTIONS = {"parse-only": {"generated": False}, "generate-only": {"parsed": False}, "doubtful": {"doubtful": True}}


def compile_languages(program: Program, reader: Reader, report: Report) -> dict[str | None, LanguageGrammar]:
    """Statements outside every language belong to each language. If none has any, they make the language None."""
    statements = [found for found in program.statements if isinstance(found[0], syntax.Entry | syntax.SignRule)]
    languages = list(dict.fromkeys(context.language for _, context in statements))
    paradigms, signature, grammars = Paradigms(program, reader, report), reader.signature, {}
    for language in [language for language in languages if language is not None] or languages:
        settings = read_settings(program, language, signature, report)
        signature.labeller.paths = [*signature.labeller.paths, *settings.labels]
        words = WordCompiler(reader, paradigms, settings.relations, report)
        entries: list[Entry] = []
        rules: list[Production] = []
        literals: dict[str, None] = {}
        for statement, context in statements:
            if context.language not in (None, language):
                continue
            if isinstance(statement, syntax.Entry):
                entries += words.entries(statement, context)
            elif isinstance(statement, syntax.SignRule):
                statement = _with_lone_keyword(statement, reader)
                rules += _productions(statement, context, reader, settings.relations, report)
                values = (term.value for term in statement.daughters if isinstance(term, syntax.Value))
                literals.update((text, None) for text in values if isinstance(text, str) and text.strip())
        entries += [_literal(text, reader) for text in literals]
        lexicon = ParadigmLexicon(signature, entries, settings.orthography, settings.relations)
        trigger = [signature.features["trigger"]] if "trigger" in signature.features else []
        restrictor = (*settings.restrict, *(settings.relations or ())[-1:], *trigger)
        grammars[language] = LanguageGrammar(
            language=language,
            signature=signature,
            tokenizer=LatticeTokenizer(settings.orthography, lexicon.knows, lexicon.is_lower_case),
            lexicon=lexicon,
            detokenizer=settings.orthography,
            semantics=BagSemantics(signature),
            lexical_rules=[rule for rule in rules if rule.kind == "lexical"],
            phrase_rules=[rule for rule in rules if rule.kind == "phrase"],
            empty_categories=lexicon.empty_categories()
            + [rule for rule in rules if rule.kind == "phrase" and not rule.parts.daughters],
            starts=[rule for rule in rules if rule.kind == "start" and rule.parsed],
            generation_starts=[rule for rule in rules if rule.kind == "start" and rule.generated],
            deleted_daughters=tuple(settings.daughters),
            parsing_restrictor=(*restrictor, *settings.restrict_parsing),
            generation_restrictor=restrictor,
            decided=tuple(settings.decided),
            solved_relations=frozenset(settings.solved),
            index_path=settings.index,
        )
        if not report.errors:
            report.add(*certain_loops(grammars[language]))
    return grammars


def _with_lone_keyword(rule: syntax.SignRule, reader: Reader) -> syntax.SignRule:
    """Read the daughter in `phrase trace: np -> parse-only.` as a keyword, unless the grammar has such a type."""
    match rule.kind, rule.daughters:
        case "phrase", [syntax.Named(text, None)] if text in _RESTRICTIONS:
            if not reader.signature.hierarchy.homonyms(text):
                return replace(rule, daughters=[], rank=replace(rule.rank, **_RESTRICTIONS[text]))
    return rule


def _literal(text: str, reader: Reader) -> Entry:
    """Return the entry for a string among a rule's daughters: a word whose sign is that string."""
    with reader.signature.workspace() as workspace:
        frozen = freeze(workspace, Parts(workspace.create(reader.signature.atom(text))))
    assert frozen is not None
    return Entry(text, None, *frozen, predicate=None, forms=[Form(text)])


def _productions(
    statement: syntax.SignRule, context: Context, reader: Reader, relations_path: Path | None, report: Report
) -> list[Production]:
    """Compile a phrase rule, a lexical rule or a start symbol, once for each alternative."""
    position, rank, semantics = context.source.at(statement.at), statement.rank, BagSemantics(reader.signature)
    written = [statement.mother, *statement.daughters, *statement.where]
    terms, spelling = reader.terms_in(context.source, report, written), _spelling(statement, context, report)

    def build(copy: Sequence[Description], builder: Builder) -> Production | None:
        builder.posts = "all" if statement.kind == "start" else "constraints"
        mother, *daughters = build_all(copy, builder)[: 1 + len(statement.daughters)]
        if statement.kind != "start":
            fill_entry(
                builder.workspace, mother, [*daughters, *(node for call in builder.calls for node in call.nodes)]
            )
        adds_none = statement.kind == "start" or _copies_relations(builder.workspace, mother, daughters, relations_path)
        path = None if adds_none else relations_path
        frozen = freeze(
            builder.workspace, semantics.parts_of(builder.workspace, mother, daughters, builder.calls, path)
        )
        return frozen and Production(
            name=statement.name,
            kind=statement.kind,
            position=position,
            graph=frozen[0],
            parts=frozen[1],
            weight=rank.weight,
            generated=rank.generated,
            parsed=rank.parsed,
            doubtful=rank.doubtful,
            spelling=spelling,
            key=statement.key,
        )

    copies = terms.faultless_copies(lambda: [terms.describe(term, context.languages) for term in written], position)
    return build_copies(reader.signature, copies, build, (report, spell(statement.name), position))


def _copies_relations(workspace: Workspace, mother: int, daughters: Sequence[int], path: Path | None) -> bool:
    """Return whether a mother is a daughter's changed copy, and so has relations that the daughter has added."""
    if path is None or not workspace.has_goals() or (own := workspace.follow(mother, path)) < 0:
        return False
    find = workspace.find
    copied = {find(nodes[0]) for relation, nodes, _ in store_of(workspace).waiting() if isinstance(relation, Revision)}
    lists = (workspace.follow(daughter, path) for daughter in daughters if find(daughter) in copied)
    return any(other >= 0 and find(other) == find(own) for other in lists)


def _spelling(statement: syntax.SignRule, context: Context, report: Report) -> Respelling | None:
    pairs = []
    for stem, form in statement.spellings:
        before, after = read_pattern(stem, context, report), read_pattern(form, context, report)
        check_variables(after, before.variables, form, context, report)
        check_variables(before, after.variables, stem, context, report)
        pairs.append((before, after))
    return Respelling(pairs) if pairs else None
