"""The figure of a clash: the two structures, with the path to it marked in each."""

from __future__ import annotations

from tfs.draw.figures import Band, Figure, Joint, View, cut, fitted
from tfs.draw.matrix import Value
from tfs.errors import Error, UnificationError
from tfs.structure.structure import FeatureStructure


def of_structures(a: FeatureStructure, b: FeatureStructure, view: View) -> Figure:
    """Raises `tfs.Error` if the two unify."""
    try:
        a.unified(b)
    except UnificationError as error:
        return of_error(error, view)
    raise Error("the two structures unify, so there is no clash to draw")


def of_error(error: UnificationError, view: View) -> Figure:
    """An error that does not know its structures, as after pickling, shows its path and its two types."""
    figure = Figure(faults=[error.message])
    figure.notes += [f"{note.position}: {note.message}" if note.position else note.message for note in error.notes]
    if error.operands is None:
        sides = [_skeleton(error.path, type_, view) for type_ in error.types or ("", "")]
    else:
        signature, a, b, at = error.operands
        outer = signature.path_names(at)
        inner = error.path[len(outer) :] if error.path[: len(outer)] == outer else None
        sides = [
            fitted(FeatureStructure(signature, a), view, figure, error.path),
            fitted(FeatureStructure(signature, b), view, figure, inner),
        ]
        if outer:
            figure.headings = "", f"at {'.'.join(outer)}"
    figure.bands.append(Band(sides[:1], [Joint("&", is_fault=True)], sides[1:]))
    return figure


def _skeleton(path: tuple[str, ...], type_: str, view: View) -> Value:
    value = Value("atom", type_, mark="end")
    for feature in reversed(path):
        value.feature = feature
        value.parent = Value("matrix", children=[value], mark="path")
        value = value.parent
    cut(value, view.deepest)
    return value
