"""What makes a result incomplete, and which rule is to blame."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from tfs.errors import enumeration
from tfs.hierarchy.bitsets import bits, union
from tfs.structure.lists import make_list
from tfs.transfer.mint.conflict import Conflict
from tfs.transfer.mint.frame import Application, Frame
from tfs.transfer.results import Problem


def untranslated(last: Frame) -> list[Problem]:
    """A problem for each predicate of the source language that is left, and for each of another in the input."""
    name_of, limit = last.direction.vocabulary.name, ""
    names = (name_of(last.workspace, last.relations[number]) for number in sorted(last.due - last.strays))
    if any(frame.law_depth_reached for frame in last.lineage()):
        limit = f" (chains of laws were tried up to the limit law_depth={last.run.limits.law_depth})"
    problems = [Problem("untranslated", f"no rule translates {name}{limit}", (name,)) for name in names]
    return list(dict.fromkeys([*(_wrong_language(last, number) for number in sorted(last.strays)), *problems]))


def _wrong_language(last: Frame, number: int) -> Problem:
    direction = last.direction
    assert direction.languages is not None
    name = direction.vocabulary.name(last.workspace, last.relations[number])
    language, (source, target) = direction.language_of(last.matcher.predicates[number]), direction.languages
    message = f"{name} is a predicate of {language}, but the transfer is from {source} to {target}"
    message += "; if the whole input is in that language, change the direction" if language == target else ""
    return Problem("untranslated", message, (name,))


def damage(last: Frame, components: Sequence[int], conflict: Conflict) -> list[Problem]:
    """Lost handles and lost connections. `components` are those of the input; `conflict` takes up the causes."""
    frames = last.lineage()
    return list(dict.fromkeys([*_lost_handles(frames, conflict), *_lost_connections(frames, components, conflict)]))


def _applications(frames: Sequence[Frame]) -> Iterator[tuple[Frame, Application]]:
    """Each application, with the frame that it was applied to."""
    return ((frame, one) for frame, after in itertools.pairwise(frames) for one in after.made_by)


def _lost_handles(frames: Sequence[Frame], conflict: Conflict) -> Iterator[Problem]:
    last = frames[-1]
    workspace, vocabulary = last.workspace, last.direction.vocabulary
    emptiers: dict[int, list[tuple[Frame, Application, int]]] = {}
    for frame, after in itertools.pairwise(frames):
        for application in after.made_by:
            for number in application.match.relations if application.match.rule.moves_scope else ():
                handle = vocabulary.handle(workspace, frame.relations[number])
                emptiers.setdefault(handle, []).append((frame, application, number))
    if not emptiers:
        return
    for relation in last.relations:
        emptiers.pop(vocabulary.handle(workspace, relation), None)
    if not emptiers or emptiers.keys().isdisjoint(workspace.reachable(make_list(workspace, last.relations))):
        return
    for number, relation in enumerate(last.relations):
        for holder, feature, value in vocabulary.roles(workspace, relation):
            if value in emptiers:
                conflict.masks[last.level] |= 1 << number
                for frame, application, _ in emptiers[value]:
                    conflict.masks[frame.level] |= application.match.mask
                    _blame_neighbours(frame, application, conflict)
                frame, application, gone = emptiers[value][-1]
                names = vocabulary.name(workspace, relation), vocabulary.name(workspace, frame.relations[gone])
                feature_name, rule = vocabulary.role_name(workspace, holder, feature), application.match.rule
                message = (
                    f"the handle in {feature_name} of {names[0]} has lost all its relations, the last being {names[1]}"
                )
                yield Problem("lost-handle", message, names, rule.name, rule.position)


def _blame_neighbours(frame: Frame, application: Application, conflict: Conflict) -> None:
    """Whether an emptied handle has just one heir depends on what the other rules do to the handles below it."""
    workspace = frame.workspace
    nodes = {node for number in application.match.relations for node in workspace.reachable(frame.relations[number])}
    for match in frame.matches:
        if match.rule.moves_scope and any(
            nodes.intersection(workspace.reachable(frame.relations[n])) for n in match.relations
        ):
            conflict.masks[frame.level] |= match.mask


def _lost_connections(frames: Sequence[Frame], components: Sequence[int], conflict: Conflict) -> Iterator[Problem]:
    last = frames[-1]
    workspace, vocabulary = last.workspace, last.direction.vocabulary
    labels = workspace.components(last.relations)
    if not any(labels):
        return
    origins = last.origins(components)
    pieces: dict[int, dict[int, int]] = {}
    for number, label in enumerate(labels):
        for component in bits(origins[number]):
            pieces.setdefault(component, {}).setdefault(label, number)
    scattered = [component for component, firsts in pieces.items() if len(firsts) > 1]
    intact = _intact(frames, components, labels) if scattered else set()
    for component in scattered:
        if component in intact:
            continue
        firsts = pieces[component]
        cuts = []
        for frame, application in _applications(frames):
            origins = frame.origins(components)
            if any(origins[n] >> component & 1 for n in application.match.relations) and _cuts(frame, application):
                cuts.append((frame, application))
                conflict.masks[frame.level] |= application.match.mask
        for frame in frames:
            for match in frame.matches:  # these could drop a stray piece, or tie it on again
                if not cuts or not match.rule.targets or match.rule.bindings or len(match.relations) > 1:
                    conflict.masks[frame.level] |= match.mask
        names = tuple(vocabulary.name(workspace, last.relations[number]) for number in firsts.values())
        message = f"{enumeration(names)} are no longer connected"
        rule = _likeliest(cuts, dict(zip(last.relations, labels, strict=True))).match.rule if cuts else None
        yield Problem("disconnected", message, names, rule.name if rule else None, rule.position if rule else None)


def _intact(frames: Sequence[Frame], components: Sequence[int], labels: Sequence[int]) -> set[int]:
    """The connected parts of the input that still hang together in one piece of the output. `labels` are the pieces.

    That piece must hold an heir of each relation of the part that has any. It must also hold all other heirs, with two
    exceptions. A rule that takes relations from several parts need not connect all that it makes, and a relation
    without a node to share cannot be connected.
    """
    last = frames[-1]
    ancestors = [1 << number for number in range(len(components))]
    for frame in frames[1:]:
        ancestors = [union(ancestors[parent] for parent in bits(parents)) for parents in frame.parents]
    pieces_of_heirs: dict[int, set[int]] = defaultdict(set)
    demands: list[tuple[int, set[int]]] = []
    for relation, label, own, origins in zip(last.relations, labels, ancestors, last.origins(components), strict=True):
        for ancestor in bits(own):
            pieces_of_heirs[ancestor].add(label)
        if origins.bit_count() == 1 and len(last.workspace.reachable(relation)) > 1:
            demands.append((origins.bit_length() - 1, {label}))
    demands += [(components[ancestor], pieces) for ancestor, pieces in pieces_of_heirs.items()]
    possible: dict[int, set[int]] = {}
    for component, pieces in demands:
        possible[component] = possible.get(component, pieces) & pieces
    return {component for component, pieces in possible.items() if pieces}


def _cuts(frame: Frame, application: Application) -> bool:
    """Whether a rule's output falls apart, or lacks a node that its input shared with another relation."""
    workspace, targets = frame.workspace, application.targets()
    dropped = {node for number in application.match.relations for node in workspace.reachable(frame.relations[number])}
    dropped.difference_update(*map(workspace.reachable, targets))
    others = (relation for number, relation in enumerate(frame.relations) if number not in application.match.relations)
    return any(workspace.components(targets)) or any(
        dropped.intersection(workspace.reachable(one)) for one in others if dropped
    )


def _likeliest(cuts: Sequence[tuple[Frame, Application]], labels: dict[int, int]) -> Application:
    """The application whose nodes have ended up in the most pieces."""
    workspace = cuts[0][0].workspace
    piece_of = {node: label for relation, label in labels.items() for node in workspace.reachable(relation)}
    spread: Counter[Application] = Counter()
    for frame, application in cuts:
        roots = [*application.targets(), *(frame.relations[number] for number in application.match.relations)]
        spread[application] = len(
            {piece_of[node] for root in roots for node in workspace.reachable(root) if node in piece_of}
        )
    return spread.most_common(1)[0][0]
