"""From axioms to the set that each name denotes.

Spending a variable on every name, and conjoining all axioms, makes each type as large as the whole hierarchy. Most
axioms can instead be read as definitions: a subtype is its parent and one fresh variable, and the parts of a partition
are their whole and a binary code over fresh variables. Every model of a definition is reached by some assignment, so
nothing is lost. Only the axioms that are left over, because their names are defined otherwise, are conjoined; they
make the `universe`, which is small or trivial for most hierarchies.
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
    """Number the components: two names are in one if a chain of axioms connects them."""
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
    """Names that get their sets together: from one axiom, or from their supertypes alone if `axiom` is None."""

    names: Sequence[Name]
    axiom: Axiom | None = None
    needs: set[Name] = Factory(set)


class Model:
    """The sets of a hierarchy's names. Each is yet to be intersected with `universe`."""

    def __init__(self, components: dict[Name, int], axioms: Sequence[Axiom], languages: Sequence[str], limit: int):
        self.algebra = Algebra(limit)
        self.sets: dict[Name, Set] = {}
        self.members: dict[Name, int] = {}
        self._components = components
        self._variables = range(0)
        self._depths: dict[Name, int] = {}
        # One code more than there are components: nothing exhausts `top`. Likewise some objects have no language.
        self._component_variables = self._fresh(max(components.values(), default=0) + 2)
        language_variables = self._fresh(len(languages) + 1)
        code = self.algebra.diagrams.code
        self.languages = {name: Set(code(language_variables, n + 1)) for n, name in enumerate(languages)}
        self._homes: dict[tuple[int, str | None], Set] = {}
        self._bounds: dict[Name, list[Axiom]] = defaultdict(list)
        self._left_over: list[Axiom] = []
        self._define_in_order(self._read_as_definitions(axioms))
        violations = [*map(self._violations, self._left_over), self._built_in_overlap()]
        self.universe = self.algebra.without(EVERYTHING, self.algebra.join_all(violations))

    def _fresh(self, codes: int, depth: int = 0) -> range:
        """Enough new variables to tell `codes` cases apart.

        Below the older variables, they keep unions of types small, but each type then repeats the diagram of its
        parent. Deep in a hierarchy that costs more, so there they go above.
        """
        start, stop, count = self._variables.start, self._variables.stop, (codes - 1).bit_length()
        if depth > _DEEP:
            self._variables = range(start - count, stop)
            return range(start - count, start)
        self._variables = range(start, stop + count)
        return range(stop, stop + count)

    def _home(self, name: Name, language: str | None) -> Set:
        """Where an axiom about `name` holds: in the name's component, and in the axiom's language."""
        key = (self._components[name], language)
        if key not in self._homes:
            home = Set(self.algebra.diagrams.code(self._component_variables, key[0]))
            self._homes[key] = home if language is None else self.algebra.meet(home, self.languages[language])
        return self._homes[key]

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
        """Give each name to one definition, and leave over the axioms that define nothing."""
        for axiom in axioms:
            if axiom.kind == "member" and isinstance(axiom.whole, Name):
                self.members.setdefault(axiom.whole, len(self.members))
        taken = {name for axiom in axioms if axiom.kind == "member" for name in self._own(axiom, [axiom.whole])}
        definitions: list[_Definition] = []

        def take(axiom: Axiom, expressions: Sequence[Expression]) -> bool:
            names = self._own(axiom, expressions)
            if not names or len(set(names)) < len(names) or not taken.isdisjoint(names):
                return False
            taken.update(names)
            definitions.append(_Definition(names, axiom))
            return True

        self._true_members = frozenset(taken)
        # Partitions go first: one that is left over costs more than any other axiom.
        for axiom in sorted(axioms, key=lambda axiom: axiom.kind != "partition"):
            if axiom.kind in ("subtype", "member"):
                own = self._own(axiom, [axiom.whole])
                (self._bounds[own[0]] if own else self._left_over).append(axiom)
            elif axiom.kind == "equal":
                if not take(axiom, [axiom.whole]):
                    self._left_over.append(axiom)
            elif not take(axiom, axiom.parts):
                union = Axiom("equal", axiom.whole, (Formula(";", axiom.parts),), axiom.language)
                if axiom.kind == "partition" and take(union, [axiom.whole]):
                    self._left_over.append(Axiom("disjoint", TOP, axiom.parts, axiom.language))
                else:
                    self._left_over.append(axiom)
        defined = {name for definition in definitions for name in definition.names}
        return definitions + [_Definition([name]) for name in self._components if name not in defined]

    @staticmethod
    def _own(axiom: Axiom, expressions: Sequence[Expression]) -> list[Name]:
        """The expressions, if all are names about which the axiom holds everywhere."""
        names = [one for one in expressions if isinstance(one, Name) and axiom.language in (None, one.language)]
        return names if len(names) == len(expressions) else []

    def _define_in_order(self, definitions: list[_Definition]) -> None:
        """Depth first from the roots, which keeps the variables of a subtree together and the diagrams small.

        The names of a left-over axiom are defined together too: the universe can double with each such axiom that
        has variables both above and below some level.
        """
        owners = {name: definition for definition in definitions for name in definition.names}
        ties = self._ties(owners)
        hurried: set[_Definition] = set()
        users: dict[Name, list[_Definition]] = defaultdict(list)
        for definition in definitions:
            definition.needs = {name for expression in self._inputs(definition) for name in names_in(expression)}
            for name in definition.needs:
                users[name].append(definition)
        ready = [definition for definition in reversed(definitions) if not definition.needs]
        waiting = iter(definitions)
        while len(self.sets) < len(self._components):
            if ready:
                definition = ready.pop()
                if definition.names[0] in self.sets:
                    continue
                if definition.needs:
                    if definition not in hurried:
                        hurried.add(definition)
                        ready += (owners[name] for one in self._inputs(definition) for name in names_in(one))
                    continue
                self._define(definition)
            else:
                definition = next(one for one in waiting if one.names[0] not in self.sets)
                self._break_cycle(definition)
            for name in reversed(definition.names):
                for user in reversed(users.pop(name, [])):
                    user.needs.discard(name)
                    if not user.needs:
                        ready.append(user)
            for name in definition.names:
                for tied in ties.pop(name, []):
                    ready += (owners[other] for other in reversed(tied))
                    tied.clear()

    def _ties(self, owners: dict[Name, _Definition]) -> dict[Name, list[list[Name]]]:
        """For each name, the names of each left-over axiom that it is in, or that will be left over."""
        axioms = list(self._left_over)
        for name, bounds in self._bounds.items():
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
        axiom = definition.axiom
        if axiom is None or axiom.kind == "disjoint":
            return [bound.parts[0] for name in definition.names for bound in self._bounds.get(name, ())]
        return [axiom.whole] if axiom.kind == "partition" else [axiom.parts[0]]

    def _break_cycle(self, definition: _Definition) -> None:
        """Define names that wait for themselves as free, and leave their axioms over."""
        if definition.axiom is not None:
            self._left_over.append(definition.axiom)
        for name in definition.names:
            self._left_over += self._bounds.pop(name, [])
            self._define(_Definition([name]))

    def _define(self, definition: _Definition) -> None:
        axiom, names, algebra = definition.axiom, definition.names, self.algebra
        above = (self._depths.get(name, 0) for one in self._inputs(definition) for name in names_in(one))
        depth = 1 + max(above, default=0)
        self._depths.update(dict.fromkeys(names, depth))
        if axiom is None and names[0] in self._true_members:
            selections = [Set(FALSE, {self.members[names[0]]: TRUE})]
        elif axiom is None or axiom.kind == "disjoint":
            variables = self._fresh(len(names) + 1, depth)
            selections = [Set(algebra.diagrams.code(variables, n + 1)) for n in range(len(names))]
        elif axiom.kind == "partition":
            variables, whole = self._fresh(len(names), depth), self._evaluate(axiom.whole)
            codes = [algebra.diagrams.code(variables, n, or_more=n == len(names) - 1) for n in range(len(names))]
            selections = [algebra.meet(whole, Set(code)) for code in codes]
        else:
            selections = [self._evaluate(axiom.parts[0])]
        exact = axiom is not None and axiom.kind != "disjoint"
        for name, selection in zip(names, selections, strict=True):
            bounds = self._bounds.pop(name, [])
            if exact:
                self._left_over += bounds
                bounds = []
            room = algebra.meet_all([self._home(name, name.language), *(self._evaluate(b.parts[0]) for b in bounds)])
            self.sets[name] = algebra.meet(selection, room)
        if exact and axiom is not None and any(name.language != axiom.language for name in names):
            self._left_over.append(axiom)  # cutting a name down to its language may have broken the equation

    def _violations(self, axiom: Axiom) -> Set:
        """The objects for which an axiom is false."""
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
        return algebra.meet(algebra.join_all(faults), self._home(names[0], axiom.language)) if names else Set(FALSE)

    def _built_in_overlap(self) -> Set:
        """Strings, integers and lists stay disjoint even where a user's axiom connects them."""
        kinds = [self.sets[name] for name in (STRING, INTEGER, LIST) if name in self.sets]
        return self.algebra.join_and_overlap(kinds)[1]
