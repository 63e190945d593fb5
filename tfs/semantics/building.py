"""Builds a representation from relations that a program gives as structures or as dicts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from itertools import islice

from tfs.errors import DataError
from tfs.semantics.representation import Representation
from tfs.structure.from_data import graph_of
from tfs.structure.graph import decode
from tfs.structure.joining import joined
from tfs.structure.kernel import ATOM
from tfs.structure.lineage import lineage_of
from tfs.structure.lists import elements
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure
from tfs.text.sizes import check_relations


def is_json(text: str) -> bool:
    """Return whether a text looks as `Representation.to_json` writes it, and not like the JSON of an MRS."""
    return re.match(r'\ufeff?\s*(?:\[\s*\]\s*$|(?=[\[{]\s*["{]).*?"_type"\s*:)', text, re.DOTALL) is not None


def representation_of(signature: Signature, relations: Iterable[object], language: str | None) -> Representation:
    """Return the representation of some relations, or of a dict or a structure that is a list of relations.

    Raises:
        DataError: The data is no closed list of relations of this grammar, or two changes contradict each other.
    """
    members = [] if isinstance(relations, Mapping) else list(islice(relations, signature.limits.relations + 1))
    check_relations(len(members), signature.limits)
    graph, lineage = graph_of(signature, relations if isinstance(relations, Mapping) else members, language)
    nodes, hierarchy = decode(graph), signature.hierarchy
    items, end = elements(nodes)
    if not hierarchy.subsumes(hierarchy.null, signature.proper_type(nodes[end].type)):
        raise DataError((), "a representation is a closed list of relations", "put a single relation into a list")
    check_relations(len(items), signature.limits)
    for number, item in enumerate(items):
        if nodes[item].type >= ATOM or hierarchy.subsumes(hierarchy.list, nodes[item].type):
            raise DataError((number,), "expected a relation", "a relation is a structure or a dict with a _type")
    structure = FeatureStructure(signature, joined(signature, graph, lineage))
    places = [_place_in_representation(member) for member in members]
    spans = [place and (place[0].spans[place[1] : place[1] + 1] or [None])[0] for place in places]
    sources = list({id(place[0]): place[0] for place in places if place}.values())
    assumed = {source.assumed_language for source in sources}
    return Representation(
        structure,
        spans if any(spans) else (),
        assumed.pop() if len(assumed) == 1 else None,
        sources[0].original if len(sources) == 1 else None,
    )


def _place_in_representation(relation: object) -> tuple[Representation, int] | None:
    """Return the representation that a relation or its original was taken from, and the relation's number there."""
    original = lineage_of(relation).sources.get(0) if isinstance(relation, FeatureStructure) else None
    return getattr(original, "membership", None)
