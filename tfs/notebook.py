"""The hooks by which objects show themselves in a Jupyter notebook.

A class says `_repr_svg_ = notebook.as_svg`. The code that draws stands in a higher layer than the objects that are
drawn, so this is the only module that imports upwards, and it does so only when a notebook asks for a picture.
"""

from __future__ import annotations

from typing import Any


def as_svg(subject: Any) -> str:
    """Return a picture of `subject` as SVG."""
    from tfs import draw

    return draw.svg(subject)


def as_html(subject: Any) -> str:
    """Return an interactive view of `subject` as HTML."""
    from tfs import report

    return report.fragment(subject)
