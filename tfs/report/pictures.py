"""The pictures of `tfs.draw`, made fit to stand inside a page."""

from __future__ import annotations

import re
from xml.etree import ElementTree

from markupsafe import Markup

from tfs import draw
from tfs.draw import scope_graphs
from tfs.errors import Error
from tfs.semantics.representation import Representation
from tfs.transfer.results import Result

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def side_by_side(result: Result) -> Markup:
    """Source and target, joined by the rules."""
    return _inline(draw.svg(result, style="transfer"))


def scope_graph(representation: Representation) -> Markup | None:
    """None if no handle lies below another, or if there is no Graphviz: the matrices say the same."""
    try:
        return _inline(draw.svg(representation, style="scope")) if scope_graphs.read(representation).edges else None
    except Error:
        return None


def _inline(document: str) -> Markup:
    """HTML needs no prolog and no namespace, and Graphviz's identifiers would repeat from picture to picture."""
    root = ElementTree.fromstring(_NOT_IN_XML.sub("\ufffd", document))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib.pop("id", None)
    return Markup(ElementTree.tostring(root, encoding="unicode"))
