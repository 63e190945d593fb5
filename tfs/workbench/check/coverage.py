"""Source predicates that no rule translates, at all or for some values. Each claim is tried on a witness."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from itertools import count, islice, product
from typing import NamedTuple

from attrs import evolve

from tfs.errors import Error, LimitError, Note, Position
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM, TOP
from tfs.structure.graph import Path, decode
from tfs.structure.kernel import ATOM
from tfs.structure.lists import items_of, make_list
from tfs.transfer.rule import Condition, Rule
from tfs.workbench.check.findings import Finding, finding, pointers, some, title
from tfs.workbench.check.regions import Box, box_of, has_values, narrow_to, within, without
from tfs.workbench.check.survey import Survey, assume, kept, relations_of

_SOLUTIONS = 64
_PIECES_TRIED = 8


class _Cover(NamedTuple):
    """A part of a predicate's inputs that a rule takes."""

    rule: Rule
    place: int
    box: Box

    @property
    def is_local(self) -> bool:
        """Whether the rule needs no other relation."""
        return len(self.rule.needs) == 1 and not self.rule.heading.is_law


def uncovered(survey: Survey, dead: Set[Position | None]) -> Iterator[Finding]:
    """Predicates that have the same fault through the same rules, those of their class, are reported together."""
    if survey.languages[0] == survey.languages[1]:
        return
    alike: dict[object, list[Finding]] = defaultdict(list)
    lacking = set()
    for predicate, name in source_predicates(survey).items():
        region = survey.signature.constraint(predicate)
        found = None if region is None else _Predicate(survey, predicate, name, region, dead).fault()
        if found is not None:
            alike[found.position, found.message.removeprefix(found.subject or "")].append(found)
            lacking.add(predicate if found.code == "no-rule" else BOTTOM)
    for first, *others in alike.values():
        also = [Note(f"the same holds for {some([str(one.subject) for one in others])}")] if others else []
        yield evolve(first, notes=(*first.notes, *also))
    yield from _stranded(survey, dead, lacking)


def source_predicates(survey: Survey) -> dict[int, Name]:
    """The relations of the source language that have no subtype, and those that a word says. The rest are classes."""
    hierarchy, words = survey.hierarchy, survey.source_words
    whole = hierarchy.languages.get(survey.languages[0], BOTTOM)
    own = {type_: name for name, type_ in reversed(hierarchy.types.items()) if hierarchy.subsumes(whole, type_)}
    index = hierarchy.index(own)
    classes = {above for type_ in own for above in index.above(type_) if above != type_}
    relation = survey.relation_type if survey.relation_type != BOTTOM else _no_values(survey)
    return {
        type_: name
        for type_, name in reversed(own.items())
        if hierarchy.subsumes(relation, type_)
        and (
            (words is not None and type_ in words.sayings)
            or (type_ not in classes and (words is None or name in hierarchy.members))
        )
    }


def _no_values(survey: Survey) -> int:
    """Where nothing marks the relations, they are whatever no feature is declared to have as its value."""
    graphs = filter(None, map(survey.signature.constraint, survey.signature.bearers))
    values = {node.type for graph in graphs for offset, node in decode(graph).items() if offset and node.type < ATOM}
    return survey.hierarchy.complement(survey.hierarchy.join(*values - {TOP}))


def _stranded(survey: Survey, dead: Set[Position | None], lacking: Set[int]) -> Iterator[Finding]:
    """Rules that make a predicate of the source language when the passes that could translate it are over."""
    for position, rules in survey.statements.items():
        for rule in rules if position not in dead and not rules[0].heading.is_law else ():
            late = [
                made
                for place, made in enumerate(rule.products)
                if survey.must_go(made) and place not in kept(rule) and made not in lacking and not rule.calls
                if not survey.takers(made, survey.turns[rule] + 1)
            ]
            if late:
                message = f"{title(rule)} makes {some(survey.names(late))}, which no later pass translates"
                yield finding("no-rule", rule.name, message, position)
                break


