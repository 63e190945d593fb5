"""A compiled rule. Its variables are numbered slots, which a match binds to variables and constants of the MRS."""

from __future__ import annotations

from tfs.errors import Position
from tfs.text.regex import Expression
from tfs.transfer.ordered.sorts import Demand, Override, Sorts, Value

HOOK, RELATION, CONSTRAINT = range(3)
"""The kinds of members."""


class Test:
    """What a rule asks of a predicate or a constant: a string, a type, or a regular expression after `~`.

    Raises `re.error`.
    """

    __slots__ = ("_known", "_sorts", "_text", "expression", "value")

    def __init__(self, sorts: Sorts, value: Value, ignores_case: bool) -> None:
        self._sorts, self.value = sorts, value
        self.expression: Expression | None = None
        if isinstance(value, str) and value.startswith("~"):
            self.expression = Expression(value[1:], sorts.signature.limits)
        self._text = value if isinstance(value, str) and self.expression is None and not ignores_case else None
        self._known: dict[Value, bool] = {}

    def accepts(self, value: Value) -> bool:
        if self._text is not None and isinstance(value, str):
            return self._text == value
        known = self._known.get(value)
        if known is None:
            if self.expression is None:
                known = self._sorts.meet(value, self.value) is not None
            else:
                known = self.expression.search(self._sorts.name(value)) is not None
            self._known[value] = known
        return known

    def groups(self, value: Value | None) -> list[str]:
        """What a regular expression captures in a value."""
        found = None if self.expression is None or value is None else self.expression.search(self._sorts.name(value))
        return list(found.groups("")) if found else []


class Role:
    """A role of a pattern. The member may lack it, unless it is `required`."""

    __slots__ = ("demand", "name", "required", "slot")

    def __init__(self, name: str, slot: int, demand: Demand, required: bool) -> None:
        self.name, self.slot, self.demand, self.required = name, slot, demand, required


class Pattern:
    """A member of CONTEXT, INPUT or FILTER. Its predicate and constant each have a test, a slot from 0, or neither."""

    __slots__ = (
        "constant", "constant_slot", "kind", "needs_constant", "number", "part", "predicate", "predicate_slot", "roles",
    )  # fmt: skip

    def __init__(self, part: str, kind: int, number: int, roles: list[Role]) -> None:
        self.part, self.kind, self.roles = part, kind, roles
        self.number = number
        """Its place in its list, from 0."""
        self.predicate: Test | None = None
        self.constant: Test | None = None
        self.predicate_slot = self.constant_slot = -1
        self.needs_constant = False


class Product:
    """A member of OUTPUT: what the rule's pattern makes of it, and what its override then changes."""

    __slots__ = (
        "constant", "constant_slot", "copies", "edit", "new_constant", "new_predicate", "overrides", "predicate",
        "predicate_slot", "roles",
    )  # fmt: skip

    def __init__(self, predicate: Value, roles: list[Role]) -> None:
        self.predicate, self.roles = predicate, roles
        self.constant: Value | None = None
        self.predicate_slot = self.constant_slot = -1
        self.copies = -1
        """With `+copy+`, the number of the rule's pattern whose relation it starts from."""
        self.new_predicate: Value | None = None
        self.new_constant: Value | None = None
        self.edit: str | None = None
        """`+upcase+`, `+downcase+` or a template for the constant."""
        self.overrides: list[tuple[str, Override]] = []


class OrderedRule:
    """`patterns` has the members of CONTEXT and INPUT in the order in which they are matched."""

    __slots__ = (
        "block", "call", "consumed", "exhaustive", "filter", "hook", "name", "new_constraints", "new_relations",
        "number", "optional", "patterns", "permutes", "position", "rank", "slots",
    )  # fmt: skip

    def __init__(self, name: str, position: Position, number: int) -> None:
        self.name, self.position = name, position
        self.number = number
        """Its place in the order of rules."""
        self.slots = 0
        self.patterns: list[Pattern] = []
        self.filter: list[Pattern] = []
        self.consumed: list[int] = []
        """The numbers of the patterns that are relations and constraints of INPUT."""
        self.hook: list[Role] = []
        self.new_relations: list[Product] = []
        self.new_constraints: list[Product] = []
        self.optional = self.exhaustive = self.permutes = False
        self.block: str | None = None
        self.call: str | None = None
        self.rank = 0

    def __str__(self) -> str:
        return f"{self.name} ({self.position.file}:{self.position.line})"

    def __repr__(self) -> str:
        return f"<OrderedRule {self.name}>"
