"""Loading a `Grammar` from files in any notation.

The functions here import the compiler when they are first called, so that `import tfs` stays quick.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING

from tfs.arguments import checks_arguments

if TYPE_CHECKING:
    from tfs.limits import Limits
    from tfs.load.grammar import Grammar
    from tfs.logic.functions import Functions
    from tfs.text.files import Files


@checks_arguments
def load(
    path: str | PathLike[str],
    *,
    limits: Limits | None = None,
    cache: bool = True,
    encoding: str | None = None,
    relations: Mapping[str, Callable[..., object]] | Iterable[Callable[..., object]] | None = None,
) -> Grammar:
    """Load a grammar from a file.

    Args:
        path: A `.tfs` file, the name of a bundled file such as `transfer/de-en`, a TDL grammar's `config.tdl`
            or LKB script, or an `.fcfg` file of NLTK's.
        limits: The bounds on loading, and the default bounds on all later work with the grammar.
        cache: Whether a large `.tfs` grammar is kept in compiled form in the user's cache folder.
        encoding: The encoding of files that are not UTF-8 and have no `coding:` comment. The default is Windows-1252.
        relations: Python functions that the grammar can call, as a list or by their names. See `tfs.relation`.

    Raises:
        GrammarError: The grammar does not load. The error lists every fault that was found.

    >>> import tfs
    >>> print(tfs.load("hierarchy/umrs").term("qeq[HI #h]"))
    qeq
    """
    from tfs.text.decoding import assuming
    from tfs.text.files import Files

    with assuming(encoding):
        grammar = compile_grammar(Files.from_path(path, limits), limits, cache, relations)
    return _warn_of_ignored_settings(grammar)


@checks_arguments
def loads(
    text: str,
    *,
    name: str = "<string>",
    limits: Limits | None = None,
    relations: Mapping[str, Callable[..., object]] | Iterable[Callable[..., object]] | None = None,
) -> Grammar:
    """Load a grammar from a string. Its `use` statements look for files in the working directory.

    Args:
        text: The grammar, in the `.tfs` notation or in that of NLTK's `.fcfg` files.
        name: The file name that error messages show.
        limits: The bounds on loading, and the default bounds on all later work with the grammar.
        relations: Python functions that the grammar can call, as a list or by their names. See `tfs.relation`.

    Raises:
        GrammarError: The grammar does not load. The error lists every fault that was found.

    >>> import tfs
    >>> print(tfs.loads("mood = ind | subj | imp.").term("mood & ~imp & ~ind"))
    subj
    """
    from tfs.text.files import Files

    return _warn_of_ignored_settings(compile_grammar(Files.from_text(text, name), limits, relations=relations))


def compile_grammar(
    files: Files, limits: Limits | None = None, use_cache: bool = False, relations: Functions | None = None
) -> Grammar:
    """Compile the grammar whose root file is the first of `files`. Unlike `load`, this logs no warnings."""
    from tfs.load.pickling import picklable_grammar
    from tfs.logic.functions import by_name

    return picklable_grammar(files, limits, use_cache, functions=by_name(relations))


def _warn_of_ignored_settings(grammar: Grammar) -> Grammar:
    for finding in grammar.internal.ignored_settings:
        hint = f"; {finding.hint}" if finding.hint else ""
        logging.getLogger("tfs.settings").warning(
            "%s: %s: %s%s", finding.position, finding.severity, finding.message, hint
        )
    return grammar
