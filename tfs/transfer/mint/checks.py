"""Checking that a result is complete, and finding the rule to blame if it is not.

A result is incomplete if it has an untranslated relation, if it embeds a handle that has lost all its relations, or if
relations that were connected in the source have become disconnected.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from tfs.errors import enumeration
from tfs.hierarchy.bitsets import bits, union
from tfs.structure.lists import make_list
from tfs.transfer.mint.backjumping import DeadEnd
from tfs.transfer.mint.pass_state import Application, PassState
from tfs.transfer.results import Problem


def untranslated(last: PassState) -> list[Problem]:
    """Return a problem for each source-language relation that is left, and for each in the wrong language."""
    name_of = last.direction.semantic_features.name
    names = (name_of(last.workspace, last.relations[number]) for number in sorted(last.due - last.wrong_language))
    limit = "".join(f" ({warning})" for warning in warnings(last))
    problems = [Problem("untranslated", f"no rule translates {name}{limit}", (name,)) for name in names]
    return list(dict.fromkeys([*(_wrong_language(last, number) for number in sorted(last.wrong_language)), *problems]))


def warnings(last: PassState) -> list[str]:
    """Return a message if the search for laws stopped at its limit on the way to a result."""
    if not any(state.law_depth_reached for state in last.lineage()):
        return []
    depth = last.run.limits.law_depth
    return [f"sequences of laws were tried only up to the limit law_depth={depth}, so a better rule may be missed"]


def _wrong_language(last: PassState, number: int) -> Problem:
    direction = last.direction
    assert direction.languages is not None
    name = direction.semantic_features.name(last.workspace, last.relations[number])
    language, (source, target) = direction.language_of(last.matcher.predicates[number]), direction.languages
    message = f"{name} is a predicate of {language}, but the transfer is from {source} to {target}"
    message += "; if the whole input is in that language, change the direction" if language == target else ""
    return Problem("untranslated", message, (name,))


def damage(last: PassState, components: Sequence[int], dead_end: DeadEnd) -> list[Problem]:
    """Return the lost handles and connections, given the source's `components`. Record the causes in `dead_end`."""
    return list(dict.fromkeys([*_lost_handles(last, dead_end), *_lost_connections(last, components, dead_end)]))


def _lost_handles(last: PassState, dead_end: DeadEnd) -> Iterator[Problem]:
    workspace, features = last.workspace, last.direction.semantic_features
    emptiers: dict[int, list[tuple[PassState, Application, int]]] = {}  # for each handle, what consumed its relations
    for state, application in last.derivation():
        if application.match.rule.moves_scope:
            for number in application.match.relations:
                handle = features.handle(workspace, state.relations[number])
                emptiers.setdefault(handle, []).append((state, application, number))
    if not emptiers:
        return
    for relation in last.relations:
        emptiers.pop(features.handle(workspace, relation), None)
    if not emptiers or emptiers.keys().isdisjoint(workspace.reachable(make_list(workspace, last.relations))):
        return
    for number, relation in enumerate(last.relations):
        for holder, feature, value in features.roles(workspace, relation):
            if value in emptiers:
                dead_end.masks[last.level] |= 1 << number
                for state, application, _ in emptiers[value]:
                    dead_end.masks[state.level] |= application.match.mask
                    _blame_neighbours(state, application, dead_end)
                state, application, gone = emptiers[value][-1]
                names = features.name(workspace, relation), features.name(workspace, state.relations[gone])
                role, rule = features.role_name(workspace, holder, feature), application.match.rule
                message = f"the handle in {role} of {names[0]} has lost all its relations, the last being {names[1]}"
                yield Problem("lost-handle", message, names, rule.name, rule.position)


def _blame_neighbours(state: PassState, application: Application, dead_end: DeadEnd) -> None:
    """Blame the nearby matches that change scope, since they decide if an emptied handle has a replacement."""
    workspace = state.workspace
    nodes = {node for number in application.match.relations for node in workspace.reachable(state.relations[number])}
    for match in state.matches:
        shared = (nodes.intersection(workspace.reachable(state.relations[number])) for number in match.relations)
        if match.rule.moves_scope and any(shared):
            dead_end.masks[state.level] |= match.mask


