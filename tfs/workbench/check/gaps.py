"""Finding gaps: source predicates that no rule translates, either at all or for some of their values.

1. Start with a predicate's most general relation, such as `termin[INST entity]`.
2. Subtract what each rule consumes (`covers`). A rule for `[INST time]` leaves `termin[INST entity & ~time]`.
3. Run transfer on what is left. Report a gap only if this *witness* really has no complete result.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from contextlib import suppress
from itertools import count, islice, product
from typing import TypeVar

from attrs import evolve

from tfs.errors import Error, LimitError, Note, Position
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM
from tfs.logic.blame import lacks_full_solution
from tfs.structure.graph import Path
from tfs.structure.kernel import ATOM
from tfs.structure.lists import make_list
from tfs.transfer.mint.rule import Condition
from tfs.workbench.check.covers import Cover, Covers
from tfs.workbench.check.findings import Finding, finding, pointers, some, title
from tfs.workbench.check.goals import denied_cases
from tfs.workbench.check.probes import called_paths, probes
from tfs.workbench.check.regions import box_of, has_values, narrow_to, sharing_of, within
from tfs.workbench.check.survey import Survey

_Trial = TypeVar("_Trial")


def uncovered(survey: Survey, dead: Set[Position | None]) -> Iterator[Finding]:
    """Yield the gaps of a direction. Predicates that have the same gap through the same rules share a finding."""
    if survey.source == survey.target:
        return
    alike: dict[object, list[Finding]] = defaultdict(list)
    lacking = set()
    for predicate, name in source_predicates(survey).items():
        region = survey.signature.constraint(predicate)
        found = None if region is None else _GapSearch(survey, predicate, name, region, dead).fault()
        if found is not None:
            alike[found.position, found.message.removeprefix(found.subject or "")].append(found)
            lacking.add(predicate if found.code == "no-rule" else BOTTOM)
    for first, *others in alike.values():
        also = [Note(f"the same holds for {some([str(other.subject) for other in others])}")] if others else []
        yield evolve(first, notes=(*first.notes, *also))
    yield from _stranded(survey, dead, lacking)


def source_predicates(survey: Survey) -> dict[int, Name]:
    """Return the source language's relation types that have no subtype or that a word uses, if they can arise."""
    hierarchy, words = survey.hierarchy, survey.source_words
    whole = hierarchy.languages.get(survey.source or "", BOTTOM)
    own = {type_: name for name, type_ in reversed(hierarchy.types.items()) if hierarchy.subsumes(whole, type_)}
    index = hierarchy.index(own)
    classes = {above for type_ in own for above in index.above(type_) if above != type_}
    relation = survey.relation_type if survey.relation_type != BOTTOM else _any_relation(survey)
    return {
        type_: name
        for type_, name in reversed(own.items())
        if hierarchy.subsumes(relation, type_)
        and type_ not in survey.only_for_generation
        and (
            (words is not None and type_ in words.contributions)
            or (type_ not in classes and (words is None or name in hierarchy.members))
        )
    }


def _any_relation(survey: Survey) -> int:
    """Return the type of relations for a grammar that does not mark them: whatever is no feature's value."""
    return survey.hierarchy.complement(survey.hierarchy.join(*survey.signature.value_types()))


def _stranded(survey: Survey, dead: Set[Position | None], lacking: Set[int]) -> Iterator[Finding]:
    """Find rules that introduce a source-language predicate after the last pass that could translate it."""
    direction = survey.direction
    for position, rules in survey.statements.items():
        if position in dead or rules[0].heading.is_law:
            continue
        for rule in rules:
            untranslated = (new for new in rule.new_predicates if direction.must_consume(new) and new not in lacking)
            later = direction.next_pass(survey.pass_indices[rule])
            late = [new for new in untranslated if not direction.consumers(new, later)]
            if late and not rule.calls:
                message = f"{title(rule)} makes {some(survey.names(late))}, which no later pass translates"
                yield finding("no-rule", rule.name, message, position)
                break


