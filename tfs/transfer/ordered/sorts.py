"""What is known of an MRS variable. An MRS has few different sorts, so each operation on them is worked out once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from tfs.semantics.mrs.vpm import name_of, type_named
from tfs.structure.signature import Signature
from tfs.text.names import fold

Value = int | str
"""A type by its number, or a string. A name that the grammar lacks counts as a string."""

EQUAL, SUBSUME = "EQUAL", "SUBSUME"
SKOLEM, SCRATCH, _, DITCH = BOOKKEEPING = ("SKOLEM", "SCRATCH", "MARK", "DITCH")
"""Properties that serve the rules, and are in no result."""


class Sort:
    """A type and properties. Unlike a node, a variable need not have all the properties of its type."""

    __slots__ = ("is_ditched", "properties", "settled", "type")

    def __init__(self, type_: Value, properties: dict[str, Value], is_ditched: bool) -> None:
        self.type = type_
        self.properties = properties
        self.is_ditched = is_ditched
        self.settled = self
        """The same without SCRATCH, which lasts for one application of a rule."""


class Sorts:
    """The sorts of one grammar. Equal ones are one object."""

    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self._plus = type_named(signature, "+")
        self._sorts: dict[object, Sort] = {}
        self._demands: dict[object, Demand] = {}
        self._overrides: dict[object, Override] = {}

    def value(self, name: str) -> Value:
        found = type_named(self.signature, name)
        return fold(name) if found is None else found

    def name(self, value: Value) -> str:
        return value if isinstance(value, str) else name_of(self.signature, value)

    def meet(self, a: Value, b: Value) -> Value | None:
        if isinstance(a, str):
            if isinstance(b, str):
                return a if a.lower() == b.lower() else None
            return a if self.signature.hierarchy.subsumes(b, self.signature.hierarchy.string) else None
        if isinstance(b, str):
            return self.meet(b, a)
        code = self.signature.meet_code(a, b)
        return None if code < 0 else code >> 1

    def subsumes(self, general: Value, specific: Value) -> bool:
        return self.meet(specific, general) == specific

    def sort(self, type_: Value, properties: Mapping[str, Value]) -> Sort:
        key = type_, frozenset(properties.items())
        if key not in self._sorts:
            sort = Sort(type_, dict(properties), DITCH in properties and properties[DITCH] == self._plus)
            if SCRATCH in properties:
                sort.settled = self.sort(type_, {name: one for name, one in properties.items() if name != SCRATCH})
            self._sorts.setdefault(key, sort)
        return self._sorts[key]

    def demand(self, sort: Sort, tests: Mapping[str, str]) -> Demand:
        key = sort, frozenset(tests.items())
        return self._demands.get(key) or self._demands.setdefault(key, Demand(self, sort, tests))

    def override(self, sort: Sort, vacuous: frozenset[str]) -> Override:
        key = sort, vacuous
        return self._overrides.get(key) or self._overrides.setdefault(key, Override(self, sort, vacuous))


class Demand(dict[Sort, Sort | None]):
    """A rule's variable, as a table from the sort that it meets to their unification, or to None.

    `tests` has EQUAL or SUBSUME for each property that FLAGS lists, and under "" for the variable itself.
    """

    def __init__(self, sorts: Sorts, sort: Sort, tests: Mapping[str, str]) -> None:
        self._sorts, self.sort, self.tests = sorts, sort, tests

    def __missing__(self, met: Sort) -> Sort | None:
        result = None
        if next(self.clashes(met), None) is None:
            ours, theirs = {"": self.sort.type, **self.sort.properties}, {"": met.type, **met.properties}
            meets = {name: self._sorts.meet(theirs[name], ours[name]) for name in theirs if name in ours}
            both = theirs | ours | {name: value for name, value in meets.items() if value is not None}
            result = self._sorts.sort(both.pop(""), both)
        self[met] = result
        return result

    def clashes(self, met: Sort) -> Iterator[tuple[str, Value, Value | None]]:
        """Each property that does not fit, or "" for the type, with the value that is wanted and the one found."""
        theirs = {"": met.type, **met.properties}
        for name, wanted in {"": self.sort.type, **self.sort.properties}.items():
            found, test = theirs.get(name), self.tests.get(name)
            if found is None:
                fits = test is None
            elif test is None:
                fits = self._sorts.meet(found, wanted) is not None
            else:
                fits = found == wanted if test == EQUAL else self._sorts.subsumes(wanted, found)
            if not fits:
                yield name, wanted, found


class Override(dict[Sort, Sort]):
    """What OUTPUT says of a variable, as a table from old sorts to new ones. `vacuous` properties only fill in."""

    def __init__(self, sorts: Sorts, sort: Sort, vacuous: frozenset[str]) -> None:
        self._sorts, self.sort, self.vacuous = sorts, sort, vacuous

    def __missing__(self, old: Sort) -> Sort:
        new = {
            name: value
            for name, value in self.sort.properties.items()
            if name not in self.vacuous or name not in old.properties
        }
        result = self[old] = self._sorts.sort(old.type, old.properties | new)
        return result