def _lost_connections(last: PassState, components: Sequence[int], dead_end: DeadEnd) -> Iterator[Problem]:
    workspace, features = last.workspace, last.direction.semantic_features
    labels = workspace.components(last.relations)
    if not any(labels):
        return
    origins = last.origins(components)
    pieces: dict[int, dict[int, int]] = {}
    for number, label in enumerate(labels):
        for component in bits(origins[number]):
            pieces.setdefault(component, {}).setdefault(label, number)
    scattered = [component for component, firsts in pieces.items() if len(firsts) > 1]
    intact = _intact(last, components, labels) if scattered else set()
    for component in scattered:
        if component in intact:
            continue
        firsts = pieces[component]
        cuts = []
        for state, application in last.derivation():
            origins = state.origins(components)
            is_involved = any(origins[number] >> component & 1 for number in application.match.relations)
            if is_involved and _disconnects(state, application):
                cuts.append((state, application))
                dead_end.masks[state.level] |= application.match.mask
        for state in last.lineage():
            for match in state.matches:  # another choice could drop a detached piece, or reconnect it
                if not cuts or not match.rule.targets or match.rule.bindings or len(match.relations) > 1:
                    dead_end.masks[state.level] |= match.mask
        names = tuple(features.name(workspace, last.relations[number]) for number in firsts.values())
        message = f"{enumeration(names)} are no longer connected"
        rule = _likeliest(cuts, dict(zip(last.relations, labels, strict=True))).match.rule if cuts else None
        yield Problem("disconnected", message, names, rule.name if rule else None, rule.position if rule else None)


def _intact(last: PassState, components: Sequence[int], labels: Sequence[int]) -> set[int]:
    """Return the source components that still form one piece of the output. `labels` gives each relation's piece.

    That piece must hold a descendant of each source relation that has any, and all other descendants too. There are two
    exceptions: a rule that consumes relations of several components need not connect all that it produces, and a
    relation without features cannot be connected.
    """
    ancestors = [1 << number for number in range(len(components))]
    for state in last.lineage()[1:]:
        ancestors = [union(ancestors[parent] for parent in bits(parents)) for parents in state.parents]
    pieces_of_descendants: dict[int, set[int]] = defaultdict(set)
    requirements: list[tuple[int, set[int]]] = []
    for relation, label, own, origins in zip(last.relations, labels, ancestors, last.origins(components), strict=True):
        for ancestor in bits(own):
            pieces_of_descendants[ancestor].add(label)
        if origins.bit_count() == 1 and len(last.workspace.reachable(relation)) > 1:
            requirements.append((origins.bit_length() - 1, {label}))
    requirements += [(components[ancestor], pieces) for ancestor, pieces in pieces_of_descendants.items()]
    possible: dict[int, set[int]] = {}
    for component, pieces in requirements:
        possible[component] = possible.get(component, pieces) & pieces
    return {component for component, pieces in possible.items() if pieces}


def _disconnects(state: PassState, application: Application) -> bool:
    """Return whether a rule's output is disconnected, or lacks a node that its input shared with another relation."""
    workspace, targets = state.workspace, application.targets()
    dropped = {node for number in application.match.relations for node in workspace.reachable(state.relations[number])}
    dropped.difference_update(*map(workspace.reachable, targets))
    others = (relation for number, relation in enumerate(state.relations) if number not in application.match.relations)
    drops_link = bool(dropped) and any(dropped.intersection(workspace.reachable(other)) for other in others)
    return drops_link or any(workspace.components(targets))


def _likeliest(cuts: Sequence[tuple[PassState, Application]], labels: dict[int, int]) -> Application:
    """Return the application whose nodes have ended up in the most pieces, as the likeliest cause."""
    workspace = cuts[0][0].workspace
    piece_of = {node: label for relation, label in labels.items() for node in workspace.reachable(relation)}
    spread: Counter[Application] = Counter()
    for state, application in cuts:
        roots = [*application.targets(), *(state.relations[number] for number in application.match.relations)]
        nodes = (node for root in roots for node in workspace.reachable(root))
        spread[application] = len({piece_of[node] for node in nodes if node in piece_of})
    return spread.most_common(1)[0][0]
