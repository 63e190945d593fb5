"""Finding the axioms that make a type empty, for the error message."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from tfs.hierarchy.axioms import Axiom, Name
from tfs.hierarchy.model import Model


def responsible_axioms(
    name: Name, components: dict[Name, int], axioms: Sequence[Axiom], languages: Sequence[str], limit: int
) -> list[Axiom]:
    """Return a minimal set of axioms under which `name` denotes no object."""

    def empties(chosen: list[Axiom]) -> bool:
        names = [name, *(other for axiom in chosen for other in axiom.names())]
        model = Model({other: components[other] for other in names}, chosen, languages, limit)
        return model.algebra.meet(model.sets[name], model.universe).is_empty

    candidates = _nearest_first(name, axioms)
    needed: list[Axiom] = []
    while candidates and not empties(needed):
        # The last axiom of the shortest sufficient prefix is needed, and those after it are not.
        low, high = 0, 1
        while high < len(candidates) and not empties(needed + candidates[:high]):
            low, high = high, min(2 * high, len(candidates))
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if empties(needed + candidates[:middle]) else (middle, high)
        needed.append(candidates[high - 1])
        candidates = candidates[: high - 1]
    return [axiom for axiom in axioms if axiom in needed]


def _nearest_first(name: Name, axioms: Sequence[Axiom]) -> list[Axiom]:
    """Return the axioms connected to `name`, the nearest first. The many that only add a leaf type come last."""
    about: dict[Name, list[Axiom]] = defaultdict(list)
    for axiom in axioms:
        for other in axiom.names():
            about[other].append(axiom)
    found: dict[Axiom, None] = {}
    queue, seen = [name], {name}
    for current in queue:
        for axiom in about[current]:
            if axiom not in found:
                found[axiom] = None
                new = [other for other in axiom.names() if other not in seen]
                seen.update(new)
                queue += new

    def adds_leaf(axiom: Axiom) -> bool:
        whole = axiom.whole
        return (
            axiom.kind in ("subtype", "member") and isinstance(whole, Name) and whole != name and len(about[whole]) == 1
        )

    return sorted(found, key=adds_leaf)
