"""The paths that a TDL grammar gives its parser: chart dependencies, and the quick check in ACE's or PET's format."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from tfs.errors import Diagnostic, GrammarError, Source
from tfs.grammar.lexicon.dependencies import Dependencies
from tfs.semantics.mrs.vpm import name_of, path_named
from tfs.structure.description import ARC, TYPE
from tfs.structure.graph import Path
from tfs.structure.kernel import ATOM
from tfs.tdl.runtime.geometry import Geometry
from tfs.text.names import fold, is_count

if TYPE_CHECKING:
    from tfs.tdl.reading.model import Instance, TdlModel

_INSTRUCTION = re.compile(r"/\*.*?\*/|PUSH\((?P<push>[^()\s]+)\)|REC\((?P<rank>\d{1,9})\)|(?P<pop>\bPOP\b)", re.DOTALL)


def chart_dependencies(model: TdlModel, geometry: Geometry) -> Dependencies:
    """Raises `tfs.GrammarError`."""
    config, paths = model.config, []
    position = config.position("chart-dependencies")
    for text in config.values("chart-dependencies"):
        names = text.replace(".", " ").split()
        for name in names:
            if geometry.feature(name) < 0:
                message = f"chart-dependencies names the feature {name}, which no type has"
                raise GrammarError(Diagnostic(message, position))
        paths.append(tuple(map(geometry.feature, names)))
    if len(paths) % 2:
        raise GrammarError(Diagnostic("chart-dependencies must list pairs of paths, each in quotes", position))
    pairs = list(zip(paths[::2], paths[1::2], strict=True))
    return Dependencies(pairs, config.is_on("process-chart-dependencies-before-lexical-parsing"))


def quick_check(model: TdlModel, geometry: Geometry) -> list[Path]:
    """The most telling path first. They affect speed alone and are often stale, so what makes no sense is left out."""
    ranked: list[tuple[int, Path]] = []
    file = model.config.file("quickcheck-code")
    if file is not None and os.path.isfile(file):
        ranked += _in_code(model, model.read(file))
    for name in map(fold, model.config.values("quickcheck-instance")):
        for instance in model.instances:
            if instance.status is None and fold(instance.name) == name:
                ranked += _in_instance(model, instance, geometry.args)
    return list(dict.fromkeys(path for _, path in sorted(ranked)))


def _in_code(model: TdlModel, source: Source) -> Iterator[tuple[int, Path]]:
    """ACE's program walks a sign with `PUSH(FEATURE)` and `POP`, and records a type with `REC(rank)`."""
    names: list[str] = []
    for found in _INSTRUCTION.finditer(source.text):
        if found["push"]:
            names.append(found["push"])
        elif found["pop"]:
            del names[-1:]
        elif found["rank"] and (path := path_named(model.signature, names)) is not None:
            yield int(found["rank"]), path


def _in_instance(model: TdlModel, instance: Instance, args: int) -> Iterator[tuple[int, Path]]:
    """PET's instance has each path below ARGS, with its rank as the value. It is not well typed, so never expanded."""
    paths: dict[int, Path] = {0: ()}
    for kind, node, what, other, _ in instance.steps():
        if kind == ARC:
            paths[other] = (*paths[node], what)
        elif kind == TYPE and what >= ATOM and paths[node][:1] == (args,):
            rank = name_of(model.signature, what)
            if is_count(rank):
                yield int(rank), paths[node][1:]
