"""Computing from the type axioms the set of objects that each name denotes.

A Boolean variable for every name, with all axioms conjoined, would make each type as large as the whole hierarchy. So
axioms are read as definitions where possible. `holiday < time` defines `holiday` as `time` and a fresh variable x. `num
= sg | pl` defines `sg` as `num and not y`, and `pl` as `num and y`. This loses no model of the axioms.

An axiom is *residual* if its names are already defined by other axioms. The objects that satisfy all residual axioms
form the *universe*, whose diagram is small or trivial for most hierarchies.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from attrs import Factory, define

from tfs.hierarchy.axioms import INTEGER, LIST, STRING, TOP, Axiom, Expression, Formula, Name, names_in
from tfs.hierarchy.diagram import FALSE, TRUE
from tfs.hierarchy.sets import EVERYTHING, Algebra, Set

_DEEP = 64


def connect(names: Iterable[Name], axioms: Iterable[Axiom]) -> dict[Name, int]:
    """Return the number of each name's component. Names are in one component if a chain of axioms connects them."""
    leader = {name: name for name in names}

    def find(name: Name) -> Name:
        while leader[name] != name:
            leader[name] = name = leader[leader[name]]
        return name

    for axiom in axioms:
        mentioned = axiom.names()
        for name in mentioned[:-1]:
            leader[find(name)] = find(mentioned[-1])
    numbers: dict[Name, int] = {}
    return {name: numbers.setdefault(find(name), len(numbers)) for name in leader}


@define(eq=False)
class _Definition:
    """Names that are defined together: by one axiom, or by their supertypes alone if `axiom` is None."""

    names: Sequence[Name]
    axiom: Axiom | None = None
    needs: set[Name] = Factory(set)


