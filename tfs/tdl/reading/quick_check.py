"""The quick-check paths of a grammar, where unification fails most often, in ACE's format or in PET's."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator

from tfs.semantics.mrs.values import name_of
from tfs.structure.description import TYPE
from tfs.structure.graph import Path
from tfs.structure.kernel import ATOM
from tfs.tdl.reading.model import TdlModel
from tfs.tdl.reading.reader import paths_of
from tfs.text.names import fold, is_count

_INSTRUCTION = re.compile(r"/\*.*?\*/|PUSH\((?P<push>[^()\s]+)\)|REC\((?P<rank>\d{1,9})\)|(?P<pop>\bPOP\b)", re.DOTALL)


def quick_check(model: TdlModel) -> list[Path]:
    """Return the paths, the most telling first. They affect speed alone and are often stale, so faults are ignored."""
    return list(dict.fromkeys(path for _, path in sorted([*_in_code(model), *_in_instance(model)]) if -1 not in path))


def _in_code(model: TdlModel) -> Iterator[tuple[int, Path]]:
    """ACE's program walks through a sign with `PUSH(FEATURE)` and `POP`, and records a type with `REC(rank)`."""
    file, path = model.config.file("quickcheck-code"), list[int]()
    if file is None or not os.path.isfile(file):
        return
    for found in _INSTRUCTION.finditer(model.folder.read(file).text):
        if found["push"]:
            path.append(model.geometry.feature(found["push"]))
        elif found["pop"]:
            del path[-1:]
        elif found["rank"]:
            yield int(found["rank"]), tuple(path)


def _in_instance(model: TdlModel) -> Iterator[tuple[int, Path]]:
    """PET's instance has each path below ARGS, with its rank as the value. It is ill typed, so it is never expanded."""
    names = set(map(fold, model.config.values("quickcheck-instance")))
    for instance in model.instances:
        if instance.status is None and instance.name in names:
            paths = paths_of(steps := model.known_part(instance).steps)
            for kind, node, what, _, _ in steps:
                is_string_below_args = kind == TYPE and what >= ATOM and paths[node][:1] == (model.geometry.args,)
                if is_string_below_args and is_count(rank := name_of(model.signature, what)):
                    yield int(rank), paths[node][1:]
