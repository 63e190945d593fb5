"""Reading a DMRS (Copestake 2009) or an EDS (Oepen and Lønning 2006) as the MRS that it stands for.

    10000 [_the_q]; 10001 [_owl_n_1 x]; 10000:RSTR/H -> 10001;
        [ _the_q LBL: h1 ARG0: x3 RSTR: h4 BODY: h5 ] [ _owl_n_1 LBL: h2 ARG0: x3 ]   h4 qeq h2

PyDelphin parses the text. It has no conversion from EDS, and its conversion from DMRS puts the top on the first node
that looks like the top node. So an EDS is turned into a DMRS here, and one conversion serves both.
"""

from __future__ import annotations

import itertools
import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

from tfs.semantics.mrs.bridge import MRS, VARIABLE_NAME

_POSTS = ("EQ", "NEQ", "H", "HEQ")
_QUANTIFIER = re.compile(r"_q(?:_[^_]+)?$")
_ESCAPE = re.compile(r"\\(.)")


def read_dependencies(codec: Any, text: str, format: str) -> MRS:
    """Read a text with one of PyDelphin's codecs for DMRS or EDS. Raises `ValueError` for a graph that is faulty."""
    graph = _read_penman(codec, text) if format.endswith("penman") else codec.decode(text)
    if format == "edsjson":  # the codec sorts the nodes by their spans
        places = {name: place for place, name in enumerate(json.loads(text).get("nodes", ()))}
        graph.nodes.sort(key=lambda node: places[node.id])
    if not format.endswith(("json", "dmrx")):  # the other codecs leave the escapes in a string
        graph.surface = graph.surface and _ESCAPE.sub(r"\1", graph.surface)
        for node in graph.nodes:
            node.carg = node.carg and _ESCAPE.sub(r"\1", node.carg)
    return _from_eds(graph) if format.startswith("eds") else _from_dmrs(graph, {})


def _read_penman(codec: Any, text: str) -> Any:
    """Read a graph, and put its nodes back into the order that the numbers in their names show."""
    import penman

    triples = penman.decode(text).triples
    declared = [name for name, role, _ in triples if role == ":instance"]
    _check_nodes(declared, [value for _, role, value in triples if not role.islower()])
    is_dmrs = codec.__name__.endswith("dmrspenman")
    for name, role, value in triples:
        if value is None:
            raise ValueError(f"the predicate is missing in the node: {name}")
        if is_dmrs and not role.islower() and "-" not in role:
            raise ValueError(f"expected a link such as :ARG1-NEQ, found: {role}")
    graph = codec.from_triples(triples)
    names = dict(zip((node.id for node in graph.nodes), dict.fromkeys(name for name, _, _ in triples), strict=True))
    numbered = [node for node in graph.nodes if is_dmrs or node.id.startswith("_")]
    in_order = iter(sorted(numbered, key=lambda node: int(re.sub(r"\D", "", names[node.id]) or 0)))
    graph.nodes[:] = [next(in_order) if is_dmrs or node.id.startswith("_") else node for node in graph.nodes]
    for node in graph.nodes:
        node.predicate = _unquoted(node.predicate)
        node.properties = {key.upper(): _unquoted(value) for key, value in node.properties.items()}
    return graph


def _unquoted(text: str) -> str:
    return _ESCAPE.sub(r"\1", text[1:-1]) if text.startswith('"') else text


def _check_nodes(declared: Iterable[object], mentioned: Iterable[object]) -> None:
    names = set()
    for name in declared:
        if name in names:
            raise ValueError(f"two nodes have the same name: {name}")
        names.add(name)
    for name in mentioned:
        if name is not None and name not in names:
            raise ValueError(f"no node has the name: {name}")


