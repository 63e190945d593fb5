"""The output of a pass: the target sides of the applied rules, and what no rule consumed. Compiled."""

from __future__ import annotations

from collections.abc import Sequence

from tfs.transfer.mint.compile import share_unrevised
from tfs.transfer.mint.frame import Application, Frame
from tfs.transfer.mint.scope import keep_scope
from tfs.transfer.mint.spans import give_spans


def output_of(frame: Frame, applications: Sequence[Application]) -> dict[int, int] | None:
    """The relations that are left, each with the set of those that it came of.

    None if a changed index cannot take what other rules have since said of it.
    """
    workspace = frame.workspace
    takers: list[Application | None] = [None] * len(frame.relations)
    changing, moving = [], []
    for one in applications:
        for number in one.match.relations:
            takers[number] = one
        if one.match.rule.changes:
            changing.append(one)
        if one.match.rule.moves_scope:
            moving.append(one)
        if one.match.rule.spanning:
            give_spans(frame, one)
    parents: dict[int, int] = {}
    for number, relation in enumerate(frame.relations):
        taker = takers[number]
        if taker is None:
            parents.setdefault(workspace.find(relation), 1 << number)
        elif number == min(taker.match.relations):
            for offset in taker.match.rule.targets:
                parents.setdefault(workspace.find(taker.base + offset), taker.match.mask)

    if changing and not _change_indices(frame, frame.best_first(changing) if _compete(frame, changing) else changing):
        return None
    for dropped in keep_scope(frame, list(parents), moving) if moving else ():
        del parents[dropped]
    return parents


def _compete(frame: Frame, applications: list[Application]) -> bool:
    """Whether two applications change the same node. Only then does their order matter, which is costly to fix."""
    changers: dict[int, Application] = {}
    for one in applications:
        for change in one.match.rule.changes:
            for offset in () if change.copies else (change.old, change.new):
                if changers.setdefault(frame.workspace.find(one.base + offset), one) is not one:
                    return True
    return False


def _change_indices(frame: Frame, applications: Sequence[Application]) -> bool:
    """Carry out each `with` on a node that is not a relation. Where two replace one feature, the better rule wins."""
    workspace = frame.workspace
    changes = [
        (one.base + change.old, one.base + change.new, change.features)
        for one in reversed(applications)
        for change in one.match.rule.changes
        if not change.copies
    ]
    if not all(share_unrevised(workspace, *change) for change in changes):
        return False
    for old, new, features in changes:
        for feature in features:
            workspace.replace(old, feature, workspace.value(new, feature))
    for old, new, _ in changes:
        workspace.redirect(new, old)
    return True
