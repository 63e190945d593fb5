"""Grammar files into a `Grammar`. The work is imported on the first call, so that `import tfs` stays quick."""

from __future__ import annotations

from os import PathLike
from typing import TYPE_CHECKING

from tfs.arguments import checks_arguments

if TYPE_CHECKING:
    from tfs.limits import Limits
    from tfs.load.grammar import Grammar


@checks_arguments
def load(
    path: str | PathLike[str], *, limits: Limits | None = None, cache: bool = True, encoding: str | None = None
) -> Grammar:
    """Load a `.tfs` file, a bundled one by its name, or a TDL grammar by its `config.tdl`.

    A large `.tfs` grammar is kept compiled in the user's cache folder, unless `cache` is false.
    `encoding` is that of the files which are not UTF-8 and have no `coding:` comment; by default Windows-1252.
    Raises `tfs.GrammarError` with every fault found.

    >>> import tfs
    >>> print(tfs.load("hierarchy/umrs").term("qeq[HI #h]"))
    qeq
    """
    from tfs.language.compiler import compile_grammar
    from tfs.load.files import Files
    from tfs.text.decoding import assuming

    with assuming(encoding):
        grammar = compile_grammar(Files.from_path(path, limits), limits, cache)
    grammar._tell_settings_not_followed()
    return grammar


@checks_arguments
def loads(text: str, *, name: str = "<string>", limits: Limits | None = None) -> Grammar:
    """Load a grammar from a string, which errors call `name`. `use` looks in the working directory.

    >>> import tfs
    >>> print(tfs.loads("mood = ind | subj | imp.").term("mood & ~imp & ~ind"))
    subj
    """
    from tfs.language.compiler import compile_grammar
    from tfs.load.files import Files

    grammar = compile_grammar(Files.from_text(text, name), limits)
    grammar._tell_settings_not_followed()
    return grammar
