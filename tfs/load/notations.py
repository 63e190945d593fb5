"""Compiles the files of a grammar, in any notation, into the parts that a `Grammar` works with."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from attrs import evolve, frozen

from tfs.cache import folder
from tfs.errors import Diagnostic, Error, GrammarError, LimitError, Source
from tfs.grammar.catalogue import Catalogue
from tfs.grammar.interface import LanguageGrammar
from tfs.language import syntax
from tfs.language.adapters import MintTransfer
from tfs.language.compiled import CompiledProgram
from tfs.language.editing import is_bundled_file
from tfs.language.reading import Reader
from tfs.language.templates import Definitions
from tfs.limits import Limits, collector_paused
from tfs.load import cache
from tfs.logic.function_calls import define
from tfs.logic.functions import ByName
from tfs.structure.signature import Signature
from tfs.text.files import Files, is_fcfg, is_tdl
from tfs.transfer.interface import NoTransfer, Transfer
from tfs.transfer.mint.rule_set import RuleSet

if TYPE_CHECKING:
    from tfs.fcfg.grammar import FcfgGrammar
    from tfs.language.examples import Example
    from tfs.language.logical_parts import Placed

_SECONDS_WORTH_CACHING = 0.25


@frozen(eq=False)
class GrammarParts:
    """The internals of a grammar. They serve the engine's own tools, and may change in any release."""

    files: Files
    reader: Reader
    """Reads terms, which are written in the `.tfs` notation under a TDL grammar too."""
    transfer: Transfer
    languages: Mapping[str | None, LanguageGrammar]
    """The words and phrase rules of each language. The key is None if the grammar names no language."""
    catalogue: Catalogue
    lint: Callable[[], list[Diagnostic]]
    """Finds the warnings about the grammar's files."""
    examples: Sequence[Example] = ()
    ignored_settings: Sequence[Diagnostic] = ()
    logical_statements: Sequence[Placed] = ()
    """The statements with negations, alternatives or implications, for `tfs check`."""
    sem_i: Callable[[], Sequence[Source]] = tuple
    """Gives the files of the SEM-I."""
    uses_cache: bool = False
    """Whether the grammar was loaded with the cache folder in use."""
    fcfg: FcfgGrammar | None = None
    """What parses and lists sentences, if the grammar is one of NLTK's."""

    @property
    def rule_set(self) -> RuleSet:
        """The `rule` and `law` statements, for the tools that work on `.tfs` grammars only."""
        if not isinstance(self.transfer, MintTransfer):
            kind = "an .fcfg" if self.fcfg else "a TDL"
            raise Error(f"{self.files.sources[0].name} is {kind} grammar, and this needs rules in the .tfs notation")
        return self.transfer.rule_set


def compile_files(files: Files, limits: Limits, use_cache: bool, functions: ByName) -> GrammarParts:
    """Compile the grammar whose root file is the first of `files`. Raise `GrammarError` with all faults found."""
    files.limits = limits
    try:
        with collector_paused():
            if is_fcfg(files.sources[0]):
                return _compile_fcfg(files, functions)
            parts = (
                _compile_tdl(files, functions)
                if is_tdl(files.sources[0])
                else _compile_tfs(files, use_cache, functions)
            )
            return evolve(parts, uses_cache=use_cache)
    except LimitError as error:
        raise GrammarError(Diagnostic(str(error), files.sources[0].at(0))) from error


def compile_declarations(files: Files, limits: Limits, functions: ByName) -> Signature:
    """Compile only the types, features and constraints of a `.tfs` grammar. Raise `GrammarError` for their faults."""
    from tfs.language.compiler import declared_signature

    files.limits = limits
    with collector_paused():
        return declared_signature(files, _tdl_types, functions)


def _compile_tdl(files: Files, functions: ByName) -> GrammarParts:
    from tfs.tdl.grammar import TdlGrammar  # importing takes a while, and `.tfs` grammars do without

    tdl = TdlGrammar(files, files.limits)
    define(tdl.model.signature, functions)
    reader = Reader(tdl.model.signature, Definitions(None, functions))
    return GrammarParts(
        files, reader, tdl.transfer, tdl.languages, tdl.catalogue, tdl.lint, (), tdl.ignored_settings, (), tdl.sem_i
    )


def _compile_fcfg(files: Files, functions: ByName) -> GrammarParts:
    from tfs.fcfg.grammar import FcfgGrammar  # imported late, like `TdlGrammar`

    if functions:
        raise Error(f"{files.sources[0].name} is an .fcfg grammar, which can call no Python functions")
    fcfg = FcfgGrammar(files.sources[0], files.limits)
    reader = Reader(fcfg.signature, Definitions())
    return GrammarParts(files, reader, NoTransfer(), {None: fcfg.language}, fcfg.catalogue, fcfg.lint, fcfg=fcfg)


def _compile_tfs(files: Files, use_cache: bool, functions: ByName) -> GrammarParts:
    # Storing an editor's unsaved text at each pause in typing would push the useful files out of the cache. Python
    # functions run while a grammar is compiled, and no digest could tell whether their answers have changed since.
    is_cached = use_cache and not files.unsaved and not functions
    program: CompiledProgram | None = cache.fetch(files.root_only()) if is_cached else None
    if program is None:
        from tfs.language.compiler import compile_program  # a grammar from the cache does without

        start, name = time.process_time(), files.sources[0].name
        program = compile_program(files, _tdl_types, use_cache, functions)
        is_worth_storing = time.process_time() - start > _SECONDS_WORTH_CACHING or is_bundled_file(name)
        if is_cached and is_worth_storing and not any(map(is_tdl, files.sources)):
            cache.store(program)
        if use_cache:
            folder.evict()
    transfer, catalogue = MintTransfer(program.rule_set), Catalogue(program.languages.values())
    return GrammarParts(
        program.files,
        program.reader,
        transfer,
        program.languages,
        catalogue,
        program.lint,
        program.examples,
        logical_statements=program.logical_statements,
    )


def _tdl_types(files: Files, numbers: Sequence[int]) -> list[tuple[syntax.Statement, Source]]:
    from tfs.load.tdl_types import read_types  # imported late, like `TdlGrammar`

    return list(read_types(files, numbers))
