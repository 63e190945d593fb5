"""Turns an SVG figure into a PNG or a PDF. That needs `vl-convert`, which is large and therefore optional."""

from __future__ import annotations

from xml.etree import ElementTree

from tfs.errors import Error

_SCALE = 2
_LONGEST_SIDE = 8000
"""A PNG is scaled down to so many pixels, so that it fits in memory."""


def convert(svg: str, format_: str) -> bytes:
    """Return an SVG document as `png` or `pdf`. Raises `tfs.Error` if the converter is missing or fails."""
    try:
        import vl_convert
    except ImportError:
        hint = "install it with pip install 'tfs-transfer[pictures]', or draw it as SVG"
        raise Error(f"this picture as {format_.upper()} needs the package vl-convert-python; {hint}") from None
    size = ElementTree.fromstring(svg).attrib
    scale = min(_SCALE, _LONGEST_SIDE / max(int(size["width"]), int(size["height"])))
    try:
        return bytes(vl_convert.svg_to_png(svg, scale=scale) if format_ == "png" else vl_convert.svg_to_pdf(svg))
    except ValueError as error:
        raise Error(f"the picture could not be drawn as {format_.upper()}: {error}") from None
