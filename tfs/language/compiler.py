"""From files to a grammar, in stages: syntax, types, constraints, rules."""

from __future__ import annotations

import time
from collections import UserDict, UserList
from collections.abc import Mapping
from typing import NamedTuple

from tfs.errors import Diagnostic, GrammarError, LimitError
from tfs.grammar.lexicon.entries import Entry
from tfs.grammar.syntax import Syntax
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.sets import Set
from tfs.language import rules
from tfs.language.axioms import Axioms
from tfs.language.clauses import read_relations
from tfs.language.constraints import check_constraints, declare_features
from tfs.language.examples import Example, read_examples
from tfs.language.misspellings import likely_misspellings
from tfs.language.program import Program, Report
from tfs.language.reading import Reader
from tfs.language.signs import read_syntaxes
from tfs.language.syntax import Clause
from tfs.language.templates import Definitions
from tfs.limits import Limits, collector_paused
from tfs.load import cache, dormant
from tfs.load.files import Files, is_tdl
from tfs.load.grammar import Grammar
from tfs.structure.description import Description
from tfs.structure.signature import Signature
from tfs.transfer.mint.notation import Notation
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import Direction, RuleSet

_SECONDS_WORTH_CACHING = 0.25
_IN_A_BLOCK = {Rule: 16, Entry: 4, Description: 8, Example: 64, Clause: 16, Direction: 1, UserDict: 1, UserList: 1}
"""What stays packed in a grammar from the cache until it is used, and how many are unpacked together."""


class Compiled(NamedTuple):
    """What the cache keeps of a `.tfs` grammar."""

    files: Files
    reader: Reader
    rule_set: RuleSet
    syntaxes: Mapping[str | None, Syntax]
    warnings: list[Diagnostic]
    members: frozenset[Name]
    examples: tuple[Example, ...]

    def lint(self) -> list[Diagnostic]:
        return self.warnings + likely_misspellings(self.files, self.reader.signature.hierarchy, self.members)

    def grammar(self) -> Grammar:
        return Grammar(self.files, self.reader, self.rule_set, self.syntaxes, self.lint, self.examples)

    def pack(self) -> bytes:
        """The grammar for the cache, with the indices that a first input would need."""
        signature = self.reader.signature
        for syntax in self.syntaxes.values():
            syntax.lexicon.build_indices()
        for pair in self.rule_set.pairs:
            self.rule_set.direction(pair)
            self.rule_set.direction(pair, reverse=True)
        signature.idle.clear()
        shared = [signature, signature.hierarchy, self.rule_set.notation, *self.files.sources]
        return dormant.dumps(self, _IN_A_BLOCK, [*shared, *self.reader.relations.values()], [Name, Set])


def compile_grammar(files: Files, limits: Limits | None = None, use_cache: bool = False) -> Grammar:
    """Raises `GrammarError` with the faults of every stage that the earlier faults let run."""
    report, limits = Report(), limits or Limits()
    files.limits = limits
    try:
        with collector_paused():
            if is_tdl(files.sources[0]):
                from tfs.tdl.grammar import TdlGrammar

                return TdlGrammar(files, limits)
            return (_through_cache if use_cache else _compile)(files, limits, report).grammar()
    except LimitError as error:
        raise GrammarError(*report.found("error"), Diagnostic(str(error), files.sources[0].at(0))) from error


def _through_cache(files: Files, limits: Limits, report: Report) -> Compiled:
    stored = cache.fetch(files.root_only(), limits)
    if isinstance(stored, Compiled):
        return stored
    start = time.process_time()
    compiled = _compile(files, limits, report)
    if time.process_time() - start > _SECONDS_WORTH_CACHING and not any(map(is_tdl, files.sources)):
        cache.store(files, limits, compiled.pack)
    return compiled


def _compile(files: Files, limits: Limits, report: Report) -> Compiled:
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
    return Compiled(
        files, reader, rule_set, syntaxes, report.found("warning", "note"), axioms.members(), read_examples(program)
    )
