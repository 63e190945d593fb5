"""The output of a pass: the target sides of the applied rules, and what no rule consumed."""

from __future__ import annotations

from collections.abc import Sequence

from tfs.transfer.compile import share_unrevised
from tfs.transfer.frame import Application, Frame
from tfs.transfer.scope import keep_scope


def output_of(frame: Frame, applications: Sequence[Application]) -> dict[int, int] | None:
    """The relations that are left, each with the set of those that it came of.

    None if a changed index cannot take what other rules have since said of it.
    """
    workspace = frame.workspace
    by_first_relation = {min(one.match.relations): one for one in applications}
    consumed = {number for one in applications for number in one.match.relations}
    parents: dict[int, int] = {}
    for number, relation in enumerate(frame.relations):
        if number not in consumed:
            parents.setdefault(workspace.find(relation), 1 << number)
        elif number in by_first_relation:
            application = by_first_relation[number]
            for offset in application.match.rule.targets:
                parents.setdefault(workspace.find(application.base + offset), application.match.mask)

    special = [one for one in applications if one.match.rule.moves_scope or one.match.rule.changes]
    if special:
        special = _best_first(frame, special)
        if not _change_indices(frame, special):
            return None
        for dropped in keep_scope(frame, list(parents), [one for one in special if one.match.rule.moves_scope]):
            del parents[dropped]
    return parents


def _best_first(frame: Frame, applications: list[Application]) -> list[Application]:
    ties = len({one.match.rule for one in applications}) < len(applications)

    def key(application: Application) -> tuple[int, int, int, list[int]]:
        heading = application.match.rule.heading
        return -heading.rank[0], -heading.rank[1], heading.number, frame.tie_break(application.match) if ties else []

    return sorted(applications, key=key)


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
