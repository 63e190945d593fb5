"""A compiled rewrite rule as one feature structure, for `tfs show` and `tfs draw`.

The structure has only the parts that transfer uses. The override is laid over OUTPUT; where it changes the properties
of a matched variable, the role holds `revision[OLD #x, NEW [...]]`.
"""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterable

from tfs.semantics.mrs.flat import TYPE
from tfs.semantics.mrs.structures import bare_node
from tfs.semantics.mrs.values import CARG, PRED, Value, value_named
from tfs.structure.kernel import Workspace
from tfs.structure.lists import make_list
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure
from tfs.transfer.mint.notation import Notation
from tfs.transfer.ordered.output import COPY
from tfs.transfer.ordered.rule import CONSTRAINT, HOOK, RELATION, OrderedRule, Pattern, Product, Role
from tfs.transfer.ordered.variables import Override

PARTS = ("CONTEXT", "INPUT", "FILTER", "OUTPUT")


class RuleStructure(FeatureStructure):
    """The feature structure of an ordered `rule`. Its `manner` says in words how the search uses the rule."""

    def __init__(self, rule: OrderedRule, signature: Signature, notation: Notation) -> None:
        with signature.workspace() as workspace:
            graph = workspace.extract(_Builder(workspace, rule, notation).build())
        assert graph is not None, "variables hold only leaves, so there is no cycle"
        super().__init__(signature, graph)
        self.rule, self.notation = rule, notation
        self.manner = f"{'optional' if rule.optional else 'obligatory'}, {'every' if rule.permutes else 'first'} match"


class _Builder:
    def __init__(self, workspace: Workspace, rule: OrderedRule, notation: Notation) -> None:
        self._workspace, self._rule, self._notation = workspace, rule, notation
        self._node = functools.partial(bare_node, workspace)
        self._named = functools.partial(value_named, workspace.signature)
        self._slots: dict[int, int] = {}
        self._flagged: dict[str, dict[int, None]] = defaultdict(dict)
        """The nodes that EQUAL lists, and those that SUBSUME lists."""

    def build(self) -> int:
        rule, parts = self._rule, {}
        for part in PARTS[:-1]:
            if own := [pattern for pattern in (*rule.patterns, *rule.filter) if pattern.part == part]:
                # A hook that CONTEXT and INPUT share is only among the patterns of CONTEXT.
                hook = next(pattern for pattern in (*own, *rule.patterns) if pattern.kind == HOOK)
                lists = [[self._pattern(p) for p in own if p.kind == kind] for kind in (RELATION, CONSTRAINT)]
                parts[part] = self._part(hook.roles, *lists)
        if rule.hook or rule.new_relations or rule.new_constraints:
            relations = [self._product(product) for product in rule.new_relations]
            hcons = [self._node(product.predicate, self._roles(product.roles)) for product in rule.new_constraints]
            parts["OUTPUT"] = self._part(rule.hook, relations, hcons)
        flags: dict[str, Value | None] = {"BLOCK": rule.block, "CALL": rule.call, "RANK": str(rule.rank or "") or None}
        flags |= {name: self._named("+") for name in ("OPTIONAL", "EXHAUSTIVE") if getattr(rule, name.lower())}
        flagged = {flag: make_list(self._workspace, list(nodes)) for flag, nodes in self._flagged.items()}
        if flagged or any(value is not None for value in flags.values()):
            parts["FLAGS"] = self._node(None, flagged, **flags)
        return self._node(None, parts)

    def _part(self, hook: Iterable[Role], relations: list[int], hcons: list[int]) -> int:
        lists = {name: make_list(self._workspace, its) for name, its in (("RELS", relations), ("HCONS", hcons)) if its}
        return self._node(None, self._roles(hook) | lists)

    def _variable(self, role: Role, override: Override | None = None) -> int:
        if role.slot not in self._slots:
            wanted = role.constraint.wanted if override is None else override[role.constraint.wanted]
            leaves = {name: self._node(value, {}) for name, value in wanted.properties.items()}
            self._slots[role.slot] = self._node(wanted.type, leaves)
            for name, flag in role.constraint.flags.items():
                self._flagged[flag][self._slots[role.slot] if name == TYPE else leaves[name]] = None
        return self._slots[role.slot]

    def _roles(self, roles: Iterable[Role]) -> dict[str, int]:
        return {role.name: self._variable(role) for role in roles}

    def _constants(self, member: Pattern | Product, predicate: Value | None, constant: Value | None) -> dict[str, int]:
        """Return the nodes for PRED and CARG: the shared node of a slot, or else a node with the value."""
        columns = (PRED, member.predicate_slot, predicate), (CARG, member.constant_slot, constant)
        return {
            name: self._node(value, {}) if slot is None else self._slots.setdefault(slot, self._node(None, {}))
            for name, slot, value in columns
            if slot is not None or value is not None
        }

    def _pattern(self, pattern: Pattern) -> int:
        values = (test.value if test else None for test in (pattern.predicate, pattern.constant))
        return self._node(None, self._roles(pattern.roles) | self._constants(pattern, *values))

    def _product(self, product: Product) -> int:
        overrides, roles, nodes = product.overrides, product.roles, {}
        if product.copies is not None:
            roles = [role for role in self._rule.patterns[product.copies].roles if role.name in overrides]
        changes = {role: self._node(None, {}, **new.changes) for role, new in overrides.items() if new.changes}
        for role in roles:
            was_matched = role.slot in self._slots
            nodes[role.name] = self._variable(role, overrides.get(role.name))
            if was_matched and role.name in changes:
                nodes[role.name] = self._revision(nodes[role.name], changes[role.name])
        if product.copies is None:
            nodes |= self._constants(product, product.predicate, product.constant)
        constant = self._named(product.edit) if product.edit and product.edit[0] != "~" else product.edit
        type_ = None if product.copies is None else self._named(COPY)
        return self._node(type_, changes | nodes, PRED=product.new_predicate, CARG=constant or product.new_constant)

    def _revision(self, old: int, new: int) -> int:
        features = self._notation.features["revision"][:2]
        revision = self._workspace.bare(self._notation.types["revision"], features)
        for feature, value in zip(features, (old, new), strict=True):
            self._workspace.replace(revision, feature, value)
        return revision
