"""What rules test and change in the variables of an MRS. There are few variable types, so each result is cached."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from tfs.semantics.mrs.flat import TYPE, VariableType
from tfs.semantics.mrs.values import Value, meet, subsumes, type_named, value_at
from tfs.structure.kernel import Workspace
from tfs.structure.signature import Signature

EQUAL, SUBSUME = "EQUAL", "SUBSUME"
SKOLEM, SCRATCH, _, DITCH = BOOKKEEPING = ("SKOLEM", "SCRATCH", "MARK", "DITCH")
"""The properties that only serve the rules, and are removed from every result."""


class VariableTypes:
    """The variable types of one grammar. Equal ones are one object, so that they can be compared by identity."""

    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self.ditched: set[VariableType] = set()
        """The types with `DITCH +`. A role is dropped if its variable has one of them."""
        self.without_scratch: dict[VariableType, VariableType] = {}
        """Each type without its SCRATCH, which lasts for one application of a rule."""
        self._types: dict[object, VariableType] = {}
        self._constraints: dict[object, VariableConstraint] = {}

    def get(self, values: Mapping[str, Value]) -> VariableType:
        """Return the variable type with these properties, and with the type that is given under the key `TYPE`."""
        key = frozenset(values.items())
        if key not in self._types:
            new = VariableType(values[TYPE], {name: value for name, value in values.items() if name != TYPE})
            lasting = {name: value for name, value in values.items() if name != SCRATCH}
            self.without_scratch[new] = self.get(lasting) if SCRATCH in values else new
            if DITCH in values and values[DITCH] == type_named(self.signature, "+"):
                self.ditched.add(new)
            self._types.setdefault(key, new)
        return self._types[key]

    def of_nodes(self, workspace: Workspace, variable: int, properties: Mapping[str, int]) -> VariableType:
        """Return the variable type of a node, whose properties are the nodes at some paths."""
        return self.get({name: value_at(workspace, node) for name, node in {TYPE: variable, **properties}.items()})

    def constraint(self, wanted: VariableType, flags: Mapping[str, str]) -> VariableConstraint:
        """Return the constraint of a rule variable, shared with all rule variables that have the same one."""
        return self._constraints.setdefault((wanted, *flags.items()), VariableConstraint(self, wanted, flags))


class VariableConstraint(dict[VariableType, VariableType | None]):
    """What a rule asks of a variable, as a table from the variable's type to the unified type, or to None.

    `flags` has EQUAL or SUBSUME for each property that the rule's FLAGS list, and under `TYPE` for the variable itself.
    """

    def __init__(self, types: VariableTypes, wanted: VariableType, flags: Mapping[str, str]) -> None:
        self._types, self.wanted, self.flags = types, wanted, flags

    def __missing__(self, given: VariableType) -> VariableType | None:
        self[given] = unified = None if any(self.clashes(given)) else self._unify(given.values(), self.wanted.values())
        return unified

    def _unify(self, given: dict[str, Value], wanted: dict[str, Value]) -> VariableType:
        meets = {name: meet(self._types.signature, given[name], wanted[name]) for name in given if name in wanted}
        return self._types.get(given | wanted | {name: value for name, value in meets.items() if value is not None})

    def clashes(self, given: VariableType) -> Iterator[tuple[str, Value, Value | None]]:
        """Yield each property that does not fit, or `TYPE`, with the value that is wanted and the one that is found."""
        signature, values = self._types.signature, given.values()
        for name, wanted in self.wanted.values().items():
            found, flag = values.get(name), self.flags.get(name)
            if found is None:
                fits = flag is None
            elif flag is None:
                fits = meet(signature, found, wanted) is not None
            else:
                fits = found == wanted if flag == EQUAL else subsumes(signature, wanted, found)
            if not fits:
                yield name, wanted, found


class Override(dict[VariableType, VariableType]):
    """What a rule's OUTPUT says of a variable, as a table from the variable's old type to its new type.

    The `changes` replace old properties. The other properties of `written` are only added where they are missing.
    """

    def __init__(self, types: VariableTypes, written: VariableType, changes: Mapping[str, Value]) -> None:
        self._types, self.written, self.changes = types, written, changes

    def __missing__(self, old: VariableType) -> VariableType:
        self[old] = new = self._types.get({**self.written.properties, **old.values(), **self.changes})
        return new
