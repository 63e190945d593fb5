"""SVG pictures from `tfs.draw`, prepared for embedding in an HTML page."""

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
    """Draw the source and the target of a result, linked by the rules that applied."""
    return _inline(draw.svg(result, style="transfer"))


def scope_graph(representation: Representation) -> Markup | None:
    """Draw the scope graph. Return None if it has no edge or Graphviz fails, since the matrices show the same facts."""
    try:
        return _inline(draw.svg(representation, style="scope")) if scope_graphs.read(representation).edges else None
    except Error:
        return None


def _inline(document: str) -> Markup:
    """Strip the XML prolog and namespaces, and the identifiers that Graphviz would repeat in every picture."""
    root = ElementTree.fromstring(_NOT_IN_XML.sub("\ufffd", document))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib.pop("id", None)
    return Markup(ElementTree.tostring(root, encoding="unicode"))
