"""Entries and rules that do not expand.

Instances are expanded only when they are used, so a grammar with a faulty one still loads. Leaving the instance out
would give fewer results in silence. So a *stand-in* takes its place: the instance without its unknown names and without
the values that clash. An input that the stand-in applies to fails with the fault, and other inputs are not affected.

    pl_rule := %suffix (* s) inflection & [ NUMM pl ].     "owl" still parses, and "owls" names pl_rule
"""

from __future__ import annotations

from collections.abc import Sequence

from attrs import evolve

from tfs.errors import Diagnostic, GrammarError
from tfs.structure.description import ARC, TAG, Builder, ClashError, Description, Step
from tfs.structure.signature import Signature
from tfs.tdl.reading.contents import Instance

Fault = tuple[Diagnostic, ...]
"""The diagnostics of the `GrammarError` for an input that needs a faulty definition."""


def fault_of(instance: Instance, kind: str, causes: Sequence[Diagnostic]) -> Fault:
    """Return the fault for an input that needs a faulty instance. `kind` is a noun such as `entry`."""
    place = f"{instance.position.file}:{instance.position.line}"
    return Diagnostic(f"this input may need the {kind} {instance.name} ({place}), which has a fault"), *causes


def stand_in(signature: Signature, description: Description) -> tuple[Description, bytes]:
    """Leave out the clashing parts of a description until it expands. Return what is left, and its graph."""
    while True:
        with signature.workspace() as workspace:
            try:
                graph = workspace.extract(Builder(workspace).build(description, {}))
            except ClashError as clash:
                steps = _without_clash(description.steps, clash.position.offset)
            except GrammarError:  # a type expands for ever
                steps = []
            else:
                if graph is not None:
                    return description, graph
                steps = [step for step in description.steps if step[0] != TAG]  # the structure is cyclic
        description = evolve(description, steps=tuple(steps) if len(steps) < len(description.steps) else ())


def _without_clash(steps: Sequence[Step], offset: int) -> list[Step]:
    """Leave out what is written at an offset: a feature with its value, or else the types and tags of a node."""
    culprits = [step for step in steps if step[4] == offset]
    unsaid = {node for kind, node, *_ in culprits if kind != ARC}
    unreached = {value for kind, _, _, value, _ in culprits if kind == ARC}
    kept = []
    for step in steps:
        kind, node, _, value, _ = step
        if kind == ARC and (node in unreached or value in unreached):
            unreached.add(value)
        elif node not in unreached and (kind == ARC or node not in unsaid):
            kept.append(step)
    return kept
