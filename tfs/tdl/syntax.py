"""From the instances of a TDL grammar to what the parser and the generator work with."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Literal

from tfs.errors import Diagnostic, GrammarError, suggestion
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.productions import Parts, Production, freeze
from tfs.semantics.mrs.vpm import name_of
from tfs.tdl.reading.paths import chart_dependencies, quick_check
from tfs.tdl.runtime.affixes import Affix, read_irregular_forms
from tfs.tdl.runtime.geometry import Geometry
from tfs.tdl.runtime.idioms import Idioms
from tfs.tdl.runtime.lexicon import TdlLexicon
from tfs.tdl.runtime.semantics import MrsSemantics
from tfs.text.names import fold, is_count

if TYPE_CHECKING:
    from tfs.tdl.reading.model import Instance, TdlModel

# For want of a ranking model, plain readings come first: those of an earlier root, then those with fewer rules.
_LATER_ROOT = -10.0
_RULE = -1 / 128


def build_syntax(model: TdlModel) -> LanguageGrammar:
    """Rules and roots are expanded now. Raises `tfs.GrammarError`, also for a faulty root, which every input needs."""
    codec, geometry = model.codec, model.codec.geometry
    rules = _Rules(model, geometry)
    # Individual constraints only pile up, like relations, and would keep edges from packing.
    icons = [feature for feature in geometry.icons[:1] if feature >= 0]
    starts = _roots(model, "parsing-roots")
    lexicon = TdlLexicon(model, codec, _ignored(model, "generation-ignore-lexemes"))
    return LanguageGrammar(
        signature=model.signature,
        tokenizer=lexicon.tokenizer,
        lexicon=lexicon,
        detokenizer=lexicon.detokenizer,
        semantics=MrsSemantics(codec),
        lexical_rules=rules.of_status("lex-rule", "lexical"),
        phrase_rules=rules.of_status("rule", "phrase"),
        starts=starts,
        generation_starts=_roots(model, "generation-roots") or starts,
        starts_only_test=True,
        deleted_daughters=geometry.features("deleted-daughters"),
        parsing_restrictor=(*geometry.features("parsing-packing-restrictor"), *icons),
        generation_restrictor=(*geometry.features("generation-packing-restrictor"), *icons),
        index_path=(*geometry.semantics, geometry.hook, geometry.index),
        rule_weight=_RULE,
        quick_check=quick_check(model, geometry),
        dependencies=chart_dependencies(model, geometry),
        root_condition=_idioms(model),
        most_affixes=_most_affixes(model),
    )


def _idioms(model: TdlModel) -> Idioms | None:
    if not model.config.values("idiom-rules"):
        return None
    return Idioms(model, next((root.graph for root in _roots(model, "non-idiom-root")), None))


def _most_affixes(model: TdlModel) -> int | None:
    values = model.config.values("ortho-max-rules")
    if not values:
        return None
    if len(values) > 1 or not is_count(values[0]):
        raise GrammarError(Diagnostic("ortho-max-rules must be a number", model.config.position("ortho-max-rules")))
    return int(values[0])


def _ignored(model: TdlModel, key: str) -> set[str]:
    """The names in the file that a setting gives, and in the one that lists entries and rules together."""
    paths = [*model.config.files(key), *model.config.files("generation-ignore-signs")]
    lines = [line for path in paths for line in model.read(path).text.split("\n")]
    return {fold(name) for line in lines for name in line.partition(";")[0].split()}


def _roots(model: TdlModel, key: str) -> list[Production]:
    instances = {fold(one.name): one for one in model.instances if one.status != "lex-entry"}
    found: list[Production] = []
    for name in map(fold, model.config.values(key)):
        if name not in instances:
            message = f"{key} names {name}, but there is no such instance"
            raise GrammarError(Diagnostic(message, model.config.position(key), suggestion(name, instances)))
        graph, position = model.expand(instances[name]), instances[name].position
        if graph is None:
            message = f"{key} names {name} ({position.file}:{position.line}), which has a fault"
            raise GrammarError(
                Diagnostic(message, model.config.position(key)), *model.fault(instances[name], "root")[1:]
            )
        weight = _LATER_ROOT * len(found) if found and key == "parsing-roots" else 0
        found.append(Production(name=name, kind="start", position=position, graph=graph, parts=Parts(0), weight=weight))
    return found


class _Rules:
    def __init__(self, model: TdlModel, geometry: Geometry) -> None:
        self._model, self._geometry = model, geometry
        self._spanning = set(map(fold, model.config.values("spanning-only-rules")))
        self._ungenerated = _ignored(model, "generation-ignore-rules")
        self._irregular: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for path in model.config.files("irregular-forms"):
            for line in read_irregular_forms(model.read(path)):
                self._irregular[line.rule].append((line.stem, line.form))
        self._sets = model.letter_sets | model.wild_cards

    def of_status(self, status: str, kind: Literal["lexical", "phrase"]) -> list[Production]:
        rules = (self._rule(instance, kind) for instance in self._model.instances if instance.status == status)
        return [rule for rule in rules if rule is not None]

    def _rule(self, instance: Instance, kind: Literal["lexical", "phrase"]) -> Production | None:
        signature, geometry, name = self._model.signature, self._geometry, fold(instance.name)
        graph, fault = self._model.expand_or_stand_in(instance, "rule")
        with signature.workspace() as workspace:
            sign = workspace.copy_in(graph)
            daughters = geometry.members(workspace, sign, (geometry.args,))
            if fault and (not daughters or kind == "lexical"):
                daughters = daughters[:1] or [workspace.create(0)]  # a rule without known daughters may take anything
            if not daughters or (kind == "lexical" and len(daughters) > 1):
                wanted = "one daughter" if kind == "lexical" else "its daughters"
                raise GrammarError(
                    Diagnostic(f"the rule {instance.name} must list {wanted} in ARGS", instance.position)
                )
            marks = [workspace.value(daughter, geometry.key_arg) for daughter in daughters]
            keys = [
                n for n, mark in enumerate(marks) if mark >= 0 and name_of(signature, workspace.type_of(mark)) == "+"
            ]
            found = freeze(workspace, geometry.parts(workspace, sign, daughters))
        spelling = None
        if instance.affix is not None:
            side, patterns = instance.affix
            spelling = Affix(side, patterns, self._sets, self._irregular.get(name, ()), instance.position)
        return found and Production(
            name=instance.name,
            kind=kind,
            position=instance.position,
            graph=found[0],
            parts=found[1],
            spelling=spelling,
            key=keys[0] if keys else 0,
            spanning=name in self._spanning and not fault,
            generated=name not in self._ungenerated,
            fault=fault,
        )
