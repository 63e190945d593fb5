"""Compiling TDL instances to chart mapping rules (Adolphs et al. 2008), which rewrite a lattice of tokens or words.

    [ +INPUT < [ +FORM ^(.+)n't$ ] >, +OUTPUT < [ +FORM "${I1:+FORM:1}" ], [ +FORM "not" ] >, +POSITION "O1<O2" ]

Regular expressions and templates are taken out of the rule's structure, and the type `string` takes their places. The
items of a rule are numbered: first the input, then the context, then the output.
"""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Callable, Iterator, Sequence

from attrs import evolve

from tfs.errors import Diagnostic, GrammarError
from tfs.grammar.lexicon.mapping import END, START, Capture, MappingRule, Pattern, Relation
from tfs.grammar.productions import Parts, freeze
from tfs.structure.description import Builder, Description
from tfs.structure.graph import Path
from tfs.structure.kernel import Workspace
from tfs.tdl.reading.contents import Instance
from tfs.tdl.reading.model import TdlModel
from tfs.text.names import fold
from tfs.text.regex import Expression

_REFERENCE = re.compile(r"(?:(?P<case>lc|uc)\()?(?P<item>[IC]\d+):(?P<path>[^:]+):(?P<group>\d{1,9})(?(case)\))")
_CASES: dict[str | None, Callable[[str], str]] = {None: str, "lc": str.lower, "uc": str.upper}
_RELATIONS: dict[str, Relation] = {"<": "<", ">": "<", "<<": "<<", ">>": "<<", "@": "@"}
_REMEMBERED_FORMS = 4096


def string_at(workspace: Workspace, node: int, path: Path = ()) -> str:
    """Return the string at a path, or an empty string if there is none."""
    node = workspace.follow(node, path) if node >= 0 else node
    value = None if node < 0 else workspace.signature.value_of(workspace.type_of(node))
    return value if isinstance(value, str) else ""


def mapping_rules(model: TdlModel, status: str, form: Path) -> list[MappingRule]:
    """Compile the rules of a status, for arcs that have their spelling at the path `form`.

    Raises:
        GrammarError: A rule is malformed, or is so faulty that no stand-in can tell which inputs it would match.
    """
    jumps: dict[MappingRule, str] = {}
    for instance in model.with_status(status):
        fault = model.expand_or_stand_in(instance, "rule")[1]
        description = model.stand_in(instance)[0] if fault else model.describe(instance)
        with model.signature.workspace() as workspace:
            compiler = _Compiler(model, workspace, instance, description)
            try:
                jumps[evolve(compiler.rule(form), fault=fault)] = "" if fault else compiler.jump
            except GrammarError as error:
                raise GrammarError(*(fault or error.diagnostics)) from None
    numbers = {rule.name: number for number, rule in enumerate(jumps)}
    for rule, jump in jumps.items():
        if jump and jump not in numbers:
            raise GrammarError(Diagnostic(f"{rule.name} jumps to {jump}, but there is no such rule", rule.position))
    return [evolve(rule, jump=numbers.get(jump)) for rule, jump in jumps.items()]


