"""Gives a TDL grammar the same interfaces as a `.tfs` grammar: languages, catalogue, transfer and MRS codec."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from tfs.errors import Diagnostic, GrammarError, Report, Source
from tfs.grammar.catalogue import Catalogue, Listing, SignRule
from tfs.grammar.interface import LanguageGrammar
from tfs.limits import Limits
from tfs.limits.allowance import loaded_on_first_use
from tfs.semantics.codecs import MRS
from tfs.semantics.interface import MrsCodec
from tfs.semantics.representation import Representation
from tfs.structure.consistency import check_constraints
from tfs.structure.explain import Origin
from tfs.structure.structure import FeatureStructure
from tfs.tdl.reading.model import TdlModel
from tfs.tdl.reading.mtr import RULE_SETTINGS, RuleCompiler
from tfs.tdl.reading.rule_keys import RuleKeys
from tfs.tdl.reading.settings import NOT_FOLLOWED
from tfs.tdl.reading.slips import SLIP
from tfs.tdl.runtime.labels import TemplateLabeller
from tfs.text.files import Files
from tfs.transfer.interface import NoTransfer
from tfs.transfer.ordered.cascade import Cascade
from tfs.transfer.ordered.index import RuleIndex
from tfs.transfer.ordered.listing import RuleStructure


class TdlGrammar:
    """A TDL grammar whose files are read and whose hierarchy is built. Types and instances expand on first use."""

    def __init__(self, files: Files, limits: Limits) -> None:
        self.model = model = TdlModel(files, limits)
        self._cascade = cascade = _cascade(model) if model.config.is_on("transfer") else None
        self.languages, self.catalogue = _Languages(model), _InstanceCatalogue(model, cascade)
        self.transfer, model.signature.mrs_codec = cascade or NoTransfer(), cascade or _LazyCodec(model)
        self.ignored_settings = [finding for finding in model.diagnostics if finding.code in (NOT_FOLLOWED, SLIP)]
        model.signature.labeller = TemplateLabeller(model)

    def sem_i(self) -> list[Source]:
        """Return the files of the SEM-I."""
        return self.model.predicates.sem_i_files()

    def lint(self) -> list[Diagnostic]:
        """Expand every type and instance, and return all the faults and warnings."""
        model, found = self.model, list(self.model.diagnostics)
        try:
            # This raises for a faulty type, whose fault would otherwise be repeated for each of its instances.
            check_constraints(model.signature, Report())
            # Transfer rules and the PET parser's quick-check file need not unify, so only their names are checked.
            quick_check = model.config.values("quickcheck-instance")
            exempt = {instance.position.source for instance in model.instances if instance.name in quick_check}
            for instance in model.instances:
                found += model.faults(instance, names_only=bool(self._cascade) or instance.position.source in exempt)
            for setting, kind in RULE_SETTINGS.items():
                found += RuleCompiler(model, model.read_instances(setting), kind).faults()
            if self._cascade:
                found += RuleCompiler(model, model.with_status("rule"), "rule").faults()
            for language in self.languages.values():
                language.lexicon.check()
        except GrammarError as error:
            found += error.diagnostics
        return list(dict.fromkeys(found))


def _cascade(model: TdlModel) -> Cascade:
    """Index the instances with the status `rule` as transfer rules. Raises `GrammarError` for a faulty VPM."""
    rules, keys = model.with_status("rule"), RuleKeys(model)
    compiler = RuleCompiler(model, rules, "rule")
    index = RuleIndex(compiler.types, compiler.names, [*map(keys.of, rules)], compiler.compile, compiler.predicate_test)
    if keys.warning:
        model.diagnostics.append(keys.warning)
    prefix, keeps_icons = model.config.value("input-relation-prefix", ""), model.config.is_on("enable-icons", True)
    both = None if model.source("input-vpm") else model.source("bidir-vpm")
    vpms = both or model.source("input-vpm"), both or model.source("output-vpm")
    return Cascade(index, [rule.position for rule in rules], model.geometry.mrs, prefix, vpms, keeps_icons, bool(both))


class _LazyCodec(MrsCodec):
    """Builds the grammar's codec on first use, so that a grammar whose VPM or paths are faulty still loads."""

    is_native = True

    def __init__(self, model: TdlModel) -> None:
        self._model = model

    def read(self, mrs: MRS, source: Source | None, language: str | None) -> Representation:
        return self._model.codec.read(mrs, source)

    def write(self, representation: Representation) -> MRS:
        return self._model.codec.write(representation)


class _Languages(Mapping[str | None, LanguageGrammar]):
    """A grammar with `parsing-roots` has one language, under the key None, which is built when it is first needed."""

    def __init__(self, model: TdlModel) -> None:
        self._model, self._keys = model, [None] if model.config.values("parsing-roots") else []

    @loaded_on_first_use
    def _grammar(self) -> LanguageGrammar:
        from tfs.tdl.assembly import language_grammar  # slow to import, and not needed for transfer

        return language_grammar(self._model)

    def __getitem__(self, language: str | None) -> LanguageGrammar:
        if language not in self._keys:
            raise KeyError(language)
        return self._grammar

    def __iter__(self) -> Iterator[str | None]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)


class _InstanceCatalogue(Catalogue):
    def __init__(self, model: TdlModel, cascade: Cascade | None) -> None:
        super().__init__(())
        self._model, self._cascade = model, cascade

    def count_entries(self) -> int:
        return sum((instance.status or "").endswith("entry") for instance in self._model.instances)

    def count_rules(self) -> int:
        return sum((instance.status or "").endswith("rule") for instance in self._model.instances)

    def names(self) -> set[str]:
        return {instance.name for instance in self._model.instances}

    def named(self, name: str) -> list[Listing]:
        """Return the instances called `name`. Raises `GrammarError` for an instance that does not expand."""
        return list(self._transfer_rules(name)) or list(self._expanded(name))

    def _transfer_rules(self, name: str) -> Iterator[Listing]:
        """A transfer rule need not expand as a whole, so it is shown as it was compiled."""
        if self._cascade is not None:
            index = self._cascade.index
            for rule in (index.rule(number) for number, own in enumerate(index.names) if own == name):
                if not rule.fault:
                    structure = RuleStructure(rule, self._model.signature, self._model.notation)
                    label = f"rule {name}, number {rule.number + 1} of {len(index.names)}, {structure.manner}"
                    yield Listing(label, rule.position, structure)

    def _expanded(self, name: str) -> Iterator[Listing]:
        model, instances = self._model, [instance for instance in self._model.instances if instance.name == name]
        # A tree label, which has no status, often has the name of an entry. The entry then comes first.
        for instance in sorted(instances, key=lambda instance: instance.status is None):
            if (graph := model.expand(instance)) is None:
                raise GrammarError(*model.faults(instance))
            structure = FeatureStructure(model.signature, graph, (Origin(model.describe(instance)),))
            daughters = model.config.features.get("ARGS", "ARGS").upper()
            if instance.status in ("rule", "lex-rule") and daughters in structure.features:
                structure = SignRule(structure, name, model.signature.path(daughters))
            yield Listing(f"{instance.status or 'instance'} {name}", instance.position, structure)