def _from_eds(eds: Any) -> MRS:
    """An EDS says nothing of scope. So each node gets a label of its own, and only quantifiers get a restriction."""
    from delphin.dmrs import DMRS, Link, Node

    targets = [target for node in eds.nodes for target in node.edges.values()]
    _check_nodes([node.id for node in eds.nodes], [eds.top, *targets])
    numbers = {node.id: number for number, node in enumerate(eds.nodes, 1)}
    quantifiers = {node.id for node in eds.nodes if "BV" in node.edges}
    nodes, links, names = [], [], {}
    for node in eds.nodes:
        number, name = numbers[node.id], re.fullmatch(r"([a-z]+)\d{1,9}", node.id)
        sort = node.type or (name and name[1])
        if name and name[1] == sort:
            names[number] = node.id
        nodes.append(Node(number, node.predicate, sort, node.properties, node.carg, node.lnk))
        for role, target in node.edges.items():
            post = "H" if role == "BV" else "HEQ" if target in quantifiers else "NEQ"
            links.append(Link(number, numbers[target], "RSTR" if role == "BV" else role, post))
    top = numbers.get(eds.top)
    return _from_dmrs(DMRS(top, top, nodes, links, identifier=eds.identifier), names)


def _from_dmrs(dmrs: Any, names: Mapping[int, str]) -> MRS:
    """Convert a DMRS. `names` has the variables of those nodes whose variables already have names."""
    from delphin.mrs import EP, MRS, HCons

    ends = [end for link in dmrs.links for end in (link.start, link.end)]
    _check_nodes([node.id for node in dmrs.nodes], [dmrs.top, dmrs.index, *ends])
    taken = {int(found[2]) for name in names.values() if (found := VARIABLE_NAME.fullmatch(name))}
    numbers = (number for number in itertools.count() if number not in taken)

    def new(sort: str) -> str:
        return f"{sort}{next(numbers)}"

    top = None if dmrs.top is None else new("h")
    scopes = _scopes(dmrs)
    labels = {scope: new("h") for scope in dict.fromkeys(scopes.values())}
    # A quantifier whose restriction is open has no link, and is known only by its predicate.
    bound = {node.id: None for node in dmrs.nodes if not node.sortinfo and _QUANTIFIER.search(node.predicate)}
    bound |= {link.start: link.end for link in dmrs.links if link.role == "RSTR"}
    variables = {n.id: names.get(n.id) or new(n.type or "u") for n in dmrs.nodes if n.id not in bound}
    properties = {variables[node.id]: dict(node.properties) for node in dmrs.nodes if node.id not in bound}
    variables |= {quantifier: variables.get(noun) or new("x") for quantifier, noun in bound.items()}
    roles = {node.id: {"ARG0": variables[node.id]} for node in dmrs.nodes}
    hcons = [HCons.qeq(top, labels[scopes[dmrs.top]])] if top else []
    for link in dmrs.links:
        if link.post not in _POSTS:
            raise ValueError(f"expected EQ, NEQ, H or HEQ after the role of a link, found: {link.post}")
        if link.role in (None, "", "MOD") and link.post == "EQ":
            continue
        if not link.role or link.role in roles[link.start]:
            raise ValueError(f"each link needs a role of its own, unlike the {link.role or 'link'} of: {link.start}")
        value = labels[scopes[link.end]] if link.post.startswith("H") else variables[link.end]
        if link.post == "H":
            hcons.append(HCons.qeq(new("h"), value))
            value = hcons[-1].hi
        roles[link.start][link.role] = value
    relations = []
    for node in dmrs.nodes:
        if node.id in bound:
            roles[node.id] |= {role: new("h") for role in ("RSTR", "BODY") if role not in roles[node.id]}
        arguments = roles[node.id] | ({} if node.carg is None else {"CARG": node.carg})
        relations.append(EP(node.predicate, labels[scopes[node.id]], arguments, node.lnk, node.surface, node.base))
    index = variables.get(dmrs.index)
    return MRS(top, index, relations, hcons, [], properties, dmrs.lnk, dmrs.surface, dmrs.identifier)


def _scopes(dmrs: Any) -> dict[int, int]:
    """Map each node to one node of its scope, which is the set of nodes that EQ links join."""
    neighbours: dict[int, list[int]] = {node.id: [] for node in dmrs.nodes}
    for link in dmrs.links:
        if link.post == "EQ":
            neighbours[link.start].append(link.end)
            neighbours[link.end].append(link.start)
    scopes: dict[int, int] = {}
    for first in neighbours:
        todo = [first]
        while todo:
            if (node := todo.pop()) not in scopes:
                scopes[node] = first
                todo += neighbours[node]
    return scopes
