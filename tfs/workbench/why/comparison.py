"""How a result of transfer differs from an expected representation."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import NamedTuple

from tfs.language.compiler import compile_program
from tfs.limits import Budget, Limits
from tfs.semantics.interface import MrsCodec
from tfs.semantics.representation import Representation
from tfs.semantics.vocabulary import Vocabulary
from tfs.structure.graph import Path, shortest_path
from tfs.structure.kernel import Workspace
from tfs.structure.lists import items_of
from tfs.structure.matching import assignments
from tfs.text.files import Files
from tfs.workbench.why.clashes import last_clash
from tfs.workbench.why.model import Reason


class Difference(NamedTuple):
    """Without any reason, the result fulfils the expectation."""

    reasons: tuple[Reason, ...] = ()
    missing: tuple[int, ...] = ()
    """The expected predicates that the result lacks."""

    @property
    def size(self) -> int:
        return sum(2 * len(one.predicates) if one.kind != "differs" else 1 for one in self.reasons)


def difference(expected: Representation, found: Representation, limits: Limits, loose: bool = False) -> Difference:
    """The expectation must subsume the result, relation for relation. If `loose`, they need only unify."""
    signature = found.signature
    with signature.workspace() as workspace:
        graph = _without_variable_names(workspace, expected.graph)
        base = workspace.copy_in(graph)
        wanted, given = items_of(workspace, base), items_of(workspace, workspace.copy_in(found.graph))
        vocabulary = Vocabulary(signature)
        names = {node: vocabulary.name(workspace, node) for node in (*wanted, *given)}

        def fits(ours: int, theirs: int) -> bool:
            a, b = workspace.type_of(ours), workspace.type_of(theirs)
            if a == b:  # undeclared predicates share one type
                return names[ours] == names[theirs]
            return workspace.meet(a, b) >= 0 if loose else workspace.type_subsumes(a, b)

        options = [[n for n, theirs in enumerate(given) if fits(ours, theirs)] for ours in wanted]
        partners = _pairing(options)
        missing = [node for n, node in enumerate(wanted) if n not in partners.values()]
        surplus = [node for n, node in enumerate(given) if n not in partners]
        if missing or surplus:
            lacks, has = (tuple(names[node] for node in nodes) for nodes in (missing, surplus))
            reasons = (
                Reason("missing", f"the nearest result lacks {', '.join(lacks)}", predicates=lacks),
                Reason("surplus", f"the nearest result has {', '.join(has)}, which is not expected", predicates=has),
            )
            return Difference(tuple(one for one in reasons if one.predicates), tuple(map(workspace.type_of, missing)))

        faults: dict[tuple[int, bool], Reason] = {}

        def fit(ours: int, theirs: int) -> bool:
            if workspace.unify(ours, theirs) if loose else workspace.entailed(ours, theirs):
                return True
            clash = last_clash(workspace, graph, base, ours - base, theirs)
            path, types = signature.path_names(clash.path), tuple(map(signature.describe, (clash.wanted, clash.found)))
            place = f"{'.'.join(path)} of {names[theirs]}" if path else names[theirs]
            if clash.shared_with is None:
                wish, involved = f"{types[0]}, but is {types[1]}", [names[theirs]]
            else:
                wish, involved = _unshared(workspace, theirs, clash.path, clash.shared_with, given, names)
            reason = Reason("differs", f"{place} is expected to be {wish}", path, types, tuple(involved))
            faults.setdefault((wanted.index(ours), clash.shared_with is None), reason)
            return False

        workspace.fix(given)
        budget = Budget(limits, "steps", "comparing a result with the expectation")
        if next(assignments(workspace, fit, wanted, options, given, (), budget), None) is not None:
            return Difference()
        return Difference((faults[max(faults)],))


def mrs_difference(expected: Representation, found: Representation, limits: Limits, loose: bool = False) -> Difference:
    """The same under a TDL grammar, where a relation's type does not tell its predicate. Spans do not count."""
    goal = expected.to_mrs()
    for predication in goal.rels:
        predication.lnk = None
    expected, found = (_any_mrs().read(mrs, None, None) for mrs in (goal, found.to_mrs()))
    return Difference(difference(expected, found, limits, loose).reasons)


@functools.cache
def _any_mrs() -> MrsCodec:
    return compile_program(Files.from_path("hierarchy/mrs")).reader.signature.mrs_codec


def _without_variable_names(workspace: Workspace, graph: bytes) -> bytes:
    """The name of an MRS variable counts no more than that of a tag."""
    feature = workspace.signature.features.get("var-name")
    if feature is None:
        return graph
    return workspace.extract_restricted(workspace.copy_in(graph), bytes(feature) + b"\1") or graph


def _pairing(options: Sequence[Sequence[int]]) -> dict[int, int]:
    """A largest matching, by augmenting paths: for each option that is used, the number of its user."""
    partners: dict[int, int] = {}

    def place(user: int, seen: set[int]) -> bool:
        for option in sorted(options[user], key=partners.__contains__):
            if option not in seen:
                seen.add(option)
                if option not in partners or place(partners[option], seen):
                    partners[option] = user
                    return True
        return False

    for user in range(len(options)):
        place(user, set())
    return partners


def _unshared(
    workspace: Workspace, relation: int, path: Path, expected: int, relations: Sequence[int], names: dict[int, str]
) -> tuple[str, list[str]]:
    """How the node at a path differs from the one that belongs there, and the predicates that this involves."""
    involved = [names[relation]]

    def place(node: int, among: Sequence[int]) -> str | None:
        for one in among if node >= 0 else ():
            if way := shortest_path([workspace.find(one)], {workspace.find(node)}, workspace.arcs):
                involved.append(names[one])
                return f"{'.'.join(workspace.signature.path_names(way))} of {names[one]}"
        return None

    others = [one for one in relations if one != relation]
    elsewhere, here = place(expected, others), place(expected, [relation])
    if elsewhere and here:  # the node has gone to the wrong role
        return f"the same node as {elsewhere}, but that is {here}", [*dict.fromkeys(involved)]
    found = functools.reduce(lambda node, step: node if node < 0 else workspace.value(node, step), path, relation)
    wish = f"the same node as {elsewhere or here or 'another value'}, but is {place(found, others) or 'not'}"
    return wish, [*dict.fromkeys(involved)]
