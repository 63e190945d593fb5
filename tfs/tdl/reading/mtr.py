"""The TDL of a transfer rule into an `OrderedRule`, as the LKB reads it.

The types and strings that the rule itself writes under OUTPUT are its *override*; all else is its *pattern*. The two
are expanded apart, so that OUTPUT can contradict INPUT.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Container, Hashable
from typing import TYPE_CHECKING

import attrs

from tfs.errors import Diagnostic, GrammarError, suggestion
from tfs.semantics.mrs.vpm import type_named
from tfs.structure.description import ARC, TAG, TYPE, Builder, ClashError, Description, Tags
from tfs.structure.explain import diagnose
from tfs.structure.kernel import Workspace
from tfs.text.names import fold, is_count
from tfs.transfer.ordered.exchange import is_vacuous, leaves_of, value_at
from tfs.transfer.ordered.output import DOWNCASE, UPCASE
from tfs.transfer.ordered.rule import CONSTRAINT, HOOK, RELATION, OrderedRule, Pattern, Product, Role, Test
from tfs.transfer.ordered.sorts import BOOKKEEPING, EQUAL, SCRATCH, SKOLEM, SUBSUME, Demand, Override, Sorts, Value

if TYPE_CHECKING:
    from tfs.tdl.reading.model import Instance
    from tfs.tdl.runtime.geometry import Geometry

COPY = "+copy+"


class RuleCompiler:
    """`names` are those of all rules, which CALL may name."""

    def __init__(self, geometry: Geometry, sorts: Sorts, names: list[str]) -> None:
        self.geometry, self.sorts, self.names = geometry, sorts, names
        self.copy = type_named(sorts.signature, COPY)
        self._tests: dict[tuple[Value, bool], Test] = {}

    def test(self, value: Value, ignores_case: bool = False) -> Test:
        """Raises `re.error`."""
        key = value, ignores_case
        return self._tests.get(key) or self._tests.setdefault(key, Test(self.sorts, value, ignores_case))

    def compile(self, instance: Instance, number: int) -> OrderedRule:
        """Raises `GrammarError`."""
        signature = self.sorts.signature
        rule = OrderedRule(instance.name, instance.position, number)
        pattern, override, constants = self._split(instance.description)
        with signature.workspace() as workspace:
            tags: Tags = {}
            roots = [self._build(workspace, pattern, tags, rule), self._build(workspace, override, {}, rule)]
            reader = _Reader(self, workspace, rule, {workspace.find(tags[tag]) for tag in constants})
            copies = {workspace.find(node) for tag, node in tags.items() if isinstance(tag, int)}
            try:
                reader.read(roots[0], roots[1], copies)
            except re.error as error:
                message = f"the rule {rule.name} has a faulty regular expression, {error.pattern!r}: {error.msg}"
                raise GrammarError(Diagnostic(message, rule.position)) from None
        return rule

    def _build(self, workspace: Workspace, description: Description, tags: Tags, rule: OrderedRule) -> int:
        try:
            root = Builder(workspace).build(description, tags)
            if workspace.extract(root) is not None:
                return root
        except ClashError:
            pass
        build: Callable[[Builder], int] = lambda builder: builder.build(description, {})  # noqa: E731
        raise GrammarError(diagnose(workspace.signature, build, f"{rule.name} does not expand: ", rule.position))

    def _split(self, description: Description) -> tuple[Description, Description, list[Hashable]]:
        """The pattern, the override, and the tags that make a constant a variable. `+copy+` becomes a numeric tag."""
        geometry, output = self.geometry, self.geometry.feature("OUTPUT")
        pattern, override, constants = [], [], []
        below_output, holds_constant = set(), set()
        for step in description.steps:
            kind, node, what, other, offset = step
            if kind == ARC and (node in below_output or (node == 0 and what == output)):
                below_output.add(other)
                override.append(step)
            elif kind == TYPE and what == self.copy:
                pattern.append((TAG, node, node, None, offset))
                continue
            elif node in below_output:
                override.append(step)
                if kind == TYPE:
                    continue
            pattern.append(step)
            if kind == ARC and what in (geometry.predicate, geometry.constant):
                holds_constant.add(other)
            elif kind == TAG and node in holds_constant:
                constants.append(what)
        uses = Counter(step[2] for step in pattern if step[0] == TAG) if constants else {}
        halves = [attrs.evolve(description, steps=tuple(steps)) for steps in (pattern, override)]
        return halves[0], halves[1], [tag for tag in constants if uses[tag] > 1]


class _Reader:
    """Fills in a rule from its expanded halves. `constants` are the nodes at PRED and CARG that are variables."""

    def __init__(self, compiler: RuleCompiler, workspace: Workspace, rule: OrderedRule, constants: set[int]) -> None:
        self._compiler, self._geometry, self._sorts = compiler, compiler.geometry, compiler.sorts
        self._workspace, self._rule, self._constants = workspace, rule, constants
        self._slots: dict[int, int] = {}
        self._demands: dict[tuple[int, bool], Demand] = {}
        self._listed: dict[int, str] = {}

    def read(self, root: int, override: int, copies: Container[int]) -> None:
        rule, geometry, workspace = self._rule, self._geometry, self._workspace
        self._flags(self._present(root, "FLAGS"))
        matched = [*self._patterns(root, "CONTEXT"), *self._patterns(root, "INPUT")]
        hooks = [pattern for pattern in matched if pattern.kind == HOOK]
        shared = [[role.slot for role in hook.roles] for hook in hooks]
        if len(hooks) == 2 and shared[0] == shared[1]:
            matched.remove(hooks[1])
        rule.patterns = sorted(matched, key=lambda pattern: pattern.kind == CONSTRAINT)
        rule.filter = self._patterns(root, "FILTER")
        rule.consumed = [n for n, one in enumerate(rule.patterns) if one.part == "INPUT" and one.kind != HOOK]
        output = self._present(root, "OUTPUT")
        if output >= 0:
            rule.hook = self._roles(output, (geometry.top, geometry.index))
            rule.new_relations = self._products(output, workspace.value(override, geometry.feature("OUTPUT")), copies)
            for node in geometry.members(workspace, output, geometry.constraints):
                if len(ends := self._roles(node, (geometry.high, geometry.low))) == 2:
                    rule.new_constraints.append(Product(workspace.type_of(node), ends))
        rule.slots = len(self._slots)

    def _present(self, root: int, name: str) -> int:
        """A part of the rule, or -1 if, taken alone, it says nothing."""
        workspace, feature = self._workspace, self._geometry.feature(name)
        node = workspace.value(root, feature)
        if node < 0:
            return -1
        general = workspace.value(workspace.create(workspace.signature.introducing_type[feature]), feature)
        return -1 if workspace.extract(node) == workspace.extract(general) else node

    def _flags(self, flags: int) -> None:
        rule, workspace, geometry = self._rule, self._workspace, self._geometry
        if flags < 0:
            return
        given = {
            name: value_at(workspace, node) for name, (node, empty) in leaves_of(workspace, flags).items() if not empty
        }
        text = {name: self._sorts.name(value) for name, value in given.items()}
        rule.optional, rule.exhaustive = text.get("OPTIONAL") == "+", text.get("EXHAUSTIVE") == "+"
        rule.permutes, rule.block = text.get("PERMUTE") != "-", text.get("BLOCK")
        rule.rank = int(text["RANK"]) if is_count(text.get("RANK", "")) else 0
        if "CALL" in text:
            rule.call, names = fold(text["CALL"]), self._compiler.names
            if rule.call not in names:
                message = f"the rule {rule.name} calls {rule.call}, but there is no such rule"
                raise GrammarError(Diagnostic(message, rule.position, suggestion(rule.call, names)))
        for test in (EQUAL, SUBSUME):
            self._listed |= dict.fromkeys(geometry.members(workspace, flags, (geometry.feature(test),)), test)

    def _slot(self, node: int) -> int:
        return self._slots.setdefault(node, len(self._slots))

    def _properties(self, node: int) -> dict[str, tuple[int, bool]]:
        """Two variables never unify here, so SKOLEM is not needed, nor is a SCRATCH that says nothing."""
        leaves = leaves_of(self._workspace, node)
        leaves.pop(SKOLEM, None)
        if SCRATCH in leaves and leaves[SCRATCH][1] and leaves[SCRATCH][0] not in self._listed:
            del leaves[SCRATCH]
        return leaves

    def _demand(self, node: int, subsumes: bool) -> Demand:
        if (node, subsumes) not in self._demands:
            leaves = self._properties(node)
            nodes = {"": node} | {name: leaf for name, (leaf, _) in leaves.items()}
            tests = {name: self._listed[one] for name, one in nodes.items() if one in self._listed}
            if subsumes:
                tests = {name: SUBSUME for name in nodes if name not in BOOKKEEPING or not leaves[name][1]} | tests
            values = {name: value_at(self._workspace, one) for name, one in nodes.items()}
            self._demands[node, subsumes] = self._sorts.demand(self._sorts.sort(values.pop(""), values), tests)
        return self._demands[node, subsumes]

    def _override(self, node: int) -> Override:
        leaves = self._properties(node)
        values = {name: value_at(self._workspace, leaf) for name, (leaf, _) in leaves.items()}
        vacuous = frozenset(name for name, (_, empty) in leaves.items() if empty)
        return self._sorts.override(self._sorts.sort(value_at(self._workspace, node), values), vacuous)

    def _arcs(self, member: int, features: tuple[int, ...] | None) -> list[tuple[str, int]]:
        """Some features of a member by the names that an MRS gives them, or else the label and the roles."""
        geometry, workspace = self._geometry, self._workspace
        arcs = dict(workspace.arcs(member))
        if features is None:
            others = (geometry.label, geometry.predicate, geometry.constant, *geometry.deleted_roles)
            features = (geometry.label, *[feature for feature in arcs if feature not in others])
        return [(workspace.signature.feature_names[one].strip("`"), arcs[one]) for one in features if one in arcs]

    def _roles(self, member: int, features: tuple[int, ...] | None = None) -> list[Role]:
        subsumes = self._listed.get(member) == SUBSUME
        return [
            Role(name, self._slot(node), self._demand(node, subsumes), subsumes or node in self._listed)
            for name, node in self._arcs(member, features)
        ]

    def _constant(self, member: int, feature: int) -> tuple[Value | None, int]:
        """The value at PRED or CARG if it says anything, and its slot if it is a variable."""
        workspace = self._workspace
        node = workspace.value(member, feature)
        if node in self._constants:
            return None, self._slot(node)
        return None if node < 0 or is_vacuous(workspace, feature, node) else value_at(workspace, node), -1

    def _patterns(self, root: int, name: str) -> list[Pattern]:
        geometry, workspace, part = self._geometry, self._workspace, self._present(root, name)
        if part < 0:
            return []
        patterns = [Pattern(name, HOOK, 0, self._roles(part, (geometry.top, geometry.index)))]
        for number, node in enumerate(geometry.members(workspace, part, geometry.relations)):
            pattern = Pattern(name, RELATION, number, self._roles(node))
            predicate, pattern.predicate_slot = self._constant(node, geometry.predicate)
            constant, pattern.constant_slot = self._constant(node, geometry.constant)
            pattern.predicate = None if predicate is None else self._compiler.test(predicate)
            pattern.constant = None if constant is None else self._compiler.test(constant, True)
            held = workspace.value(node, geometry.constant)
            pattern.needs_constant = held >= 0 and (held in self._listed or self._listed.get(node) == SUBSUME)
            patterns.append(pattern)
        for number, node in enumerate(geometry.members(workspace, part, geometry.constraints)):
            patterns.append(Pattern(name, CONSTRAINT, number, self._roles(node, (geometry.high, geometry.low))))
        return patterns

    def _products(self, output: int, override: int, copies: Container[int]) -> list[Product]:
        geometry, workspace, rule = self._geometry, self._workspace, self._rule
        changes = geometry.members(workspace, override, geometry.relations) if override >= 0 else ()
        originals = [place for place in rule.consumed if rule.patterns[place].kind == RELATION]
        products = []
        for number, node in enumerate(geometry.members(workspace, output, geometry.relations)):
            predicate, constant = workspace.value(node, geometry.predicate), workspace.value(node, geometry.constant)
            product = Product(0 if predicate < 0 else value_at(workspace, predicate), self._roles(node))
            product.constant = None if constant < 0 else value_at(workspace, constant)
            product.predicate_slot = self._constant(node, geometry.predicate)[1]
            product.constant_slot = self._constant(node, geometry.constant)[1]
            if node in copies or workspace.type_of(node) == self._compiler.copy:
                if number >= len(originals):
                    message = (
                        f"the rule {rule.name} has {COPY} on relation {number + 1} of OUTPUT, but INPUT has none there"
                    )
                    raise GrammarError(Diagnostic(message, rule.position))
                product.copies = originals[number]
            if number < len(changes):
                self._lay_over(product, changes[number])
            products.append(product)
        return products

    def _lay_over(self, product: Product, change: int) -> None:
        product.new_predicate = self._constant(change, self._geometry.predicate)[0]
        constant = self._constant(change, self._geometry.constant)[0]
        if constant is not None and constant != self._sorts.signature.hierarchy.string:
            name = self._sorts.name(constant)
            if name.startswith("~") if isinstance(constant, str) else name in (UPCASE, DOWNCASE):
                product.edit = name
            else:
                product.new_constant = constant
        product.overrides = [(name, self._override(node)) for name, node in self._arcs(change, None)]
