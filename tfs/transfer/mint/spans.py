"""Giving a new relation of an MRS the span in the sentence (`LNK`) of the relations that it replaces."""

from __future__ import annotations

import re
from collections.abc import Sequence

from tfs.structure.kernel import Workspace
from tfs.transfer.mint.pass_state import Application, PassState

_RANGE = re.compile(r"<(\d{1,18})([:#])(\d{1,18})>")
_TOKENS = re.compile(r"<\d{1,18}(?: +\d{1,18})*>")


def joined(spans: Sequence[str]) -> str:
    """Return the least span that covers some spans of characters, chart vertices or tokens, or else the first.

    The span `<-1:-1>` means that a relation has no place in the sentence.

    >>> joined(["<4:8>", "<-1:-1>", "<0:3>"]), joined(["<2#3>", "<0#1>"]), joined(["<3 4>", "<1>"])
    ('<0:8>', '<0#3>', '<1 3 4>')
    """
    ranges = [found for span in spans if (found := _RANGE.fullmatch(span))]
    if ranges:
        alike = [span for span in ranges if span[2] == ranges[0][2]]
        return f"<{min(int(span[1]) for span in alike)}{alike[0][2]}{max(int(span[3]) for span in alike)}>"
    tokens = {int(token) for span in spans if _TOKENS.fullmatch(span) for token in span[1:-1].split()}
    return f"<{' '.join(map(str, sorted(tokens)))}>" if tokens else spans[0]


def give_spans(state: PassState, application: Application) -> None:
    """Give a rule's new relations the span of the relations that it drops or, if it drops none, that it keeps."""
    workspace, features, rule = state.workspace, state.direction.semantic_features, application.match.rule
    kept = {*rule.targets, *(change.old for change in rule.changes if change.copies)}
    replaced = [offset for offset in rule.sources if offset not in kept] or rule.sources
    placed = [
        (span, application.base + offset)
        for offset in replaced
        if (span := _text(workspace, application.base + offset, features.span)) is not None
        and features.handle(workspace, application.base + offset) >= 0
    ]
    if not placed:
        return
    whole = joined([span for span, _ in placed])
    first_span = _text(workspace, application.base + rule.sources[0], features.span)
    first_surface = workspace.value(application.base + rule.sources[0], features.surface)
    for place in rule.spanning:
        relation = application.base + rule.targets[place]
        if workspace.is_fixed(relation) or features.handle(workspace, relation) < 0:
            continue
        workspace.replace(relation, features.span, workspace.create(workspace.signature.atom(whole)))
        if whole != first_span and workspace.value(relation, features.surface) == first_surface:
            workspace.replace(relation, features.surface, _surface(state, placed))


def _surface(state: PassState, placed: Sequence[tuple[str, int]]) -> int:
    """Create a string node with the words of some relations in sentence order, unless a word is unknown."""
    workspace, signature = state.workspace, state.workspace.signature
    words = {span: _text(workspace, relation, state.direction.semantic_features.surface) for span, relation in placed}
    if None in words.values():
        return workspace.create(signature.hierarchy.string)
    in_order = sorted(words, key=lambda span: [int(number) for number in re.findall(r"\d{1,18}", span)])
    return workspace.create(signature.atom(" ".join(str(words[span]) for span in in_order)))


def _text(workspace: Workspace, relation: int, feature: int) -> str | None:
    node = workspace.value(relation, feature)
    value = None if node < 0 else workspace.signature.value_of(workspace.type_of(node))
    return value if isinstance(value, str) else None
