"""What a production asks of the generator's input, worked out once, since most inputs offer it nothing."""

from __future__ import annotations

from typing import NamedTuple

from tfs.grammar.derivation import Derivation, Item
from tfs.grammar.interface import Semantics
from tfs.grammar.productions import Production
from tfs.structure.kernel import Workspace

# Names and numbers get new productions with each input, so an endless stream must not keep them all.
_MOST_REMEMBERED = 5000


class RequiredRelations(NamedTuple):
    """The relations that a production realises, and those that trigger it. Nodes are offsets in its graph."""

    places: tuple[int, ...]
    """Which of its relations are no constraints."""
    patterns: tuple[int, ...]
    triggers: tuple[int, ...]
    predicates: tuple[int, ...]
    """Those of the patterns, and then those of the triggers."""


class Memory:
    """What holds of productions for all inputs."""

    def __init__(self) -> None:
        self.demands: dict[Production, RequiredRelations] = {}
        self.items: dict[tuple[Production, float], list[Item]] = {}
        """The items of the productions that demand nothing, for each extra weight."""
        self.words: dict[tuple[Production, float], list[Derivation]] = {}
        """The words that those items make."""

    def learn(self, workspace: Workspace, semantics: Semantics, production: Production) -> RequiredRelations:
        if len(self.demands) >= _MOST_REMEMBERED:
            self.demands, self.items, self.words = {}, {}, {}
        demands = self.demands[production] = _demands_of(workspace, semantics, production)
        return demands


def _demands_of(workspace: Workspace, semantics: Semantics, production: Production) -> RequiredRelations:
    mark, parts = workspace.mark(), production.parts
    base = workspace.copy_in(production.graph)
    places = [n for n, offset in enumerate(parts.relations) if not semantics.is_constraint(workspace, base + offset)]
    patterns = [parts.relations[place] for place in places]
    triggers = [node - base for node in semantics.triggers(workspace, base + parts.mother)]
    predicates = [semantics.predicate(workspace, base + offset) for offset in patterns + triggers]
    workspace.undo(mark)
    return RequiredRelations(tuple(places), tuple(patterns), tuple(triggers), tuple(predicates))