class Model:
    """The set that each name denotes. The caller must still intersect these `sets` with the `universe`."""

    def __init__(self, components: dict[Name, int], axioms: Sequence[Axiom], languages: Sequence[str], limit: int):
        self.algebra = Algebra(limit)
        self.sets: dict[Name, Set] = {}
        self.members: dict[Name, int] = {}
        self._components = components
        self._variables = range(0)
        self._depths: dict[Name, int] = {}
        # A spare code ensures that the components do not exhaust `top`. Likewise, some objects have no language.
        self._component_variables = self._fresh_variables(max(components.values(), default=0) + 2)
        language_variables = self._fresh_variables(len(languages) + 1)
        code = self.algebra.diagrams.code
        self.languages = {name: Set(code(language_variables, n + 1)) for n, name in enumerate(languages)}
        self._domains: dict[tuple[int, str | None], Set] = {}
        self._supertype_axioms: dict[Name, list[Axiom]] = defaultdict(list)
        self._residual: list[Axiom] = []
        self._define_in_order(self._read_as_definitions(axioms))
        violations = [*map(self._violations, self._residual), self._built_in_overlap()]
        self.universe = self.algebra.without(EVERYTHING, self.algebra.join_all(violations))

    def _fresh_variables(self, codes: int, depth: int = 0) -> range:
        """Return enough new variables to distinguish `codes` cases.

        New variables normally follow the old ones, which keeps unions small but makes each type repeat its parent's
        diagram. Deep in a hierarchy the repetition costs more, so there the new variables come first.
        """
        start, stop, count = self._variables.start, self._variables.stop, (codes - 1).bit_length()
        if depth > _DEEP:
            self._variables = range(start - count, stop)
            return range(start - count, start)
        self._variables = range(start, stop + count)
        return range(stop, stop + count)

    def _domain(self, name: Name, language: str | None) -> Set:
        """Return the objects that an axiom about `name` applies to: those of its component and of `language`."""
        key = (self._components[name], language)
        if key not in self._domains:
            domain = Set(self.algebra.diagrams.code(self._component_variables, key[0]))
            self._domains[key] = domain if language is None else self.algebra.meet(domain, self.languages[language])
        return self._domains[key]

    def _evaluate(self, expression: Expression) -> Set:
        if isinstance(expression, Name):
            return self.sets[expression]
        operands = [self._evaluate(operand) for operand in expression.operands]
        if expression.operator == "~":
            return self.algebra.without(EVERYTHING, operands[0])
        if expression.operator == ";":
            return self.algebra.join_all(operands)
        if expression.language is not None:
            operands.append(self.languages[expression.language])
        return self.algebra.meet_all(operands)

    def _read_as_definitions(self, axioms: Sequence[Axiom]) -> list[_Definition]:
        """Assign each name to one definition, and record as residual the axioms that define nothing."""
        for axiom in axioms:
            if axiom.kind == "member" and isinstance(axiom.whole, Name):
                self.members.setdefault(axiom.whole, len(self.members))
        taken = {
            name for axiom in axioms if axiom.kind == "member" for name in self._definable_names(axiom, [axiom.whole])
        }
        definitions: list[_Definition] = []

        def take(axiom: Axiom, expressions: Sequence[Expression]) -> bool:
            names = self._definable_names(axiom, expressions)
            if not names or len(set(names)) < len(names) or not taken.isdisjoint(names):
                return False
            taken.update(names)
            definitions.append(_Definition(names, axiom))
            return True

        self._true_members = frozenset(taken)
        # Partitions go first, because a residual partition costs more than any other residual axiom.
        for axiom in sorted(axioms, key=lambda axiom: axiom.kind != "partition"):
            if axiom.kind in ("subtype", "member"):
                own = self._definable_names(axiom, [axiom.whole])
                (self._supertype_axioms[own[0]] if own else self._residual).append(axiom)
            elif axiom.kind == "equal":
                if not take(axiom, [axiom.whole]):
                    self._residual.append(axiom)
            elif not take(axiom, axiom.parts):
                union = Axiom("equal", axiom.whole, (Formula(";", axiom.parts),), axiom.language)
                if axiom.kind == "partition" and take(union, [axiom.whole]):
                    self._residual.append(Axiom("disjoint", TOP, axiom.parts, axiom.language))
                else:
                    self._residual.append(axiom)
        defined = {name for definition in definitions for name in definition.names}
        return definitions + [_Definition([name]) for name in self._components if name not in defined]

    @staticmethod
    def _definable_names(axiom: Axiom, expressions: Sequence[Expression]) -> list[Name]:
        """Return the expressions if all of them are names for which the axiom holds in every language, else none."""
        names = [name for name in expressions if isinstance(name, Name) and axiom.language in (None, name.language)]
        return names if len(names) == len(expressions) else []

    def _define_in_order(self, definitions: list[_Definition]) -> None:
        """Define the names depth first from the roots, which keeps a subtree's variables adjacent and diagrams small.

        The names of a residual axiom are also defined together, because each such axiom whose variables lie far apart
        can double the size of the universe.
        """
        owners = {name: definition for definition in definitions for name in definition.names}
        ties = self._residual_groups(owners)
        prerequisites_queued: set[_Definition] = set()
        dependents: dict[Name, list[_Definition]] = defaultdict(list)
        for definition in definitions:
            definition.needs = {name for expression in self._inputs(definition) for name in names_in(expression)}
            for name in definition.needs:
                dependents[name].append(definition)
        ready = [definition for definition in reversed(definitions) if not definition.needs]
        waiting = iter(definitions)
        while len(self.sets) < len(self._components):
            if ready:
                definition = ready.pop()
                if definition.names[0] in self.sets:
                    continue
                if definition.needs:
                    if definition not in prerequisites_queued:
                        prerequisites_queued.add(definition)
                        ready += (
                            owners[name] for expression in self._inputs(definition) for name in names_in(expression)
                        )
                    continue
                self._define(definition)
            else:
                definition = next(pending for pending in waiting if pending.names[0] not in self.sets)
                self._break_cycle(definition)
            for name in reversed(definition.names):
                for dependent in reversed(dependents.pop(name, [])):
                    dependent.needs.discard(name)
                    if not dependent.needs:
                        ready.append(dependent)
            for name in definition.names:
                for tied in ties.pop(name, []):
                    ready += (owners[other] for other in reversed(tied))
                    tied.clear()

    def _residual_groups(self, owners: dict[Name, _Definition]) -> dict[Name, list[list[Name]]]:
        """Map each name to the lists of names that occur with it in an axiom that is or will become residual."""
        axioms = list(self._residual)
        for name, bounds in self._supertype_axioms.items():
            defining = owners[name].axiom
            if defining is not None and defining.kind != "disjoint":
                axioms += bounds
        ties: dict[Name, list[list[Name]]] = defaultdict(list)
        for axiom in axioms:
            names = axiom.names()
            for name in names:
                ties[name].append(names)
        return ties

    def _inputs(self, definition: _Definition) -> list[Expression]:
        """Return the expressions whose names must be defined before a definition can be evaluated."""
        axiom = definition.axiom
        if axiom is None or axiom.kind == "disjoint":
            return [bound.parts[0] for name in definition.names for bound in self._supertype_axioms.get(name, ())]
        return [axiom.whole] if axiom.kind == "partition" else [axiom.parts[0]]

    def _break_cycle(self, definition: _Definition) -> None:
        """Define names that depend on themselves by fresh variables alone, and make their axioms residual."""
        if definition.axiom is not None:
            self._residual.append(definition.axiom)
        for name in definition.names:
            self._residual += self._supertype_axioms.pop(name, [])
            self._define(_Definition([name]))

    def _define(self, definition: _Definition) -> None:
        axiom, names, algebra = definition.axiom, definition.names, self.algebra
        above = (self._depths.get(name, 0) for expression in self._inputs(definition) for name in names_in(expression))
        depth = 1 + max(above, default=0)
        self._depths.update(dict.fromkeys(names, depth))
        if axiom is None and names[0] in self._true_members:
            selections = [Set(FALSE, {self.members[names[0]]: TRUE})]
        elif axiom is None or axiom.kind == "disjoint":
            variables = self._fresh_variables(len(names) + 1, depth)
            selections = [Set(algebra.diagrams.code(variables, n + 1)) for n in range(len(names))]
        elif axiom.kind == "partition":
            variables, whole = self._fresh_variables(len(names), depth), self._evaluate(axiom.whole)
            codes = [algebra.diagrams.code(variables, n, or_more=n == len(names) - 1) for n in range(len(names))]
            selections = [algebra.meet(whole, Set(code)) for code in codes]
        else:
            selections = [self._evaluate(axiom.parts[0])]
        exact = axiom is not None and axiom.kind != "disjoint"
        for name, selection in zip(names, selections, strict=True):
            bounds = self._supertype_axioms.pop(name, [])
            if exact:
                self._residual += bounds
                bounds = []
            upper_bound = algebra.meet_all(
                [self._domain(name, name.language), *(self._evaluate(b.parts[0]) for b in bounds)]
            )
            self.sets[name] = algebra.meet(selection, upper_bound)
        if exact and axiom is not None and any(name.language != axiom.language for name in names):
            self._residual.append(axiom)  # cutting a name down to its language may have broken the equation

    def _violations(self, axiom: Axiom) -> Set:
        """Return the objects for which an axiom is false."""
        algebra, names = self.algebra, axiom.names()
        whole, parts = self._evaluate(axiom.whole), [self._evaluate(part) for part in axiom.parts]
        union, overlap = algebra.join_and_overlap(parts)
        faults = [overlap]
        if axiom.kind != "disjoint":
            faults.append(algebra.without(whole, union))
        if axiom.kind in ("equal", "partition"):
            faults.append(algebra.without(union, whole))
        if axiom.kind == "member" and isinstance(axiom.whole, Name):
            faults.append(algebra.without(whole, Set(FALSE, {self.members[axiom.whole]: TRUE})))
        return algebra.meet(algebra.join_all(faults), self._domain(names[0], axiom.language)) if names else Set(FALSE)

    def _built_in_overlap(self) -> Set:
        """Return the objects that are two of string, integer and list. No axiom of a user can admit these."""
        kinds = [self.sets[name] for name in (STRING, INTEGER, LIST) if name in self.sets]
        return self.algebra.join_and_overlap(kinds)[1]
