"""What the compiler makes of a `.tfs` grammar. A grammar from the cache needs this module, but not the compiler."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from tfs.errors import Diagnostic
    from tfs.grammar.interface import LanguageGrammar
    from tfs.hierarchy.axioms import Name
    from tfs.language.examples import Example
    from tfs.language.logical_parts import Placed
    from tfs.language.reading import Reader
    from tfs.text.files import Files
    from tfs.transfer.mint.rule_set import RuleSet


class CompiledProgram(NamedTuple):
    """A compiled `.tfs` grammar, as the cache stores it."""

    files: Files
    reader: Reader
    rule_set: RuleSet
    languages: Mapping[str | None, LanguageGrammar]
    warnings: list[Diagnostic]
    members: Sequence[Name]
    """The types that are declared with `:`."""
    examples: Sequence[Example]
    logical_statements: Sequence[Placed]

    def lint(self) -> list[Diagnostic]:
        from tfs.language.misspellings import likely_misspellings

        signature = self.reader.signature
        found = self.warnings + likely_misspellings(self.files, signature.hierarchy, set(self.members))
        if "upos" in signature.features:
            from tfs.semantics.ud.quoted_values import quoted_values  # other grammars do without `conllu`

            found += quoted_values(signature, self.files.sources)
        return found
