"""Transfer and MRS conversion of a `.tfs` grammar, behind the interfaces that TDL grammars implement too."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from tfs.errors import Error, Source
from tfs.limits import Limits
from tfs.semantics.codecs import MRS
from tfs.semantics.interface import MrsCodec
from tfs.semantics.mrs.tfs_adapter import has_mrs_types, read_mrs, write_mrs
from tfs.semantics.representation import Representation
from tfs.text.names import fold
from tfs.transfer.interface import LanguagePair, Transfer
from tfs.transfer.mint.rule_set import RuleSet

if TYPE_CHECKING:
    from tfs.transfer.decisions import Preference
    from tfs.transfer.recursion import Tree
    from tfs.transfer.results import Result


class MintTransfer(Transfer):
    """Transfer by `rule` and `law` statements, of which the most specific applies."""

    def __init__(self, rule_set: RuleSet) -> None:
        self.rule_set, self.pairs = rule_set, rule_set.pairs
        self.has_rules_without_language = bool(rule_set.rules) and not rule_set.pairs

    def results(
        self, source: Representation, languages: LanguagePair | None, partial: bool, limits: Limits
    ) -> Iterator[Result]:
        from tfs.transfer.mint.search import transfer  # importing takes a while

        return transfer(self.rule_set.direction(languages), source, partial, limits)

    def preferred(
        self,
        source: Representation,
        languages: LanguagePair | None,
        preference: Preference | None,
        limits: Limits,
        tree: Tree | None = None,
    ) -> Iterator[Result]:
        from tfs.transfer.mint.search import transfer
        from tfs.transfer.recursion import Recursion

        recursion = None if tree is None else Recursion(tree, preference)
        results = transfer(self.rule_set.direction(languages), source, False, limits, None, preference, recursion)
        return results if recursion is None else map(recursion.annotated, results)


class DeclaredMrsCodec(MrsCodec):
    """MRS conversion by the types and features that `hierarchy/mrs` declares. A UMRS can only be written."""

    is_native = False

    def __init__(self, rule_set: RuleSet) -> None:
        self._signature = rule_set.signature
        self._default_language = rule_set.pairs[0][0] if rule_set.pairs else None

    def _has_umrs(self) -> bool:
        from tfs.semantics.mrs.umrs_relations import is_umrs  # importing takes a while

        return is_umrs(self._signature) and not has_mrs_types(self._signature)

    def read(self, mrs: MRS, source: Source | None, language: str | None) -> Representation:
        if self._has_umrs():
            raise Error(
                "this grammar's semantics is UMRS, which can be written as an MRS but not read from one; "
                "give the list notation, or use a grammar that builds on hierarchy/mrs"
            )
        if language is None:
            assumed = self._default_language
            return Representation(read_mrs(self._signature, mrs, assumed, source), assumed_language=assumed)
        self._signature.hierarchy.find("top", fold(language))  # raises an error for an unknown language
        return Representation(read_mrs(self._signature, mrs, fold(language), source))

    def write(self, representation: Representation) -> MRS:
        if self._has_umrs():
            from tfs.semantics.mrs.umrs_adapter import write_umrs

            return write_umrs(self._signature, representation.graph, representation.spans)
        return write_mrs(self._signature, representation.graph)
