"""From files to a grammar, in stages: syntax, types, constraints, rules."""

from __future__ import annotations

from tfs.errors import Diagnostic, GrammarError, LimitError
from tfs.limits import Limits
from tfs.load import rules
from tfs.load.axioms import Axioms
from tfs.load.clauses import read_relations
from tfs.load.constraints import check_constraints, declare_features
from tfs.load.files import Files, is_tdl
from tfs.load.grammar import Grammar
from tfs.load.program import Program, Report
from tfs.load.reading import Reader
from tfs.load.signs import read_syntaxes
from tfs.load.spelling import likely_misspellings
from tfs.load.templates import Definitions
from tfs.structure.signature import Signature
from tfs.transfer.notation import Notation


def compile_grammar(files: Files, limits: Limits | None = None) -> Grammar:
    """Raises `GrammarError` with the faults of every stage that the earlier faults let run."""
    report = Report()
    try:
        if is_tdl(files.sources[0]):
            from tfs.load.tdl.grammar import TdlGrammar

            return TdlGrammar(files, limits or Limits())
        return _compile(files, limits or Limits(), report)
    except LimitError as error:
        raise GrammarError(*report.found("error"), Diagnostic(str(error), files.sources[0].at(0))) from error


def _compile(files: Files, limits: Limits, report: Report) -> Grammar:
    program = Program(files, report)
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
    warnings, members = report.found("warning", "note"), axioms.members()
    return Grammar(
        files, reader, rule_set, syntaxes, lambda: warnings + likely_misspellings(files, signature.hierarchy, members)
    )
