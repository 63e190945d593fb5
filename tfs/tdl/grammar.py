"""A TDL grammar behind the interfaces that `.tfs` grammars implement too."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping, Sequence

from tfs.errors import Diagnostic, GrammarError, Position, Report, Source
from tfs.grammar.catalogue import Catalogue, Listing
from tfs.grammar.interface import LanguageGrammar
from tfs.limits import Limits
from tfs.limits.allowance import loaded_on_first_use
from tfs.semantics.codecs import MRS
from tfs.semantics.interface import MrsCodec
from tfs.semantics.representation import Representation
from tfs.structure.consistency import check_constraints
from tfs.structure.explain import Origin
from tfs.structure.structure import FeatureStructure
from tfs.tdl.reading.model import Instance, TdlModel
from tfs.tdl.reading.settings import NOT_FOLLOWED
from tfs.tdl.transfer import TransferRules
from tfs.text.files import Files
from tfs.transfer.interface import LanguagePair, Transfer
from tfs.transfer.ordered.cascade import Cascade
from tfs.transfer.ordered.listing import RuleStructure
from tfs.transfer.results import Result


class _Syntaxes(Mapping[str | None, LanguageGrammar]):
    """The one syntax of a grammar with `parsing-roots`, which is built when it is first asked for."""

    def __init__(self, model: TdlModel) -> None:
        self._model = model
        self._keys = [None] if model.config.values("parsing-roots") else []

    @loaded_on_first_use
    def _syntax(self) -> LanguageGrammar:
        from tfs.tdl.syntax import build_syntax

        return build_syntax(self._model)

    def __getitem__(self, language: str | None) -> LanguageGrammar:
        if language not in self._keys:
            raise KeyError(language)
        return self._syntax

    def __iter__(self) -> Iterator[str | None]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)


class _Instances(Catalogue):
    def __init__(self, model: TdlModel) -> None:
        super().__init__(())
        self._model = model

    @functools.cached_property
    def _named(self) -> dict[str, list[Instance]]:
        named: dict[str, list[Instance]] = {}
        # A tree label often has the name of an entry, which then comes first.
        for instance in sorted(self._model.instances, key=lambda instance: instance.status is None):
            named.setdefault(instance.name, []).append(instance)
        return named

    def _count(self, kind: str) -> int:
        return sum((instance.status or "").endswith(kind) for instance in self._model.instances)

    def count_entries(self) -> int:
        return self._count("entry")

    def count_rules(self) -> int:
        return self._count("rule")

    def names(self) -> set[str]:
        return set(self._named)

    def named(self, name: str) -> list[Listing]:
        """Raises `GrammarError` for an instance that does not expand."""
        model, found = self._model, []
        for instance in self._named.get(name, ()):
            graph = model.expand(instance)
            if graph is None:
                raise GrammarError(*model.faults(instance))
            structure = FeatureStructure(model.signature, graph, (Origin(instance.description),))
            found.append(Listing(f"{instance.status or 'instance'} {name}", instance.position, structure))
        return found


class _TransferInstances(_Instances):
    """A transfer rule need not expand as a whole, so it is shown as it was compiled."""

    def __init__(self, model: TdlModel, cascade: Cascade) -> None:
        super().__init__(model)
        self._cascade = cascade

    def named(self, name: str) -> list[Listing]:
        cascade, found = self._cascade, []
        for rule in cascade.index.named(name):
            structure = RuleStructure(rule, cascade.sorts, self._model.notation)
            label = f"rule {name}, number {rule.number + 1} of {len(cascade.index)}, {structure.manner}"
            found.append(Listing(label, rule.position, structure))
        return found or super().named(name)


class _Unchanged(Transfer):
    """The transfer of a grammar without transfer rules, which gives its input back."""

    def results(
        self, source: Representation, languages: LanguagePair | None, partial: bool, limits: Limits
    ) -> Iterator[Result]:
        yield Result(source, (), ())


class OrderedTransfer(Transfer):
    """Transfer by MRS rewrite rules. `positions` has the position of each rule, in the order of the rules."""

    is_ordered = True

    def __init__(self, cascade: Cascade, positions: Sequence[Position]) -> None:
        self.cascade, self.positions = cascade, positions

    def results(
        self, source: Representation, languages: LanguagePair | None, partial: bool, limits: Limits
    ) -> Iterator[Result]:
        return self.cascade.transfer(source, partial, limits)


class _NativeMrsCodec(MrsCodec):
    """MRS conversion by the transfer rules' own geometry if there are such rules, and else by the grammar's."""

    is_native = True

    def __init__(self, model: TdlModel, cascade: Cascade | None) -> None:
        self._model, self._cascade = model, cascade

    def read(self, mrs: MRS, source: Source | None, language: str | None) -> Representation:
        return (self._cascade or self._model.codec).read(mrs, source)

    def write(self, representation: Representation) -> MRS:
        return (self._cascade or self._model.codec).write(representation)


class TdlGrammar:
    """Loading reads every file and builds the hierarchy. Types and instances are expanded when they are used."""

    def __init__(self, files: Files, limits: Limits) -> None:
        self.model = model = TdlModel(files, limits)
        self.syntaxes = _Syntaxes(model)
        self.transfer: Transfer = _Unchanged()
        self.catalogue: Catalogue = _Instances(model)
        self._transfer_rules, cascade = None, None
        if model.config.is_on("transfer"):
            self._transfer_rules = TransferRules(model)
            cascade = self._transfer_rules.cascade()
            positions = [instance.position for instance in model.instances if instance.status == "rule"]
            self.transfer, self.catalogue = OrderedTransfer(cascade, positions), _TransferInstances(model, cascade)
            model.diagnostics += self._transfer_rules.not_followed
        model.signature.mrs_codec = _NativeMrsCodec(model, cascade)
        self.ignored_settings = [finding for finding in model.diagnostics if finding.code == NOT_FOLLOWED]

    def lint(self) -> list[Diagnostic]:
        """The instances wait until the types are sound, or each fault of a type would be repeated for them all."""
        model = self.model
        found = list(model.diagnostics)
        try:
            check_constraints(model.signature, Report())
            files = [*model.config.files("generation-trigger-rules"), *model.config.files("idiom-rules")]
            # Two kinds of instances need not be consistent: transfer rules, whose OUTPUT overrides their INPUT, and
            # those in PET's file of quick-check paths.
            is_transfer, quick_check = model.config.is_on("transfer"), model.config.values("quickcheck-instance")
            exempt = {instance.position.source for instance in model.instances if instance.name in quick_check}
            for instance in [*model.instances, *(one for file in files for one in model.read_instances(file))]:
                found += model.faults(instance, names_only=is_transfer or instance.position.source in exempt)
            if self._transfer_rules is not None:
                found += self._transfer_rules.faults()
            if (syntax := self.syntaxes.get(None)) is not None:
                syntax.lexicon.check()
        except GrammarError as error:
            found += error.diagnostics
        return list(dict.fromkeys(found))
