"""The keys by which the values of a match are looked up and counted: `#v`, `#v.LEMMA` or `DEP.LEMMA`."""

from __future__ import annotations

import re
from typing import NamedTuple

from tfs.errors import Diagnostic, NotFoundError, ReadError, Source, enumeration, suggestion
from tfs.search.pattern import Conjunction, Pattern
from tfs.structure.graph import Path
from tfs.structure.identity import follow
from tfs.structure.kernel import Workspace
from tfs.text.names import fold, unquote

_STEP = r"`(?:[^`\\]|\\.)+`|[^.\s`]+"


class Key(NamedTuple):
    """A path that starts at a tag of the pattern or, without a tag, at the pattern's first relation."""

    tag: str | None
    path: Path


def read_key(pattern: Pattern, source: Source) -> Key:
    """Read a key. A shell takes `#` for a comment, so a tag may lack it. Raises `ReadError`."""
    steps, signature = list(re.finditer(_STEP, source.text)), pattern.signature
    if not steps:
        raise ReadError(Diagnostic("expected a tag or a path", source.at(0), "examples are #x, #x.NUM and ARG.NUM"))
    first, tag = fold(steps[0][0]), None
    if first.startswith("#") or (first in pattern.tags and not _starts_a_path(pattern, first)):
        tag = first.removeprefix("#")
        if tag not in pattern.tags:
            known = [f"#{name}" for name in pattern.tags]
            hint = suggestion(first, known) or f"the pattern has {enumeration(known) or 'no tags'}"
            message = f"the pattern has no tag {first} outside `unless` and negations"
            raise ReadError(Diagnostic(message, source.at(steps[0].start()), hint))
        del steps[0]
    key = Key(tag, ())
    for step in steps:
        try:
            feature = signature.feature(unquote(step[0]) if step[0].startswith("`") else step[0])
        except NotFoundError as error:
            raise ReadError(Diagnostic(error.args[0], source.at(step.start()), error.args[1])) from None
        if not _is_possible(pattern, Key(tag, (*key.path, feature))):
            message = f"no match can have {signature.feature_names[feature]} here"
            raise ReadError(Diagnostic(message, source.at(step.start()), _detours(pattern, key, feature)))
        key = Key(tag, (*key.path, feature))
    return key


def _starts_a_path(pattern: Pattern, name: str) -> bool:
    """Tell whether a name is that of a feature which the pattern's first relation is sure to have."""
    first = pattern.alternatives[0].required
    return follow(first.graph, first.sources[0], (pattern.signature.features.get(name, -1),)) >= 0


def _is_possible(pattern: Pattern, key: Key) -> bool:
    with pattern.signature.workspace(dormant=True) as workspace:
        return any(_node_at(workspace, required, key) >= 0 for required, _ in pattern.alternatives)


def _node_at(workspace: Workspace, conjunction: Conjunction, key: Key) -> int:
    """Return the node of a pattern at a key, or -1. The nodes on the way get the types that the features need."""
    if key.tag is not None and key.tag not in conjunction.tags:
        return -1
    workspace.undo(0)
    node = workspace.copy_in(conjunction.graph)
    node += conjunction.sources[0] if key.tag is None else conjunction.tags[key.tag]
    for feature in key.path:
        node = -1 if node < 0 else workspace.descend(node, feature)
    return node


def _detours(pattern: Pattern, key: Key, feature: int) -> str | None:
    """Suggest the keys that reach a feature by one more step, as `DEP.LEMMA` does for `LEMMA`."""
    with pattern.signature.workspace(dormant=True) as workspace:
        node = _node_at(workspace, pattern.alternatives[0].required, key)
        arcs = workspace.arcs(node) if node >= 0 else []
    steps = [step for step, _ in arcs if _is_possible(pattern, Key(key.tag, (*key.path, step, feature)))]
    start = [] if key.tag is None else [f"#{key.tag}"]
    keys = [".".join([*start, *pattern.signature.path_names((*key.path, step, feature))]) for step in steps]
    return f"did you mean {enumeration(keys, 'or')}?" if keys else None
