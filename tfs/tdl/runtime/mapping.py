"""From the instances of a TDL grammar to chart mapping rules."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from attrs import evolve

from tfs.errors import Diagnostic, GrammarError
from tfs.grammar.lexicon.mapping import END, START, Capture, MappingRule, Pattern, Relation
from tfs.grammar.productions import Parts, freeze
from tfs.structure.description import Builder, Description
from tfs.structure.graph import Path
from tfs.structure.kernel import Workspace
from tfs.tdl.reading.faults import stand_in
from tfs.text.names import fold
from tfs.text.regex import Expression

if TYPE_CHECKING:
    from tfs.tdl.reading.model import Instance, TdlModel

_REFERENCE = re.compile(r"(?:(?P<case>lc|uc)\()?(?P<item>[IC]\d+):(?P<path>[^:]+):(?P<group>\d{1,9})(?(case)\))")
_CASES: dict[str | None, Callable[[str], str]] = {None: str, "lc": str.lower, "uc": str.upper}
_RELATIONS: dict[str, Relation] = {"<": "<", ">": "<", "<<": "<<", ">>": "<<", "@": "@"}
_REMEMBERED_FORMS = 4096


def mapping_rules(model: TdlModel, status: str, form: Path) -> list[MappingRule]:
    """The rules of a status, in order, with a stand-in for each that does not expand. Raises `GrammarError`."""
    rules, jumps = [], []
    for instance in model.instances:
        if instance.status == status:
            with model.signature.workspace() as workspace:
                if model.expand(instance) is None:
                    rules.append(_stand_in(model, workspace, instance, form))
                    jumps.append("")
                    continue
                compiler = _Compiler(model, workspace, instance, instance.description)
                if rule := compiler.rule(form):
                    rules.append(rule)
                    jumps.append(compiler.jump())
    numbers = {fold(rule.name): number for number, rule in enumerate(rules)}
    for rule, jump in zip(rules, jumps, strict=True):
        if jump and fold(jump) not in numbers:
            raise GrammarError(Diagnostic(f"{rule.name} jumps to {jump}, but there is no such rule", rule.position))
    return [evolve(rule, jump=numbers.get(fold(jump))) for rule, jump in zip(rules, jumps, strict=True)]


def _stand_in(model: TdlModel, workspace: Workspace, instance: Instance, form: Path) -> MappingRule:
    """Raises `GrammarError` if too little is known of the rule to tell which inputs it would match."""
    fault = model.fault(instance, "rule")
    try:
        rule = _Compiler(model, workspace, instance, stand_in(model.signature, instance.known_part)[0]).rule(form)
    except GrammarError:
        rule = None
    if rule is None:
        raise GrammarError(*fault)
    return evolve(rule, fault=fault)


class _Compiler:
    """It builds the rule afresh, for an expanded graph no longer shows which strings are coreferenced."""

    def __init__(self, model: TdlModel, workspace: Workspace, instance: Instance, description: Description) -> None:
        self._workspace, self._instance, self._geometry = workspace, instance, model.codec.geometry
        self._root = Builder(workspace).build(description, {})
        inputs, context, self._outputs = (
            self._geometry.members(workspace, self._root, self._path(part)) for part in ("input", "context", "output")
        )
        self._consumed, self._patterns = len(inputs), [*inputs, *context]
        names = [
            f"{letter}{n + 1}"
            for letter, part in zip("ICO", (inputs, context, self._outputs), strict=True)
            for n in range(len(part))
        ]
        self._items = {name: number for number, name in enumerate(names)} | {"^": START, "$": END}

    def _path(self, part: str) -> Path:
        return self._geometry.path(f"lattice-mapping-{part}-path", f"+{part}")

    def _fault(self, message: str) -> GrammarError:
        return GrammarError(Diagnostic(f"the rule {self._instance.name} {message}", self._instance.position))

    def _text(self, node: int) -> str:
        value = None if node < 0 else self._workspace.signature.value_of(self._workspace.type_of(node))
        return value if isinstance(value, str) else ""

    def _strings(self, roots: Sequence[int]) -> dict[int, str]:
        workspace = self._workspace
        values = (value for root in roots for node in workspace.reachable(root) for _, value in workspace.arcs(node))
        return {value: text for value in values if (text := self._text(value))}

    def jump(self) -> str:
        return self._text(self._workspace.value(self._root, self._geometry.feature("+JUMP")))

    def rule(self, form: Path) -> MappingRule | None:
        workspace, count = self._workspace, len(self._patterns)
        if not count:
            raise self._fault("has neither input nor context")
        if self._outputs and self._instance.status == "lexical-filtering-rule":
            raise self._fault("has an output, but lexical filtering can only remove words")
        positions = list(self._positions())
        own = [[n for n, text in self._strings([one]).items() if _is_expression(text)] for one in self._patterns]
        expressions = {node: self._expression(self._text(node)) for nodes in own for node in nodes}
        tests = [self._test(workspace.follow(pattern, form), expressions) for pattern in self._patterns]
        written = {node: text for node, text in self._strings(self._outputs).items() if node not in expressions}
        templates = {node: list(self._pieces(text, expressions)) for node, text in written.items() if "${" in text}
        sources = {self._text(node): node for node in reversed(expressions)}
        for node, text in written.items():
            if text in sources:  # a type coreferenced the two
                workspace.redirect(node, sources[text])
        for node in (*expressions, *templates):
            workspace.redirect(node, workspace.create(workspace.signature.hierarchy.string))
        nodes = [*self._patterns, *self._outputs, *expressions, *templates]
        found = freeze(workspace, Parts(nodes[0], nodes))
        if found is None:
            return None
        at = dict(zip(nodes, found[1].daughters, strict=True))
        return MappingRule(
            name=self._instance.name,
            position=self._instance.position,
            graph=found[0],
            patterns=[
                Pattern(
                    at[pattern],
                    [(at[node], expressions[node]) for node in own[place]],
                    tests[place],
                    [(a, relation, b) for a, relation, b in positions if max(a, b) == place],
                    self._rivals(place, positions),
                )
                for place, pattern in enumerate(self._patterns)
            ],
            consumed=self._consumed,
            outputs=[at[node] for node in self._outputs],
            templates=[
                (at[node], [one if isinstance(one, str) else one._replace(node=at[one.node]) for one in pieces])
                for node, pieces in templates.items()
            ],
            placement=[(a, relation, b) for a, relation, b in positions if max(a, b) >= count and min(a, b) >= 0],
        )

    def _rivals(self, place: int, positions: Sequence[tuple[int, Relation, int]]) -> list[bytes]:
        """Where filtering prefers one kind of word to another in the same place, a word that may be either stays.

        Otherwise a lexical rule that does not pass on the mark of a listed word would get its output removed.
        """
        workspace, found = self._workspace, []
        if self._instance.status == "lexical-filtering-rule":
            for a, relation, b in positions:
                if relation == "@" and a == place < self._consumed <= b:
                    graph, mark = workspace.extract(self._patterns[b]), workspace.mark()
                    if graph is not None and not workspace.unify(self._patterns[a], workspace.copy_in(graph)):
                        found.append(graph)
                    workspace.undo(mark)
        return found

    def _expression(self, text: str) -> Any:
        try:
            return Expression(text[1:-1], self._workspace.signature.limits)
        except re.error as error:
            raise self._fault(f"has a faulty regular expression, {text}: {error}") from None

    def _test(self, form: int, expressions: dict[int, Any]) -> Callable[[str], object] | None:
        if form in expressions:
            return functools.lru_cache(_REMEMBERED_FORMS)(expressions[form].fullmatch)
        return self._text(form).__eq__ if self._text(form) and "${" not in self._text(form) else None

    def _positions(self) -> Iterator[tuple[int, Relation, int]]:
        text = self._text(self._workspace.follow(self._root, self._path("position")))
        for chain in filter(None, "".join(text.split()).split(",")):
            parts = re.split(r"(<<|>>|[<>@])", chain)
            if len(parts) == 1 or any(name.upper() not in self._items for name in parts[::2]):
                raise self._fault(f"has the position {chain}, which must relate its own items, as in I1<C1 or O1@I1")
            pairs = itertools.pairwise(self._items[name.upper()] for name in parts[::2])
            for (a, b), sign in zip(pairs, parts[1::2], strict=True):
                is_reversed = a > b if sign == "@" else ">" in sign
                yield (b, _RELATIONS[sign], a) if is_reversed else (a, _RELATIONS[sign], b)

    def _pieces(self, text: str, expressions: dict[int, Any]) -> Iterator[str | Capture]:
        for number, piece in enumerate(re.split(r"\$\{([^}]*)\}", text)):
            if number % 2 == 0:
                yield piece
                continue
            found, node = _REFERENCE.fullmatch(piece), -1
            if found and found["item"] in self._items:
                path = tuple(map(self._geometry.feature, found["path"].split(".")))
                node = self._workspace.follow(self._patterns[self._items[found["item"]]], path)
            if not found or node not in expressions or int(found["group"]) > expressions[node].groups:
                raise self._fault(f"has ${{{piece}}}, which names no group of its regular expressions")
            yield Capture(node, int(found["group"]), _CASES[found["case"]])


def _is_expression(text: str) -> bool:
    return len(text) > 1 and text[0] == "^" and text[-1] == "$"