class _GapSearch:
    """The search for a gap in the rules of one source predicate, whose most general relation is `region`."""

    def __init__(self, survey: Survey, type_: int, name: Name, region: bytes, dead: Set[Position | None]) -> None:
        self._survey, self._workspace, self._type, self._region = survey, survey.workspace, type_, region
        self._name, self._position = survey.hierarchy.spelling(name), survey.hierarchy.positions.get(name)
        self._covers, self._is_cut_short = Covers(survey, region), False
        consumers = [rule for rule in survey.direction.consumers(type_) if rule.position not in dead]
        consumers.sort(key=lambda rule: (rule.heading.rank, rule.heading.number))
        self._takers = [(rule, place) for rule in consumers for place in survey.places(rule, type_)]

    def fault(self) -> Finding | None:
        covers = []
        for rule, place in self._takers:
            for cover in self._covers.of(rule, place):
                covers.append(cover)
                is_partial = cover.box or cover.sharing or rule.exceptions or rule.needed_calls
                if cover.is_local and cover.is_sure and not is_partial:
                    return self._falls_apart(cover)
        if not covers:
            return self._no_rule()
        covers.sort(key=lambda cover: cover.rule.heading.number)
        checks = (self._gap, self._exception, self._without_context, self._failing_call, self._undecided)
        found = next(filter(None, (check(covers) for check in checks)), None)
        if found is None and self._is_cut_short:
            most = self._survey.grammar.limits.witnesses
            message = f"{self._name} may have a gap: only {most} inputs were tried; --limit witnesses=N raises this"
            return finding("limit", self._name, message, covers[0].rule.position)
        return found

    # ---- faults

    def _no_rule(self) -> Finding | None:
        witness = self._witness([self._region], ())
        if witness is None:
            return None
        return finding("no-rule", self._name, f"{self._name} has no rule", self._position, witness=witness[0])

    def _gap(self, covers: Sequence[Cover]) -> Finding | None:
        pieces = [piece for piece in self._covers.left_by(covers) if self._can_arise(piece)]
        witness = self._witness(pieces, covers)
        if witness is None:
            return None
        cases = [self._case(piece, covers) for piece in dict.fromkeys([witness[1], *pieces])]
        shown = ", or when ".join(cases[:3]) + (f", and in {len(cases) - 3} more cases" if len(cases) > 3 else "")
        return self._report("gap", f"has no rule when {shown}", covers, witness[0])

    def _can_arise(self, piece: bytes) -> bool:
        """Return whether the parser or a rule could produce a piece. Words may be narrower than their type."""
        survey, words = self._survey, self._survey.source_words
        if words is None or self._type not in words.contributions or self._type in survey.new_predicates:
            return True
        relation = self._workspace.copy_in(piece)
        features = {path[0] for path, _ in box_of(self._workspace, self._region, relation) if path}
        return words.can_yield(self._workspace, relation, features)

    def _exception(self, covers: Sequence[Cover]) -> Finding | None:
        """Find a gap that opens only when the relations of an `unless` are present."""
        with_unless = [
            cover
            for cover in covers
            if cover.is_local and any(exception.relations for exception in cover.rule.exceptions)
        ]
        others = [cover for cover in covers if cover.is_local and cover not in with_unless]
        named = {need for cover in covers if not cover.is_local for need in cover.rule.needs} - {self._type}
        if not with_unless:
            return None
        left = [
            *self._covers.left_by([cover for cover in covers if cover not in with_unless]),
            *self._covers.left_by(others),
        ]
        pieces = self._first_few(filter(self._can_arise, dict.fromkeys(left)))
        for cover, piece in product(with_unless, pieces):
            for exception in cover.rule.exceptions:
                # If the `unless` names a class, other rules may cover its predicates one by one.
                pairs = product(exception.predicates, named)
                is_class = any(a != b and self._workspace.type_subsumes(a, b) for a, b in pairs)
                text = None if is_class or not exception.relations else self._beside(cover, exception, piece)
                if text is not None and self._has_no_result(text):
                    beside, case = some(self._survey.names(exception.predicates)), self._case(piece, others)
                    return self._report("gap", f"has no rule beside {beside}{case and ' when '}{case}", [cover], text)
        return None

    def _beside(self, cover: Cover, exception: Condition, piece: bytes) -> str | None:
        """Return an input that has a relation of the piece, and in which an `unless` holds."""
        workspace, copies = self._workspace, self._covers.copy_in(cover.rule, cover.place)
        if copies is None:
            return None
        relation, base = copies
        if not (exception.assume(workspace, base) and workspace.unify(relation, workspace.copy_in(piece))):
            return None
        with suppress(LimitError):
            next(self._survey.prover().solver(workspace).solutions(exception.calls, base), None)
        return self._survey.text(make_list(workspace, [relation, *(base + offset for offset in exception.relations)]))

    def _without_context(self, covers: Sequence[Cover]) -> Finding | None:
        """Find relations that are translated only when certain other relations are present."""
        others = [cover for cover in covers if not cover.is_local]
        local = [cover for cover in covers if cover.is_local]
        witness = self._witness([*filter(self._can_arise, self._covers.left_by(local))], covers) if others else None
        if witness is None:
            return None
        needs = [need for cover in others for place, need in enumerate(cover.rule.needs) if place != cover.place]
        case = self._case(witness[1], local)
        text = f"is translated only beside {some(self._survey.names(needs), 'or')}" if needs else "has only a law"
        return self._report("needs-context", text + (f" when {case}" if case else ""), others, witness[0])

    def _failing_call(self, covers: Sequence[Cover]) -> Finding | None:
        """Find a gap that only particular values show, such as the integers for which a comparison fails."""
        calling = [cover for cover in covers if cover.is_local and cover.has_open_calls]
        others = [cover for cover in covers if cover.is_local and not cover.has_open_calls]
        left = self._first_few(filter(self._can_arise, self._covers.left_by(others))) if calling else []
        if not left:
            return None
        for cover in calling:
            denied = self._first_few(denied_cases(self._workspace, cover.rule, cover.place))
            if (witness := self._witness([*filter(self._can_arise, denied)], others)) is not None:
                return self._report("gap", f"has no rule when {self._case(witness[1], others)}", calling, witness[0])
            for box in self._first_few(probes(self._workspace, cover.rule, cover.place)):
                witness = self._witness([*filter(self._can_arise, within(self._workspace, left, box))], others)
                if witness is not None:
                    text = f"has no rule for some values, as when {self._case(witness[1], others)}"
                    return self._report("gap", text, calling, witness[0])
        return None

    def _falls_apart(self, cover: Cover) -> Finding | None:
        """Find a catch-all rule that always fails, because it introduces an unconnected relation."""
        workspace, rule = self._workspace, cover.rule
        if len(rule.targets) < 2:
            return None
        workspace.undo(0)
        base = workspace.copy_in(rule.graph)
        if not any(workspace.components([base + offset for offset in (*rule.sources, *rule.targets)])):
            return None
        text = self._survey.text(make_list(workspace, [workspace.copy_in(self._region)]))
        with suppress(Error):
            best = next(self._survey.grammar.transfer(text, languages=self._survey.languages, partial=True), None)
            problems = best.problems if best else ()
            for problem in problems:
                if problem.kind == "disconnected" and problem.position == rule.position:
                    return self._report("gap", f"has no complete result: {problem.message}", [cover], text)
        return None

    def _undecided(self, covers: Sequence[Cover]) -> Finding | None:
        """Find conditions that together exhaust a type, but that all fail if the input leaves it open."""
        tested = [
            cover for cover in covers if cover.is_local and (cover.rule.condition is not None or not cover.is_sure)
        ]
        asked = [path for cover in tested for path, _ in cover.box]
        asked += [path for cover in tested for path in called_paths(self._workspace, cover.rule, cover.place)]
        paths = list(dict.fromkeys(map(self._survey.path, asked)))
        witness = self._witness([self._region], ()) if paths else None
        if witness is None:
            return None
        found = self._report("undecided", f"has no rule while {some(paths, 'or')} is left open", tested, witness[0])
        hint = "a condition holds only if the input entails it; add a rule without one as the default"
        return evolve(found, hint=hint)

    def _report(self, code: str, text: str, covers: Sequence[Cover], witness: str) -> Finding:
        """Return a finding at the first rule for this very predicate, or else at the first for a supertype."""
        first, *rest = sorted(covers, key=lambda cover: cover.rule.predicates[cover.place] != self._type)
        notes = pointers(
            [cover.rule for cover in rest if cover.rule.position != first.rule.position], "takes other cases"
        )
        return finding(code, self._name, f"{self._name} {text}", first.rule.position, None, notes, witness)

    def _case(self, piece: bytes, covers: Sequence[Cover]) -> str:
        """Describe a piece in words, as in "INST is human and ARG1 is not the same node as ARG2"."""
        survey, workspace = self._survey, self._workspace
        root = workspace.copy_in(piece)
        types = {path: survey.signature.describe(type_) for path, type_ in box_of(workspace, self._region, root)}
        for path, values in self._values(root, covers).items():
            types[path] = f"other than {some(survey.names(values))}"
        sharing = sharing_of(workspace, self._region, root)
        apart = [
            pair
            for cover in covers
            if cover.sharing and within(workspace, [piece], cover.box)
            for pair in cover.sharing
        ]
        parts = [f"{survey.path(path) or 'it'} is {text}" for path, text in types.items()]
        for pair in dict.fromkeys([*sharing, *apart]):
            first, second = (survey.path(path) or "the relation itself" for path in pair)
            parts.append(f"{second} is {'' if pair in sharing else 'not '}the same node as {first}")
        return " and ".join(parts)

    def _values(self, root: int, covers: Sequence[Cover]) -> dict[Path, list[int]]:
        """Return, for each path, the strings and integers for which some rule consumes a part of a piece."""
        workspace, found = self._workspace, defaultdict(list)
        for cover in covers:
            mark = workspace.mark()
            fits = has_values(cover.box) and narrow_to(workspace, root, cover.box)
            workspace.undo(mark)
            for path, type_ in cover.box:
                if fits and type_ >= ATOM and workspace.follow(root, path) >= 0:
                    found[path].append(type_)
        return found

    # ---- witnesses

    def _first_few(self, trials: Iterable[_Trial]) -> list[_Trial]:
        """Return as many trials as the limit `witnesses` allows, and note if there were more."""
        most = self._survey.grammar.limits.witnesses
        first = list(islice(trials, most + 1))
        self._is_cut_short |= len(first) > most
        return first[:most]

    def _witness(self, pieces: Sequence[bytes], covers: Sequence[Cover]) -> tuple[str, bytes] | None:
        """Return an input from one of the pieces that has no complete result, and that piece."""
        survey, workspace = self._survey, self._workspace
        for piece in self._first_few(pieces):
            workspace.undo(0)
            root = workspace.copy_in(piece)
            for path, values in self._values(root, covers).items():
                is_text = isinstance(survey.signature.value_of(values[0]), str)
                atoms = (survey.signature.atom("x" * n if is_text else n) for n in count(1))
                workspace.narrow(workspace.follow(root, path), next(atom for atom in atoms if atom not in values))
            text = survey.text(make_list(workspace, [root]))
            if not lacks_full_solution(workspace) and self._has_no_result(text):
                return text, piece
        return None

    def _has_no_result(self, text: str) -> bool:
        """Return whether transfer, run on the text as a user would run it, fails on this very predicate."""
        grammar, languages = self._survey.grammar, self._survey.languages
        try:
            best = next(grammar.transfer(text, languages=languages, partial=True), None)
        except Error:
            return False
        return best is None or (not best.complete and any(str(relation.type) == self._name for relation in best.target))
