"""A TDL grammar as users hold it."""

from __future__ import annotations

import functools
import logging
from collections.abc import Iterator, Mapping

from tfs.arguments import checks_arguments
from tfs.errors import Diagnostic, Error, GrammarError, Source
from tfs.grammar.catalogue import Catalogue, Listing
from tfs.grammar.syntax import Syntax
from tfs.language.constraints import check_constraints
from tfs.language.program import Report
from tfs.language.reading import Reader
from tfs.language.templates import Definitions
from tfs.limits import Limits
from tfs.limits.allowance import loaded_on_first_use
from tfs.load.files import Files
from tfs.load.grammar import Grammar
from tfs.semantics.codecs import MRS
from tfs.semantics.representation import Representation
from tfs.structure.explain import Origin
from tfs.structure.structure import FeatureStructure
from tfs.tdl.reading.model import Instance, TdlModel
from tfs.tdl.reading.settings import NOT_FOLLOWED
from tfs.tdl.transfer import TransferRules
from tfs.transfer.mint.rule_set import RuleSet
from tfs.transfer.ordered.cascade import Cascade
from tfs.transfer.ordered.listing import RuleStructure
from tfs.transfer.results import Result

_SETTINGS = logging.getLogger("tfs.settings")


class _Syntaxes(Mapping[str | None, Syntax]):
    """The one syntax of a grammar with `parsing-roots`, which is built when it is first asked for."""

    def __init__(self, model: TdlModel) -> None:
        self._model = model
        self._keys = [None] if model.config.values("parsing-roots") else []

    @loaded_on_first_use
    def _syntax(self) -> Syntax:
        from tfs.tdl.syntax import build_syntax

        return build_syntax(self._model)

    def __getitem__(self, language: str | None) -> Syntax:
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
        self._named: dict[str, list[Instance]] = {}
        # A tree label often has the name of an entry, which then comes first.
        for instance in sorted(model.instances, key=lambda instance: instance.status is None):
            self._named.setdefault(instance.name, []).append(instance)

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


class TdlGrammar(Grammar):
    """Loading reads every file and builds the hierarchy. Types and instances are expanded when they are used."""

    is_tdl = True

    def __init__(self, files: Files, limits: Limits) -> None:
        self.model = model = TdlModel(files, limits)
        rule_set = RuleSet(model.signature, model.notation, [], [], [None], {})
        reader = Reader(model.signature, Definitions(), {})
        super().__init__(files, reader, rule_set, _Syntaxes(model), self._expand_everything)
        self._transfer_rules = TransferRules(model) if model.config.is_on("transfer") else None
        self.cascade = self._transfer_rules.cascade() if self._transfer_rules else None
        """The ordered transfer rules, if the configuration sets `transfer`."""
        model.diagnostics += self._transfer_rules.not_followed if self._transfer_rules else []

    @functools.cached_property
    def catalogue(self) -> Catalogue:
        return _Instances(self.model) if self.cascade is None else _TransferInstances(self.model, self.cascade)

    @checks_arguments
    def transfer(
        self,
        source: Representation | str | MRS,
        *,
        reverse: bool = False,
        partial: bool = False,
        languages: tuple[str, str] | None = None,
        limits: Limits | None = None,
    ) -> Iterator[Result]:
        if self.cascade is None:
            return super().transfer(source, reverse=reverse, partial=partial, languages=languages, limits=limits)
        if reverse or languages is not None:
            raise Error(f"the rules of {self.name} have one direction, and name no languages")
        representation = source if isinstance(source, Representation) else self.read(source)
        limits = limits or self.limits
        return limits.allowance().over(self.cascade.transfer(representation, partial, limits))

    def _read_mrs(self, mrs: MRS, language: str | None, source: Source | None) -> Representation:
        if self.cascade is not None:
            return self.cascade.read(mrs, source)
        return self.model.codec.read(mrs, source)

    def write_mrs(self, representation: Representation) -> MRS:
        """What `Representation.to_mrs` gives under this grammar."""
        if self.cascade is not None:
            return self.cascade.write(representation)
        return self.model.codec.write(representation)

    def _tell_settings_not_followed(self) -> None:
        for finding in self.model.diagnostics:
            if finding.code == NOT_FOLLOWED:
                hint = f"; {finding.hint}" if finding.hint else ""
                _SETTINGS.warning("%s: %s: %s%s", finding.position, finding.severity, finding.message, hint)

    def _expand_everything(self) -> list[Diagnostic]:
        """The instances wait until the types are sound, or each fault of a type would be repeated for them all."""
        model = self.model
        found = list(model.diagnostics)
        try:
            check_constraints(self.signature, Report())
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
