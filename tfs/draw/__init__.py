"""Pictures of structures, representations, rules, trees and hierarchies. Graphviz is imported on first use."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from tfs.grammar.trees import Parse, Sentence, Tree
    from tfs.hierarchy.base import Hierarchy
    from tfs.semantics.representation import Representation
    from tfs.structure.structure import FeatureStructure
    from tfs.structure.types import Type
    from tfs.transfer.results import Result
    from tfs.transfer.rule import Rule

__all__ = ["dot", "save", "svg"]

Subject: TypeAlias = (
    "FeatureStructure | Representation | Result | Rule | Sequence[Rule] | Tree | Parse | Sentence | Hierarchy | Type"
)


def dot(subject: Subject, *, full: bool = False) -> str:
    """The picture in Graphviz's DOT language. `full` also draws what the constraints imply, or the built-in types.

    >>> import tfs
    >>> from tfs import draw
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> draw.dot(g.term("[L #x & sg, R #x]")).count("->")
    2
    """
    from tfs.draw.subjects import picture

    return str(picture(subject, full).source)


def svg(subject: Subject, *, full: bool = False) -> str:
    """The picture as an SVG document.

    >>> import tfs
    >>> from tfs import draw
    >>> ">sg</text>" in draw.svg(tfs.loads("num = sg | pl.").hierarchy)
    True
    """
    from tfs.draw import output, subjects

    return output.render(subjects.picture(subject, full), "svg").decode()


def save(subject: Subject, path: str | os.PathLike[str], *, full: bool = False) -> None:
    """Write the picture as SVG, PNG, PDF or DOT, by the file's ending. Raises `tfs.Error` and leaves an old file whole.

    >>> import pathlib, tempfile, tfs
    >>> from tfs import draw
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     draw.save(tfs.loads("num = sg | pl.").type("num"), f"{folder}/num.pdf")
    ...     pathlib.Path(folder, "num.pdf").read_bytes()[:4]
    b'%PDF'
    """
    from tfs.draw import output, subjects

    format_ = output.format_of(path)
    output.write(path, output.render(subjects.picture(subject, full), format_))
