"""Assembling what the parser and the generator work with from the instances and the settings of a TDL grammar."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal

from attrs import evolve

from tfs.errors import Diagnostic, GrammarError, ReadError
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.lexicon.dependencies import Dependencies
from tfs.grammar.productions import Parts, Production, freeze
from tfs.ranking.mem import parse_model
from tfs.ranking.model import Model
from tfs.semantics.mrs.values import name_of
from tfs.structure.kernel import Workspace
from tfs.tdl.reading.contents import Instance
from tfs.tdl.reading.geometry import NOWHERE
from tfs.tdl.reading.irregular_forms import IrregularForm, irregular_forms
from tfs.tdl.reading.model import TdlModel
from tfs.tdl.reading.quick_check import quick_check
from tfs.tdl.runtime.affixes import Affix
from tfs.tdl.runtime.lexicon import TdlLexicon
from tfs.tdl.runtime.mrs_rules import Idioms
from tfs.tdl.runtime.semantics import MrsSemantics
from tfs.text.names import fold, is_count

# For want of a ranking model, plain readings come first: those of an earlier root, then those with fewer rules.
_LATER_ROOT_WEIGHT, _RULE_WEIGHT = -10.0, -1 / 128
_MOST_AFFIXES = 7
"""ACE's default for `ortho-max-rules`."""


def language_grammar(model: TdlModel) -> LanguageGrammar:
    """Expand the rules and the roots of a grammar. Raises `GrammarError` for a faulty setting or a faulty root."""
    config, geometry, starts = model.config, model.geometry, _roots(model, "parsing-roots")
    lexicon = TdlLexicon(model, _ignored(model, "generation-ignore-lexemes"))
    most_affixes = " ".join(config.values("ortho-max-rules"))
    if most_affixes and not is_count(most_affixes):
        raise config.error("ortho-max-rules", "must be a number")
    exempt = _roots(model, "non-idiom-root")
    # Individual constraints only pile up, like relations, and would keep edges from packing.
    icons = [feature for feature in geometry.icons[:1] if feature >= 0]
    return LanguageGrammar(
        signature=model.signature,
        tokenizer=lexicon.tokenizer,
        lexicon=lexicon,
        detokenizer=lexicon.detokenizer,
        semantics=MrsSemantics(model),
        lexical_rules=list(_rules(model, "lex-rule", "lexical")),
        phrase_rules=list(_rules(model, "rule", "phrase")),
        starts=starts,
        generation_starts=_roots(model, "generation-roots") or starts,
        possible_roots=list(_possible_roots(model)),
        make_roots=functools.partial(_chosen_roots, model),
        starts_only_test=True,
        deleted_daughters=geometry.features("deleted-daughters"),
        parsing_restrictor=(*geometry.features("parsing-packing-restrictor"), *icons),
        generation_restrictor=(*geometry.features("generation-packing-restrictor"), *icons),
        index_path=(*geometry.semantics, *geometry.hook_path, geometry.index),
        rule_weight=_RULE_WEIGHT,
        quick_check=quick_check(model),
        dependencies=_chart_dependencies(model),
        root_condition=Idioms(model, exempt).license if exempt or config.values("idiom-rules") else None,
        most_affixes=int(most_affixes) if most_affixes else _MOST_AFFIXES,
        repeats_null_affixes=False,
        has_own_weights=False,
    ).ranked_by(_ranking_model(model))


def _ranking_model(model: TdlModel) -> Model | None:
    source = model.source("maxent-model")
    try:
        return None if source is None else parse_model(source)
    except ReadError as error:
        raise GrammarError(*error.diagnostics) from None


def _chart_dependencies(model: TdlModel) -> Dependencies:
    key = "chart-dependencies"
    paths = [model.geometry.written_path(key, text) for text in model.config.values(key)]
    if len(paths) % 2:
        raise model.config.error(key, "must list pairs of paths, each in quotes")
    pairs = list(zip(paths[::2], paths[1::2], strict=True))
    pairs = [pair for pair in pairs if NOWHERE not in pair]
    return Dependencies(pairs, model.config.is_on("process-chart-dependencies-before-lexical-parsing"))


def _ignored(model: TdlModel, key: str) -> set[str]:
    """Return the names in the files of a setting, and in those that list entries and rules together."""
    sources = model.sources(key) + model.sources("generation-ignore-signs")
    lines = (line.partition(";")[0] for file in sources for line in file.text.split("\n"))
    return {fold(name) for line in lines for name in line.split()} | model.config.not_generated.get(key, set())


