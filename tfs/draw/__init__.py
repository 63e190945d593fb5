"""Pictures of structures, scope, clashes, transfers, rules, trees and hierarchies. Their code is imported on first use.

Every function takes a `style`: `graph`, `matrix`, `scope`, `transfer` or `clash`. `full` also draws what the
constraints imply, or the built-in types. `depth`, `fold` and `unfold` are those of `tfs.draw.folding.Folding`.

>>> import tfs
>>> print(tfs.draw.text(tfs.loads("num = sg | pl.  agr :: [NUM num].").term("[NUM sg]")))
⎡agr    ⎤
⎣NUM  sg⎦
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from tfs.draw.folding import Paths
    from tfs.errors import UnificationError
    from tfs.grammar.trees import Parse, Sentence, Tree
    from tfs.hierarchy.base import Hierarchy
    from tfs.semantics.representation import Representation
    from tfs.structure.structure import FeatureStructure
    from tfs.structure.types import Type
    from tfs.transfer.mint.rule import Rule
    from tfs.transfer.results import Result

__all__ = ["dot", "latex", "save", "svg", "text"]

Subject: TypeAlias = (
    "FeatureStructure | Representation | Result | Rule | Sequence[Rule] | Tree | Parse | Sentence | Hierarchy | Type"
    " | UnificationError | tuple[FeatureStructure, FeatureStructure]"
)


def dot(
    subject: Subject,
    *,
    style: str | None = None,
    full: bool = False,
    depth: int | None = None,
    fold: Paths = (),
    unfold: Paths = (),
) -> str:
    """The picture in Graphviz's DOT language.

    >>> import tfs
    >>> from tfs import draw
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> draw.dot(g.term("[L #x & sg, R #x]")).count("->")
    2
    """
    return _render(subject, "dot", style, full, depth, fold, unfold).decode()


def svg(
    subject: Subject,
    *,
    style: str | None = None,
    full: bool = False,
    depth: int | None = None,
    fold: Paths = (),
    unfold: Paths = (),
) -> str:
    """The picture as an SVG document.

    >>> import tfs
    >>> from tfs import draw
    >>> ">sg</text>" in draw.svg(tfs.loads("num = sg | pl.").hierarchy)
    True
    """
    return _render(subject, "svg", style, full, depth, fold, unfold).decode()


def text(
    subject: Subject,
    *,
    style: str | None = None,
    full: bool = False,
    depth: int | None = None,
    fold: Paths = (),
    unfold: Paths = (),
) -> str:
    """The picture in characters, for a font of fixed width.

    >>> import tfs
    >>> from tfs import draw
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> print(draw.text(g.term("[L #x & sg, R #x]")))
    ⎡pair     ⎤
    ⎢L  [1] sg⎥
    ⎣R  [1]   ⎦
    """
    return _render(subject, "text", style, full, depth, fold, unfold).decode()


def latex(
    subject: Subject,
    *,
    style: str | None = None,
    full: bool = False,
    depth: int | None = None,
    fold: Paths = (),
    unfold: Paths = (),
    standalone: bool = False,
) -> str:
    r"""The picture as a displayed formula that needs only amsmath; if `standalone`, as a whole document.

    >>> import tfs
    >>> from tfs import draw
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> draw.latex(g.term("[L #x & sg, R #x]")).count(r"\boxed")
    2
    """
    return _render(subject, "latex", style, full, depth, fold, unfold, standalone).decode()


def save(
    subject: Subject,
    path: str | os.PathLike[str],
    *,
    style: str | None = None,
    full: bool = False,
    depth: int | None = None,
    fold: Paths = (),
    unfold: Paths = (),
    standalone: bool = False,
) -> None:
    """Write the picture in the format of the file's ending. Raises `tfs.Error` and leaves an old file whole.

    >>> import pathlib, tempfile, tfs
    >>> from tfs import draw
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     draw.save(tfs.loads("num = sg | pl.").type("num"), f"{folder}/num.pdf")
    ...     pathlib.Path(folder, "num.pdf").read_bytes()[:4]
    b'%PDF'
    """
    from tfs.draw import output

    format_ = output.format_of(path)
    data = _render(subject, format_, style, full, depth, fold, unfold, standalone)
    output.write(path, data + b"\n" if format_ in ("text", "latex") else data)


def _render(
    subject: Subject,
    format_: str,
    style: str | None,
    full: bool,
    depth: int | None,
    fold: Paths,
    unfold: Paths,
    standalone: bool = False,
) -> bytes:
    from tfs.draw import folding, subjects

    return subjects.render(subject, format_, style, full, folding.Folding(depth, fold, unfold), standalone)
