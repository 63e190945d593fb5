"""The figure of a failed unification: both structures side by side, with the path to the clash marked in each."""

from __future__ import annotations

from tfs.draw.figures import Connector, Figure, Panel, ViewOptions, fit_matrix, truncate
from tfs.draw.matrix import Value
from tfs.errors import Error, UnificationError
from tfs.structure.structure import FeatureStructure


def of_structures(a: FeatureStructure, b: FeatureStructure, view: ViewOptions) -> Figure:
    """Return the figure of two structures that clash. Raises `tfs.Error` if they unify."""
    try:
        a.unified(b)
    except UnificationError as error:
        return of_error(error, view)
    raise Error("the two structures unify, so there is no clash to draw")


def of_error(error: UnificationError, view: ViewOptions) -> Figure:
    """Return the figure of an error. An unpickled error has lost its structures, and shows only its path and types."""
    figure = Figure(errors=[error.message])
    figure.notes += [f"{note.position}: {note.message}" if note.position else note.message for note in error.notes]
    if error.operands is None:
        sides = [_skeleton(error.path, type_, view) for type_ in error.types or ("", "")]
    else:
        signature, a, b, at = error.operands
        outer = signature.path_names(at)
        inner = error.path[len(outer) :] if error.path[: len(outer)] == outer else None
        sides = [
            fit_matrix(FeatureStructure(signature, a), view, figure, error.path),
            fit_matrix(FeatureStructure(signature, b), view, figure, inner),
        ]
        if outer:
            figure.headings = "", f"at {'.'.join(outer)}"
    figure.panels.append(Panel(sides[:1], [Connector("&", is_error=True)], sides[1:]))
    return figure


def _skeleton(path: tuple[str, ...], type_: str, view: ViewOptions) -> Value:
    value = Value("atom", type_, mark="end")
    for feature in reversed(path):
        value.feature = feature
        value.parent = Value("matrix", children=[value], mark="path")
        value = value.parent
    truncate(value, view.max_nesting)
    return value
