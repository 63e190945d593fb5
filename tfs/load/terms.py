"""Terms into descriptions: names are looked up, and alternatives between structures are multiplied out."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from tfs.errors import LimitError, NotFoundError, Source
from tfs.hierarchy.base import BOTTOM, TOP, Hierarchy
from tfs.load import syntax
from tfs.load.program import Report
from tfs.structure.description import ARC, CALL, NEW, TAG, TYPE, WITH, Description, Step
from tfs.structure.lists import FIRST, REST
from tfs.structure.signature import Signature

T = TypeVar("T")

DEEPEST_TYPE_EXPRESSION = 100

_Task = tuple[syntax.Term, int] | Step
"""A term to describe at a node, or a finished step that waits for its turn."""


def is_shallow(term: syntax.Term, source: Source, report: Report) -> bool:
    """Whether a type expression may be read by recursion. Reports one that may not."""
    if term.depth > DEEPEST_TYPE_EXPRESSION:
        message = f"a type expression may be nested at most {DEEPEST_TYPE_EXPRESSION} deep"
        report.error(message, source.at(term.at), "name a part of it with an axiom")
    return term.depth <= DEEPEST_TYPE_EXPRESSION


def read_type(hierarchy: Hierarchy, term: syntax.Term, languages: Sequence[str], source: Source, report: Report) -> int:
    """The type that a type expression denotes. After an error, which is reported, any type."""
    if isinstance(term, syntax.Named):
        try:
            return hierarchy.find(term.text, term.language, languages)
        except NotFoundError as error:
            report.unknown(term.text, error, source.at(term.at))
            return TOP
    if not isinstance(term, syntax.Compound) or not is_shallow(term, source, report):
        return TOP
    operands = [read_type(hierarchy, operand, languages, source, report) for operand in term.operands]
    if term.operator == "~":
        return hierarchy.complement(operands[0])
    if term.operator == ";":
        return hierarchy.join(*operands)
    result = TOP
    for operand in operands:
        result = hierarchy.meet(result, operand)
    return result


class TermReader:
    """Reads the terms of one statement. Faults go to the report, and leave the description incomplete."""

    def __init__(self, signature: Signature, source: Source, report: Report, place: str | None = None) -> None:
        """`place` names where the terms stand, if that is a place without alternatives between structures."""
        self.signature = signature
        self.source = source
        self.report = report
        self._place = place
        self._choices: list[list[int]] = []
        self._made = 0
        self._size = 0

    def copies(self, read: Callable[[], T]) -> Iterator[T]:
        """Call `read` once for each way through the alternatives that it meets."""
        outer = self._choices, self._made
        choices: list[list[int]] = []
        limit = self.signature.limits.copies
        for _ in range(limit):
            self._choices, self._made = choices, 0
            result = read()
            self._choices, self._made = outer
            yield result
            while choices and choices[-1][0] + 1 == choices[-1][1]:
                choices.pop()
            if not choices:
                return
            choices[-1][0] += 1
        raise LimitError("copies", limit, "the alternatives of a statement stand for too many copies")

    def choose(self, options: Sequence[T]) -> T:
        """The option that the present copy takes."""
        if len(options) == 1:
            return options[0]
        if self._made == len(self._choices):
            self._choices.append([0, len(options)])
        self._made += 1
        return options[self._choices[self._made - 1][0]]

    def describe(self, term: syntax.Term, languages: Sequence[str] = ()) -> Description:
        """The steps of a term whose names are read in `languages`."""
        steps: list[Step] = []
        self._size = 1
        todo: list[_Task] = [(term, 0)]
        while todo:
            task = todo.pop()
            if len(task) == 2:
                todo += reversed(self._parts(task[0], task[1], languages))
            else:
                steps.append(task)
        return Description(tuple(steps), self._size, self.source, term.at)

    def _new(self) -> int:
        self._size += 1
        return self._size - 1

    def _parts(self, term: syntax.Term, node: int, languages: Sequence[str]) -> list[_Task]:
        if isinstance(term, syntax.Tag):
            return [] if term.name is None else [(TAG, node, term.name, None, term.at)]
        if isinstance(term, syntax.Compound) and term.operator == "&":
            # Tags first, so that `t :: #x & [F t & #x]` is a cycle rather than an endless expansion.
            return [(part, node) for part in sorted(term.operands, key=lambda part: not isinstance(part, syntax.Tag))]
        if term.depth:
            return self._type(term, node, languages)
        if isinstance(term, syntax.Matrix):
            return [task for pair in term.pairs for task in self._pair(pair.path, pair.value, node)]
        if isinstance(term, syntax.Value):
            return [(TYPE, node, self.signature.atom(term.value), None, term.at)]
        if isinstance(term, syntax.List):
            return self._list(term, node)
        if isinstance(term, syntax.Compound):
            return self._alternatives(term, node)
        if isinstance(term, syntax.Call):
            arguments = tuple(self._new() for _ in term.arguments)
            tasks: list[_Task] = [(NEW, argument, None, None, term.at) for argument in arguments]
            tasks += zip(term.arguments, arguments, strict=True)
            return [*tasks, (CALL, node, (term.name, len(arguments)), arguments, term.at)]
        if isinstance(term, syntax.Revised):
            old = self._new()
            return [(NEW, old, None, None, term.at), (term.base, old), *self._revision(term.pairs, old, node, term.at)]
        self.report.error(
            "`or` and `,` join conditions, not the parts of a term", self.source.at(term.at), "use ; and &"
        )
        return []

    def _type(self, term: syntax.Term, node: int, languages: Sequence[str]) -> list[_Task]:
        errors = self.report.errors
        type_ = read_type(self.signature.hierarchy, term, languages, self.source, self.report)
        if type_ == BOTTOM and errors == self.report.errors:
            self.report.error("this type is empty", self.source.at(term.at))
        return [] if type_ == BOTTOM else [(TYPE, node, type_, None, term.at)]

    def _feature(self, word: syntax.Word) -> int | None:
        try:
            return self.signature.feature(word.text)
        except NotFoundError as error:
            self.report.unknown(word.text, error, self.source.at(word.at))
            return None

    def _pair(self, path: list[syntax.Word], value: syntax.Term, node: int) -> list[_Task]:
        tasks: list[_Task] = []
        for word in path:
            feature, child = self._feature(word), self._new()
            tasks.append((NEW, child, None, None, word.at) if feature is None else (ARC, node, feature, child, word.at))
            node = child
        return [*tasks, (value, node)]

    def _list(self, term: syntax.List, node: int) -> list[_Task]:
        hierarchy = self.signature.hierarchy
        tasks: list[_Task] = []
        for item in term.items:
            first, rest, at = self._new(), self._new(), item.at if tasks else term.at
            tasks += [(TYPE, node, hierarchy.cons, None, at), (ARC, node, FIRST, first, at), (item, first)]
            tasks.append((ARC, node, REST, rest, at))
            node = rest
        return [*tasks, (TYPE, node, hierarchy.null, None, term.at) if term.tail is None else (term.tail, node)]

    def _alternatives(self, term: syntax.Compound, node: int) -> list[_Task]:
        if self._place is not None:
            hint = "only rules and clauses may have them; between types, `;` makes one type"
            self.report.error(
                f"{self._place} cannot have alternatives between structures", self.source.at(term.at), hint
            )
            return []
        types = [operand for operand in term.operands if operand.depth]
        options = [operand for operand in term.operands if not operand.depth or operand is types[0]]
        chosen = self.choose(options)
        if chosen.depth:
            chosen = syntax.Compound(";", types, chosen.at, 1 + max(operand.depth for operand in types))
        return [(chosen, node)]

    def _revision(self, pairs: list[syntax.Pair], old: int, new: int, at: int) -> list[_Task]:
        """A longer path revises the node on its way, and leaves that node's other features alone."""
        tasks: list[_Task] = []
        levels = [(pairs, old, new)]
        for level, old_node, new_node in levels:
            by_feature: dict[int, list[syntax.Pair]] = {}
            for pair in level:
                if (feature := self._feature(pair.path[0])) is not None:
                    by_feature.setdefault(feature, []).append(pair)
            for feature, group in by_feature.items():
                if any(len(pair.path) == 1 for pair in group):
                    tasks += [task for pair in group for task in self._pair(pair.path, pair.value, new_node)]
                else:
                    old_value, new_value, place = self._new(), self._new(), group[0].path[0].at
                    tasks += [(ARC, old_node, feature, old_value, place), (ARC, new_node, feature, new_value, place)]
                    levels.append(([syntax.Pair(pair.path[1:], pair.value) for pair in group], old_value, new_value))
            tasks.append((WITH, new_node, tuple(by_feature), old_node, at))
        return tasks


def forbid(description: Description, kind: int, message: str, report: Report, hint: str | None = None) -> None:
    """Report each step of a kind that may not stand in this description."""
    for step in description.steps:
        if step[0] == kind:
            report.error(message, description.source.at(step[4]), hint)
