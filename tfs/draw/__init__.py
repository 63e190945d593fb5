"""Draw feature structures, scope, clashes, transfers, rules, trees, dependency graphs and type hierarchies.

The drawing code and Graphviz are imported on first use. All functions take the same arguments.

The subject may be a feature structure, a representation, a result of transfer, a rule or a list of rules, a tree, a
parse, a generated sentence, a type, `grammar.hierarchy` or a `tfs.UnificationError`. A result is drawn as a transfer in
SVG, text and LaTeX. In the other formats, its target is drawn. For a notation of your own, use `tfs.draw.matrix`.

Args:
    subject: What to draw. A pair of structures is drawn as their clash, and a type with its super- and subtypes.
    style: `graph`, `tree`, `matrix`, `scope`, `transfer` or `clash`; or, for dependencies, `conllu`, `penman`, `dmrs`
        or `eds`. The default depends on the subject and the format.
    full: Also draw the values that type constraints imply, the built-in types of a hierarchy, the names of the
        rules in a LaTeX tree, and the lemmas, features and properties in a picture of dependencies.
    depth: How many levels of features to show.
    fold: Paths whose values are shown only by their type, such as `"*.CONT"`.
    unfold: Paths to show although they lie below `depth`.

Raises:
    tfs.Error: The subject cannot be drawn in this style and format.

>>> import tfs
>>> print(tfs.draw.text(tfs.loads("num = sg | pl.  agr :: [NUM num].").term("[NUM sg]")))
⎡agr    ⎤
⎣NUM  sg⎦
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, Unpack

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


class _Options(TypedDict, total=False):
    """The keyword arguments of every drawing function, which the module's docstring describes."""

    style: str | None
    full: bool
    depth: int | None
    fold: Paths
    unfold: Paths


def dot(subject: Subject, **options: Unpack[_Options]) -> str:
    """Return the picture in Graphviz's DOT language. The module's docstring describes the arguments.

    >>> import tfs
    >>> from tfs import draw
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> draw.dot(g.term("[L #x & sg, R #x]")).count("->")
    2
    """
    return _render(subject, "dot", **options).decode()


def svg(subject: Subject, **options: Unpack[_Options]) -> str:
    """Return the picture as an SVG document. The module's docstring describes the arguments.

    >>> import tfs
    >>> from tfs import draw
    >>> ">sg</text>" in draw.svg(tfs.loads("num = sg | pl.").hierarchy)
    True
    """
    return _render(subject, "svg", **options).decode()


def text(subject: Subject, **options: Unpack[_Options]) -> str:
    """Return the picture as text for a fixed-width font. The module's docstring describes the arguments.

    >>> import tfs
    >>> from tfs import draw
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> print(draw.text(g.term("[L #x & sg, R #x]")))
    ⎡pair     ⎤
    ⎢L  [1] sg⎥
    ⎣R  [1]   ⎦
    """
    return _render(subject, "text", **options).decode()


def latex(subject: Subject, *, standalone: bool = False, **options: Unpack[_Options]) -> str:
    r"""Return the picture as a displayed LaTeX formula that needs only amsmath, or as a document if `standalone`.

    A tree is no formula, but an environment of the package `forest`. Dependencies need `tikz-dependency`.

    >>> import tfs
    >>> from tfs import draw
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> draw.latex(g.term("[L #x & sg, R #x]")).count(r"\boxed")
    2
    """
    return _render(subject, "latex", standalone=standalone, **options).decode()


def save(
    subject: Subject, path: str | os.PathLike[str], *, standalone: bool = False, **options: Unpack[_Options]
) -> None:
    """Write the picture to a file. The module's docstring describes the other arguments.

    Args:
        path: The file. Its ending selects the format: `.svg`, `.png`, `.pdf`, `.dot`, `.gv`, `.txt` or `.tex`.
        standalone: Write LaTeX as a whole document.

    Raises:
        tfs.Error: The ending is unknown or the file cannot be written. An existing file is then unchanged.

    >>> import pathlib, tempfile, tfs
    >>> from tfs import draw
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     draw.save(tfs.loads("num = sg | pl.").type("num"), f"{folder}/num.pdf")
    ...     pathlib.Path(folder, "num.pdf").read_bytes()[:4]
    b'%PDF'
    """
    from tfs.draw import output

    format_ = output.format_of(path)
    data = _render(subject, format_, standalone=standalone, **options)
    output.save(path, data, format_)


def _render(subject: Subject, format_: str, **options: Any) -> bytes:
    from tfs.draw.subjects import render

    return render(subject, format_, **options)
