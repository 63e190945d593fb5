"""A compiled rule as one feature structure, for people to look at.

It has only the parts that transfer uses. The override is laid over OUTPUT; where it changes the properties of a
variable that was matched, the role holds `revision[OLD #x, NEW [...]]`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from tfs.structure.kernel import Workspace
from tfs.structure.lists import make_list
from tfs.structure.structure import FeatureStructure
from tfs.text.names import fold
from tfs.transfer.mint.notation import Notation
from tfs.transfer.ordered.output import DOWNCASE, UPCASE
from tfs.transfer.ordered.rule import CONSTRAINT, HOOK, RELATION, OrderedRule, Pattern, Product, Role
from tfs.transfer.ordered.sorts import Override, Sorts, Value

PARTS = ("CONTEXT", "INPUT", "FILTER", "OUTPUT")


class RuleStructure(FeatureStructure):
    """The structure of an ordered `rule`."""

    def __init__(self, rule: OrderedRule, sorts: Sorts, notation: Notation) -> None:
        with sorts.signature.workspace() as workspace:
            graph = workspace.extract(_Builder(workspace, rule, sorts, notation).build())
        assert graph is not None, "variables hold only leaves, so there is no cycle"
        super().__init__(sorts.signature, graph)
        self.rule, self.notation = rule, notation

    @property
    def manner(self) -> str:
        """How the search uses the rule."""
        rule = self.rule
        return f"{'optional' if rule.optional else 'obligatory'}, {'every' if rule.permutes else 'first'} match"


class _Builder:
    def __init__(self, workspace: Workspace, rule: OrderedRule, sorts: Sorts, notation: Notation) -> None:
        self._workspace, self._rule, self._sorts, self._notation = workspace, rule, sorts, notation
        self._slots: dict[int, int] = {}
        self._listed: dict[str, list[int]] = defaultdict(list)

    def build(self) -> int:
        rule, parts = self._rule, {}
        for part in PARTS[:-1]:
            if own := [pattern for pattern in (*rule.patterns, *rule.filter) if pattern.part == part]:
                # A hook that two parts share is matched only once.
                hook = next(one for one in (*own, *rule.patterns) if one.kind == HOOK)
                relations, constraints = (
                    [self._pattern(p) for p in own if p.kind == k] for k in (RELATION, CONSTRAINT)
                )
                parts[part] = self._part(hook.roles, relations, constraints)
        if rule.hook or rule.new_relations or rule.new_constraints:
            relations = [self._product(product) for product in rule.new_relations]
            constraints = [self._node(self._roles(one.roles), one.predicate) for one in rule.new_constraints]
            parts["OUTPUT"] = self._part(rule.hook, relations, constraints)
        if flags := self._flags():
            parts["FLAGS"] = self._node(flags)
        return self._node(parts)

    def _flags(self) -> dict[str, int]:
        rule, plus = self._rule, self._sorts.value("+")
        values = {
            "OPTIONAL": plus if rule.optional else None,
            "EXHAUSTIVE": plus if rule.exhaustive else None,
            "BLOCK": rule.block,
            "CALL": rule.call,
            "RANK": str(rule.rank) if rule.rank else None,
        }
        lists = {test: make_list(self._workspace, [*dict.fromkeys(nodes)]) for test, nodes in self._listed.items()}
        return self._leaves(values) | lists

    def _node(self, values: Mapping[str, int], type_: Value = 0) -> int:
        """A node with values at some paths. Without a type, it gets the most general one that has its features."""
        workspace, signature = self._workspace, self._sorts.signature
        arcs, below = {}, defaultdict[str, dict[str, int]](dict)
        for path, value in values.items():
            name, _, rest = path.partition(".")
            if rest and fold(path) not in signature.features:
                below[name][rest] = value
            else:
                arcs[path] = value
        arcs |= {name: self._node(inner) for name, inner in below.items()}
        known = {signature.features[fold(name)]: one for name, one in arcs.items() if fold(name) in signature.features}
        code = signature.atom(type_) if isinstance(type_, str) else type_
        for feature in () if code else known:
            code = max(workspace.meet(code, signature.introducing_type[feature]), 0) or code
        node = workspace.bare(code, tuple(sorted(known)))
        for feature, value in known.items():
            workspace.replace(node, feature, value)
        return node

    def _leaves(self, values: Mapping[str, Value | None]) -> dict[str, int]:
        return {name: self._node({}, value) for name, value in values.items() if value is not None}

    def _part(self, hook: Sequence[Role], relations: list[int], constraints: list[int]) -> int:
        lists = {"RELS": relations, "HCONS": constraints}
        return self._node(
            self._roles(hook) | {name: make_list(self._workspace, its) for name, its in lists.items() if its}
        )

    def _variable(self, role: Role, override: Override | None = None) -> int:
        sort = role.demand.sort
        if role.slot not in self._slots:
            leaves = self._leaves((sort if override is None else override[sort]).properties)
            self._slots[role.slot] = self._node(leaves, sort.type)
            for name, test in role.demand.tests.items():
                self._listed[test].append(leaves[name] if name else self._slots[role.slot])
        return self._slots[role.slot]

    def _roles(self, roles: Iterable[Role]) -> dict[str, int]:
        return {role.name: self._variable(role) for role in roles}

    def _constant(self, name: str, value: Value | None, slot: int) -> dict[str, int]:
        if slot < 0:
            return self._leaves({name: value})
        return {name: self._slots.setdefault(slot, self._node({}))}

    def _pattern(self, pattern: Pattern) -> int:
        predicate, constant = (None if test is None else test.value for test in (pattern.predicate, pattern.constant))
        return self._node(
            self._roles(pattern.roles)
            | self._constant("PRED", predicate, pattern.predicate_slot)
            | self._constant("CARG", constant, pattern.constant_slot)
        )

    def _product(self, product: Product) -> int:
        overrides, is_copy = dict(product.overrides), product.copies >= 0
        original = self._rule.patterns[product.copies].roles if is_copy else []
        values = {}
        for role in [one for one in original if one.name in overrides] if is_copy else product.roles:
            override = overrides.pop(role.name, None)
            is_new = role.slot not in self._slots
            values[role.name] = self._variable(role, override)
            if override is not None and not is_new and (changes := _changes(override)):
                new = self._node(self._leaves(changes))
                features, record = self._notation.features["revision"][:2], self._notation.types["revision"]
                revision = self._workspace.bare(record, features)
                for feature, value in zip(features, (values[role.name], new), strict=True):
                    self._workspace.replace(revision, feature, value)
                values[role.name] = revision
        for name, override in overrides.items():
            if changes := _changes(override):
                values[name] = self._node(self._leaves(changes))
        if not is_copy:
            values |= self._constant("PRED", product.predicate, product.predicate_slot)
            values |= self._constant("CARG", product.constant, product.constant_slot)
        edit = self._sorts.value(product.edit) if product.edit in (UPCASE, DOWNCASE) else product.edit
        values |= self._leaves({"PRED": product.new_predicate, "CARG": edit or product.new_constant})
        return self._node(values, self._sorts.value("+copy+") if is_copy else 0)


def _changes(override: Override) -> dict[str, Value]:
    return {name: value for name, value in override.sort.properties.items() if name not in override.vacuous}
