"""From files to a grammar, in stages: syntax, types, constraints, rules."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from tfs.errors import Diagnostic, GrammarError, LimitError, Report
from tfs.grammar.interface import LanguageGrammar
from tfs.hierarchy.axioms import Name
from tfs.language import rules
from tfs.language.adapters import DeclaredMrsCodec
from tfs.language.axioms import Axioms
from tfs.language.clauses import read_relations
from tfs.language.constraints import declare_features
from tfs.language.examples import Example, read_examples
from tfs.language.misspellings import likely_misspellings
from tfs.language.program import Program, TdlTypeReader
from tfs.language.reading import Reader
from tfs.language.signs import read_syntaxes
from tfs.language.templates import Definitions
from tfs.structure.consistency import check_constraints
from tfs.structure.signature import Signature
from tfs.text.files import Files
from tfs.transfer.mint.notation import Notation
from tfs.transfer.mint.rule_set import RuleSet


class CompiledProgram(NamedTuple):
    """What the cache keeps of a `.tfs` grammar."""

    files: Files
    reader: Reader
    rule_set: RuleSet
    syntaxes: Mapping[str | None, LanguageGrammar]
    warnings: list[Diagnostic]
    members: frozenset[Name]
    examples: tuple[Example, ...]

    def lint(self) -> list[Diagnostic]:
        return self.warnings + likely_misspellings(self.files, self.reader.signature.hierarchy, self.members)


def compile_program(files: Files, read_tdl: TdlTypeReader | None = None) -> CompiledProgram:
    """Raises `GrammarError` with the faults of every stage that the earlier faults let run."""
    report = Report()
    try:
        return _compile(Program(files, report, read_tdl), report)
    except LimitError as error:
        raise GrammarError(*report.found("error"), Diagnostic(str(error), files.sources[0].at(0))) from error


def _compile(program: Program, report: Report) -> CompiledProgram:
    files, limits = program.files, program.files.limits
    axioms = Axioms(program, report)
    notation = Notation({name.text for name in axioms.names})
    signature = Signature(axioms.hierarchy(notation.names, limits), limits)
    definitions = Definitions(program)
    declarations = declare_features(program, signature, definitions, report)
    notation.declare(signature)
    signature.declare_constraints(declarations)
    check_constraints(signature, report)
    reader = Reader(signature, definitions, read_relations(program, signature, definitions, report))
    rule_set = rules.read_rules(program, reader, notation, report)
    syntaxes = read_syntaxes(program, reader, report)
    report.stop_on_errors()
    signature.mrs_codec = DeclaredMrsCodec(rule_set)
    return CompiledProgram(
        files, reader, rule_set, syntaxes, report.found("warning", "note"), axioms.members(), read_examples(program)
    )
