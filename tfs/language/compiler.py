"""Compiles the files of a `.tfs` grammar, in stages. Each stage has a module of its own.

| Module                | Statements                  | Result                                  |
|-----------------------|-----------------------------|-----------------------------------------|
| `program`             | `use`                       | the syntax trees of all files           |
| `axioms`              | `<`, `:`, `=` and `|`       | the type hierarchy                      |
| `relation_signatures` | `name(...) ->`              | the types that relations take and give  |
| `constraints`         | `::`                        | the features and the type constraints   |
| `clauses`             | `:=` and `delay`            | the relations                           |
| `rules`               | `rule` and `law`            | the transfer rules                      |
| `signs`               | `word`, `phrase` and others | the words and rules of each language    |
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from tfs.cache.lazy_table import LazyTable
from tfs.errors import Diagnostic, GrammarError, LimitError, ReadError, Report
from tfs.language.adapters import DeclaredMrsCodec
from tfs.language.axioms import Axioms
from tfs.language.clauses import compile_relations
from tfs.language.colon_names import with_colon_names
from tfs.language.compiled import CompiledProgram
from tfs.language.constraints import declare_features
from tfs.language.examples import read_examples
from tfs.language.homonyms import with_words_apart
from tfs.language.logical_parts import statements_with_logical_parts
from tfs.language.program import Program, TdlTypeReader
from tfs.language.reading import Reader
from tfs.language.relation_signatures import declare_signatures
from tfs.language.rules import compile_rules
from tfs.language.signs import compile_languages
from tfs.language.templates import Definitions
from tfs.logic.builtins import WORD_RULE
from tfs.logic.function_calls import define
from tfs.logic.functions import ByName
from tfs.logic.satisfiability import check_goals
from tfs.logic.theory import Theory
from tfs.structure.consistency import check_constraints
from tfs.structure.signature import Signature
from tfs.text.files import Files
from tfs.transfer.mint.notation import Notation
from tfs.transfer.mint.word_rules import WordRules


def compile_program(
    files: Files, read_tdl: TdlTypeReader | None = None, use_cache: bool = False, functions: ByName | None = None
) -> CompiledProgram:
    """Compile a grammar. Raise `GrammarError` with the faults of every stage that the earlier faults let run."""
    with _reporting(files) as report:
        return _compile(Program(files, report, read_tdl, use_cache), report, functions or {})


def declared_signature(files: Files, read_tdl: TdlTypeReader, functions: ByName) -> Signature:
    """Compile only the types, features and constraints of a grammar. Raise `GrammarError` with their faults."""
    with _reporting(files) as report:
        signature = _declare(Program(files, report, read_tdl, False), report, functions)[0]
        report.stop_on_errors()
        return signature


@contextmanager
def _reporting(files: Files) -> Iterator[Report]:
    """Give a new report. A fault that ends the compilation is raised together with the report's errors."""
    report = Report()
    try:
        yield report
    except LimitError as error:
        raise GrammarError(*report.found("error"), Diagnostic(str(error), files.sources[0].at(0))) from error
    except GrammarError:
        raise
    except ReadError as error:  # a goal has run into a fault while the grammar was being checked
        raise GrammarError(*report.found("error"), *error.diagnostics) from error.__cause__


def _declare(
    program: Program, report: Report, functions: ByName
) -> tuple[Signature, Theory, Definitions, Axioms, Notation]:
    axioms, limits = Axioms(program, report), program.files.limits
    names = {name.text for name in axioms.names}
    if any(":" in name for name in names):
        program.take(with_colon_names(program.statements, names))
    notation = Notation(names)
    hierarchy = axioms.hierarchy(notation.names, limits)
    if renamed := with_words_apart(program, hierarchy, axioms.shared | {"top"}):
        program.take(renamed)
        axioms = Axioms(program, Report())  # the warnings about the axioms have been reported
        hierarchy = axioms.hierarchy(notation.names, limits)
    signature = Signature(hierarchy, limits)
    definitions, theory = Definitions(program, functions), Theory(signature)
    declare_signatures(program, signature.hierarchy, definitions, report)
    declarations = declare_features(program, signature, definitions, report)
    notation.declare(signature)
    define(signature, functions)
    signature.declare_constraints(declarations)
    check_constraints(signature, report)
    return signature, theory, definitions, axioms, notation


def _compile(program: Program, report: Report, functions: ByName) -> CompiledProgram:
    signature, theory, definitions, axioms, notation = _declare(program, report, functions)
    theory.relations.update(compile_relations(program, signature, definitions, report))
    check_goals(signature, report)
    reader = Reader(signature, definitions)
    rule_set = compile_rules(program, reader, notation, report)
    if WORD_RULE not in definitions.clauses:
        theory.relations[WORD_RULE].clauses = WordRules(rule_set)
    languages = compile_languages(program, reader, report)
    report.stop_on_errors()
    signature.mrs_codec = DeclaredMrsCodec(rule_set)
    members, examples = LazyTable(axioms.members(), 10_000), LazyTable(read_examples(program), 1000)
    logical = LazyTable(statements_with_logical_parts(program), 1000)
    return CompiledProgram(
        program.files, reader, rule_set, languages, report.found("warning", "note"), members, examples, logical
    )