def _possible_roots(model: TdlModel) -> dict[str, Instance]:
    """Return all instances except entries. An instance without a status hides a rule of the same name."""
    others = (instance for instance in model.instances if instance.status != "lex-entry")
    return {instance.name: instance for instance in sorted(others, key=lambda instance: instance.status is None)}


def _roots(model: TdlModel, key: str) -> list[Production]:
    candidates, names, roots = _possible_roots(model), model.config.values(key), []
    present = [name for name in names if fold(name) in candidates]  # loading has warned of the others
    names = names if key == "parsing-roots" and not present else present
    for rank, instance in enumerate(model.named_by(key, names, candidates.values(), "instance")):
        name, position, graph = instance.name, instance.position, model.expand(instance)
        if graph is None:
            error = model.config.error(key, f"names {name} ({position.file}:{position.line}), which has a fault")
            raise GrammarError(*error.diagnostics, *model.faults(instance))
        weight = _LATER_ROOT_WEIGHT * rank if rank and key == "parsing-roots" else 0
        roots.append(Production(name=name, kind="start", position=position, graph=graph, parts=Parts(0), weight=weight))
    return roots


def _chosen_roots(model: TdlModel, names: Sequence[str], are_ranked: bool) -> list[Production]:
    """Return the roots that the user names in place of the grammar's own. Raises `GrammarError` for a faulty one."""
    instances, roots = _possible_roots(model), []
    for rank, name in enumerate(names):
        if (graph := model.expand(instances[name])) is None:
            raise GrammarError(*model.faults(instances[name]))
        root = Production(name=name, kind="start", position=instances[name].position, graph=graph, parts=Parts(0))
        roots.append(evolve(root, weight=_LATER_ROOT_WEIGHT * rank) if rank and are_ranked else root)
    return roots


def _rules(model: TdlModel, status: str, kind: Literal["lexical", "phrase"]) -> Iterator[Production]:
    spanning = set(map(fold, model.config.values("spanning-only-rules")))
    ignored, irregular = _ignored(model, "generation-ignore-rules"), defaultdict(list)
    for line in irregular_forms(model.config, model.folder) if kind == "lexical" else ():
        if isinstance(line, IrregularForm):
            irregular[line.rule].append((line.stem, line.form))
    manner = model.config.is_for_ace, model.config.only_irregular_forms
    for rule in model.with_status(status):
        # A rule that has irregular forms but no affix leaves the spelling of all other stems as it is.
        affix = rule.affix or (("suffix", [("*", "*")]) if irregular[rule.name] else None)
        affix = affix if kind == "lexical" else None
        graph, fault = model.expand_or_stand_in(rule, "rule")
        with model.signature.workspace() as workspace:
            sign = workspace.copy_in(graph)
            daughters = _daughters(model, workspace, sign, rule, bool(fault))
            marks = [workspace.value(daughter, model.geometry.key_arg) for daughter in daughters]
            is_key = [mark >= 0 and name_of(model.signature, workspace.type_of(mark)) == "+" for mark in marks]
            frozen = freeze(workspace, model.geometry.parts(workspace, sign, daughters))
        if frozen is not None:
            yield Production(
                name=rule.name,
                kind=kind,
                position=rule.position,
                graph=frozen[0],
                parts=frozen[1],
                spelling=affix and Affix(*affix, model.letter_sets, irregular[rule.name], rule.position, *manner),
                is_prefix=affix is not None and affix[0] == "prefix",
                key=is_key.index(True) if any(is_key) else 0,
                spanning=rule.name in spanning and not fault,
                generated=rule.name not in ignored,
                fault=fault,
            )


def _daughters(model: TdlModel, workspace: Workspace, sign: int, rule: Instance, is_faulty: bool) -> list[int]:
    daughters, is_lexical = list(model.geometry.members(workspace, sign, (model.geometry.args,))), rule.status != "rule"
    if is_faulty and (is_lexical or not daughters):
        return daughters[:1] or [workspace.create(0)]  # a stand-in without known daughters may take anything
    if not daughters or (is_lexical and len(daughters) > 1):
        message = f"the rule {rule.name} must list {'one daughter' if is_lexical else 'its daughters'} in ARGS"
        raise GrammarError(Diagnostic(message, rule.position))
    return daughters