class _Compiler:
    """Builds one rule afresh from its description, since an expanded graph does not show which strings are shared."""

    def __init__(self, model: TdlModel, workspace: Workspace, instance: Instance, description: Description) -> None:
        self._workspace, self._instance, self._geometry = workspace, instance, model.geometry
        self._root, self._text = Builder(workspace).build(description, {}), functools.partial(string_at, workspace)
        parts = [model.geometry.members(workspace, self._root, self._path(p)) for p in ("input", "context", "output")]
        self._consumed, self._patterns, self._outputs = len(parts[0]), [*parts[0], *parts[1]], parts[2]
        names = [f"{letter}{n + 1}" for letter, part in zip("ICO", parts, strict=True) for n in range(len(part))]
        self._items = {name: number for number, name in enumerate(names)} | {"^": START, "$": END}
        self.jump = fold(self._text(self._root, (model.geometry.feature("+JUMP"),)))

    def _path(self, part: str) -> Path:
        return self._geometry.path(f"lattice-mapping-{part}-path", f"+{part}")

    def _fault(self, predicate: str) -> GrammarError:
        return GrammarError(Diagnostic(f"the rule {self._instance.name} {predicate}", self._instance.position))

    def _strings(self, *roots: int) -> dict[int, str]:
        """Return the string at each node below some nodes."""
        workspace = self._workspace
        values = (value for root in roots for node in workspace.reachable(root) for _, value in workspace.arcs(node))
        return {value: text for value in values if (text := self._text(value))}

    def rule(self, form: Path) -> MappingRule:
        workspace, count = self._workspace, len(self._patterns)
        if not count:
            raise self._fault("has neither input nor context")
        if self._outputs and self._instance.status == "lexical-filtering-rule":
            raise self._fault("has an output, but lexical filtering can only remove words")
        positions = list(self._positions())
        own = [[n for n, text in self._strings(item).items() if _is_expression(text)] for item in self._patterns]
        expressions = {node: self._expression(self._text(node)) for nodes in own for node in nodes}
        tests = [self._form_test(workspace.follow(pattern, form), expressions) for pattern in self._patterns]
        written = {node: text for node, text in self._strings(*self._outputs).items() if node not in expressions}
        templates = {node: list(self._pieces(text, expressions)) for node, text in written.items() if "${" in text}
        sources = {self._text(node): node for node in reversed(expressions)}
        for node, text in written.items():
            if text in sources:  # the output shares this string with a pattern, by a coreference in a type
                workspace.redirect(node, sources[text])
        for node in (*expressions, *templates):
            workspace.redirect(node, workspace.create(workspace.signature.hierarchy.string))
        nodes = [*self._patterns, *self._outputs, *expressions, *templates]
        if (frozen := freeze(workspace, Parts(nodes[0], nodes))) is None:
            raise self._fault("is a cyclic structure")
        at = dict(zip(nodes, frozen[1].daughters, strict=True))
        patterns = []
        for item, pattern in enumerate(self._patterns):
            testable = [(left, order, right) for left, order, right in positions if max(left, right) == item]
            its_expressions = [(at[node], expressions[node]) for node in own[item]]
            patterns.append(Pattern(at[pattern], its_expressions, tests[item], testable, self._rivals(item, positions)))
        return MappingRule(
            name=self._instance.name,
            position=self._instance.position,
            graph=frozen[0],
            patterns=patterns,
            consumed=self._consumed,
            outputs=[at[node] for node in self._outputs],
            templates=[
                (at[node], [part if isinstance(part, str) else part._replace(node=at[part.node]) for part in parts])
                for node, parts in templates.items()
            ],
            placement=[(a, relation, b) for a, relation, b in positions if max(a, b) >= count and min(a, b) >= 0],
        )

    def _rivals(self, place: int, positions: Sequence[tuple[int, Relation, int]]) -> list[bytes]:
        """Return the context words that a filtering rule prefers to an input word in the same place.

        A word that unifies with such a rival is kept. Otherwise a lexical rule that does not pass on the mark of a
        listed word would have its output removed.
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

    def _expression(self, text: str) -> Expression:
        try:
            return Expression(text[1:-1], self._workspace.signature.limits)
        except re.error as error:
            raise self._fault(f"has a faulty regular expression, {text}: {error}") from None

    def _form_test(self, form: int, expressions: dict[int, Expression]) -> Callable[[str], object] | None:
        if form in expressions:
            return functools.lru_cache(_REMEMBERED_FORMS)(expressions[form].fullmatch)
        return self._text(form).__eq__ if self._text(form) and "${" not in self._text(form) else None

    def _positions(self) -> Iterator[tuple[int, Relation, int]]:
        """Yield the constraints of +POSITION, with `>` and `>>` turned into `<` and `<<`."""
        text = self._text(self._root, self._path("position"))
        for chain in filter(None, "".join(text.split()).split(",")):
            parts = re.split(r"(<<|>>|[<>@])", chain)
            if len(parts) == 1 or any(name.upper() not in self._items for name in parts[::2]):
                raise self._fault(f"has the position {chain}, which must relate its own items, as in I1<C1 or O1@I1")
            pairs = itertools.pairwise(self._items[name.upper()] for name in parts[::2])
            for (a, b), sign in zip(pairs, parts[1::2], strict=True):
                is_reversed = a > b if sign == "@" else ">" in sign
                yield (b, _RELATIONS[sign], a) if is_reversed else (a, _RELATIONS[sign], b)

    def _pieces(self, text: str, expressions: dict[int, Expression]) -> Iterator[str | Capture]:
        """Yield the literal texts of a template, and between them the groups that its `${...}` refer to."""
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