class _Predicate:
    """One source predicate. `region` is its most general relation."""

    def __init__(self, survey: Survey, type_: int, name: Name, region: bytes, dead: Set[Position | None]) -> None:
        self._survey, self._workspace, self._type, self._region = survey, survey.workspace, type_, region
        self._name, self._position = survey.hierarchy.spelling(name), survey.hierarchy.positions.get(name)
        takers = [rule for rule in survey.takers(type_) if rule.position not in dead]
        takers.sort(key=lambda rule: (rule.heading.rank, rule.heading.number))
        self._takers = [(rule, place) for rule in takers for place in survey.places(rule, type_)]

    def fault(self) -> Finding | None:
        covers = []
        for rule, place in self._takers:
            for box in self._boxes(rule, place):
                covers.append(_Cover(rule, place, box))
                if not box and covers[-1].is_local and not rule.exceptions and not rule.needed_calls:
                    return None
        if not covers:
            return self._no_rule()
        covers.sort(key=lambda one: one.rule.heading.number)
        return self._gap(covers) or self._exception(covers) or self._without_context(covers) or self._undecided(covers)

    # ---- what the rules take

    def _mount(self, rule: Rule, place: int) -> tuple[int, int] | None:
        """The predicate's relation matched by a rule whose `if` is made true, and where that rule is."""
        workspace = self._workspace
        workspace.undo(0)
        relation, base = workspace.mount(self._region), workspace.mount(rule.graph)
        fits = workspace.unify(base + rule.sources[place], relation) and assume(workspace, base, rule.condition)
        return (relation, base) if fits else None

    def _boxes(self, rule: Rule, place: int) -> list[Box]:
        """One for each solution of the rule's calls. Calls that cannot be run to their end are taken to hold."""
        workspace, mounted = self._workspace, self._mount(rule, place)
        if mounted is None:
            return []
        relation, base = mounted
        whole = [box_of(workspace, self._region, relation)]
        if not rule.needed_calls:
            return [self._as_written(rule, place, whole[0])]
        workspace.fix(relations_of(rule, base))
        solver = self._survey.prover().solver(workspace)
        try:
            solutions = islice(solver.solutions(rule.needed_calls, base), _SOLUTIONS)
            boxes = [box_of(workspace, self._region, relation) for _ in solutions]
        except LimitError:
            return whole
        return whole if solver.undecided or solver.stuck or len(boxes) == _SOLUTIONS else boxes

    def _as_written(self, rule: Rule, place: int, box: Box) -> Box:
        """A role that is declared as `top`, and that a rule only hands on, is not said to have any other values."""
        workspace = self._workspace
        if not box:
            return box
        written = items_of(workspace, items_of(workspace, workspace.mount(rule.source_side))[0])[place]
        roots = (workspace.mount(self._region), written)

        def is_open(path: Path) -> bool:
            return all((node := workspace.follow(root, path)) >= 0 and workspace.type_of(node) == TOP for root in roots)

        return tuple(one for one in box if not is_open(one[0]))

    def _left_by(self, covers: Sequence[_Cover]) -> list[bytes]:
        """The relations that none of some rules takes. What a rule's `unless` says of the relation alone counts."""
        workspace, budget = self._workspace, self._survey.budget()
        excepting = [one for one in covers if any(not exception.relations for exception in one.rule.exceptions)]
        left = without(workspace, [self._region], [one.box for one in covers if one not in excepting], budget)
        for cover in excepting:
            tests = [one for one in cover.rule.exceptions if not one.relations]
            spared = [box for one in tests if (box := self._excepted(cover, one)) is not None]
            inside = [piece for box in spared for piece in within(workspace, left, box)]
            left = [*without(workspace, left, [cover.box], budget), *inside]
        return list(dict.fromkeys(left))

    def _excepted(self, cover: _Cover, exception: Condition) -> Box | None:
        mounted = self._mount(cover.rule, cover.place)
        if mounted is None or not assume(self._workspace, mounted[1], exception):
            return None
        return box_of(self._workspace, self._region, mounted[0])

    # ---- faults

    def _no_rule(self) -> Finding | None:
        witness = self._witness([self._region], ())
        if witness is None:
            return None
        return finding("no-rule", self._name, f"{self._name} has no rule", self._position, witness=witness[0])

    def _gap(self, covers: Sequence[_Cover]) -> Finding | None:
        pieces = [piece for piece in self._left_by(covers) if self._can_arise(piece)]
        witness = self._witness(pieces, covers)
        if witness is None:
            return None
        cases = [self._case(piece, covers) for piece in dict.fromkeys([witness[1], *pieces])]
        shown = ", or when ".join(cases[:3]) + (f", and in {len(cases) - 3} more cases" if len(cases) > 3 else "")
        return self._report("gap", f"has no rule when {shown}", covers, witness[0])

    def _can_arise(self, piece: bytes) -> bool:
        """Words may say more of a predicate than its type does."""
        survey, words = self._survey, self._survey.source_words
        if words is None or self._type not in words.sayings or self._type in survey.products:
            return True
        relation = self._workspace.mount(piece)
        features = {path[0] for path, _ in box_of(self._workspace, self._region, relation) if path}
        return words.can_yield(self._workspace, relation, features)

    def _exception(self, covers: Sequence[_Cover]) -> Finding | None:
        """A gap that only other relations open: those of an `unless`."""
        wary = [one for one in covers if one.is_local and any(exception.relations for exception in one.rule.exceptions)]
        others = [one for one in covers if one.is_local and one not in wary]
        named = {need for one in covers if not one.is_local for need in one.rule.needs} - {self._type}
        if not wary:
            return None
        left = [*self._left_by([one for one in covers if one not in wary]), *self._left_by(others)]
        pieces = [*filter(self._can_arise, dict.fromkeys(left))][:_PIECES_TRIED]
        for cover, piece in product(wary, pieces):
            for exception in cover.rule.exceptions:
                # Other rules may name one by one the predicates that a class stands for here.
                is_class = any(a != b and self._workspace.includes(a, b) for a in exception.predicates for b in named)
                text = None if is_class or not exception.relations else self._beside(cover, exception, piece)
                if text is not None and self._has_no_result(text):
                    beside, case = some(self._survey.names(exception.predicates)), self._case(piece, others)
                    return self._report("gap", f"has no rule beside {beside}{case and ' when '}{case}", [cover], text)
        return None

    def _beside(self, cover: _Cover, exception: Condition, piece: bytes) -> str | None:
        """An input with a relation of the piece, in which an `unless` holds."""
        workspace, mounted = self._workspace, self._mount(cover.rule, cover.place)
        if mounted is None:
            return None
        relation, base = mounted
        if not (assume(workspace, base, exception) and workspace.unify(relation, workspace.mount(piece))):
            return None
        return self._survey.text(make_list(workspace, [relation, *(base + one for one in exception.relations)]))

    def _without_context(self, covers: Sequence[_Cover]) -> Finding | None:
        others = [one for one in covers if not one.is_local]
        local = [one for one in covers if one.is_local]
        witness = self._witness([*filter(self._can_arise, self._left_by(local))], covers) if others else None
        if witness is None:
            return None
        needs = [need for one in others for place, need in enumerate(one.rule.needs) if place != one.place]
        case = self._case(witness[1], local)
        text = f"is translated only beside {some(self._survey.names(needs), 'or')}" if needs else "has only a law"
        return self._report("needs-context", text + (f" when {case}" if case else ""), others, witness[0])

    def _undecided(self, covers: Sequence[_Cover]) -> Finding | None:
        """Conditions that exhaust a type between them all fail on an input that leaves it open."""
        tested = [one for one in covers if one.is_local and one.rule.condition is not None]
        paths = list(dict.fromkeys(self._survey.path(path) for one in tested for path, _ in one.box))
        witness = self._witness([self._region], ()) if paths else None
        if witness is None:
            return None
        found = self._report("undecided", f"has no rule while {some(paths, 'or')} is left open", tested, witness[0])
        return evolve(
            found, hint="a condition holds only if the input entails it; add a rule without one as the default"
        )

    def _report(self, code: str, text: str, covers: Sequence[_Cover], witness: str) -> Finding:
        """At the first rule for this very predicate, else at the first for a class of it."""
        first, *rest = sorted(covers, key=lambda one: one.rule.predicates[one.place] != self._type)
        notes = pointers([one.rule for one in rest if one.rule.position != first.rule.position], "takes other cases")
        return finding(code, self._name, f"{self._name} {text}", first.rule.position, None, notes, witness)

    def _case(self, piece: bytes, covers: Sequence[_Cover]) -> str:
        survey, workspace = self._survey, self._workspace
        root = workspace.mount(piece)
        types = {path: survey.signature.describe(type_) for path, type_ in box_of(workspace, self._region, root)}
        for path, values in self._values(root, covers).items():
            types[path] = f"other than {some(survey.names(values))}"
        return " and ".join(f"{survey.path(path) or 'it'} is {text}" for path, text in types.items())

    def _values(self, root: int, covers: Sequence[_Cover]) -> dict[Path, list[int]]:
        """The strings and integers for which rules take a part of a region."""
        workspace, found = self._workspace, defaultdict(list)
        for cover in covers:
            mark = workspace.mark()
            fits = has_values(cover.box) and narrow_to(workspace, root, cover.box)
            workspace.undo(mark)
            for path, type_ in cover.box if fits else ():
                if type_ >= ATOM and workspace.follow(root, path) >= 0:
                    found[path].append(type_)
        return found

    # ---- witnesses

    def _witness(self, pieces: Sequence[bytes], covers: Sequence[_Cover]) -> tuple[str, bytes] | None:
        """An input without a result, and the piece that it is from."""
        survey, workspace = self._survey, self._workspace
        for piece in pieces[:_PIECES_TRIED]:
            workspace.undo(0)
            root = workspace.mount(piece)
            for path, values in self._values(root, covers).items():
                is_text = isinstance(survey.signature.value_of(values[0]), str)
                atoms = (survey.signature.atom("x" * n if is_text else n) for n in count(1))
                workspace.narrow(workspace.follow(root, path), next(one for one in atoms if one not in values))
            text = survey.text(make_list(workspace, [root]))
            if self._has_no_result(text):
                return text, piece
        return None

    def _has_no_result(self, text: str) -> bool:
        """Whether transfer, run on the text as a user would run it, fails and leaves this very predicate."""
        grammar, languages = self._survey.grammar, self._survey.languages
        try:
            best = next(grammar.transfer(text, languages=languages, partial=True), None)
        except Error:
            return False
        return best is None or (not best.complete and any(str(one.type) == self._name for one in best.target))
