"""Source predicates that no rule translates, at all or for some values. Each claim is tried on a witness."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from contextlib import suppress
from itertools import count, product

from attrs import evolve

from tfs.errors import Error, LimitError, Note, Position
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import BOTTOM, TOP
from tfs.structure.graph import Path, decode
from tfs.structure.kernel import ATOM
from tfs.structure.lists import make_list
from tfs.transfer.mint.rule import Condition
from tfs.workbench.check.covers import Cover, Covers
from tfs.workbench.check.findings import Finding, finding, pointers, some, title
from tfs.workbench.check.probes import called_paths, probes
from tfs.workbench.check.regions import box_of, has_values, narrow_to, sharing_of, within
from tfs.workbench.check.survey import Survey, assume, kept

_PIECES_TRIED = 8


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
    graphs = filter(None, map(survey.signature.constraint, survey.signature.introducing_type))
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
        self._covers = Covers(survey, region)
        takers = [rule for rule in survey.takers(type_) if rule.position not in dead]
        takers.sort(key=lambda rule: (rule.heading.rank, rule.heading.number))
        self._takers = [(rule, place) for rule in takers for place in survey.places(rule, type_)]

    def fault(self) -> Finding | None:
        covers = []
        for rule, place in self._takers:
            for cover in self._covers.of(rule, place):
                covers.append(cover)
                if cover.is_local and not (cover.box or cover.sharing or rule.exceptions or rule.needed_calls):
                    return self._falls_apart(cover)
        if not covers:
            return self._no_rule()
        covers.sort(key=lambda one: one.rule.heading.number)
        checks = (self._gap, self._exception, self._without_context, self._failing_call, self._undecided)
        return next(filter(None, (check(covers) for check in checks)), None)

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
        """Words may say more of a predicate than its type does."""
        survey, words = self._survey, self._survey.source_words
        if words is None or self._type not in words.sayings or self._type in survey.products:
            return True
        relation = self._workspace.copy_in(piece)
        features = {path[0] for path, _ in box_of(self._workspace, self._region, relation) if path}
        return words.can_yield(self._workspace, relation, features)

    def _exception(self, covers: Sequence[Cover]) -> Finding | None:
        """A gap that only other relations open: those of an `unless`."""
        wary = [one for one in covers if one.is_local and any(exception.relations for exception in one.rule.exceptions)]
        others = [one for one in covers if one.is_local and one not in wary]
        named = {need for one in covers if not one.is_local for need in one.rule.needs} - {self._type}
        if not wary:
            return None
        left = [*self._covers.left_by([one for one in covers if one not in wary]), *self._covers.left_by(others)]
        pieces = [*filter(self._can_arise, dict.fromkeys(left))][:_PIECES_TRIED]
        for cover, piece in product(wary, pieces):
            for exception in cover.rule.exceptions:
                # Other rules may name one by one the predicates that a class stands for here.
                is_class = any(
                    a != b and self._workspace.type_subsumes(a, b) for a in exception.predicates for b in named
                )
                text = None if is_class or not exception.relations else self._beside(cover, exception, piece)
                if text is not None and self._has_no_result(text):
                    beside, case = some(self._survey.names(exception.predicates)), self._case(piece, others)
                    return self._report("gap", f"has no rule beside {beside}{case and ' when '}{case}", [cover], text)
        return None

    def _beside(self, cover: Cover, exception: Condition, piece: bytes) -> str | None:
        """An input with a relation of the piece, in which an `unless` holds."""
        workspace, mounted = self._workspace, self._covers.copy_in(cover.rule, cover.place)
        if mounted is None:
            return None
        relation, base = mounted
        if not (assume(workspace, base, exception) and workspace.unify(relation, workspace.copy_in(piece))):
            return None
        with suppress(LimitError):
            next(self._survey.prover().solver(workspace).solutions(exception.calls, base), None)
        return self._survey.text(make_list(workspace, [relation, *(base + one for one in exception.relations)]))

    def _without_context(self, covers: Sequence[Cover]) -> Finding | None:
        others = [one for one in covers if not one.is_local]
        local = [one for one in covers if one.is_local]
        witness = self._witness([*filter(self._can_arise, self._covers.left_by(local))], covers) if others else None
        if witness is None:
            return None
        needs = [need for one in others for place, need in enumerate(one.rule.needs) if place != one.place]
        case = self._case(witness[1], local)
        text = f"is translated only beside {some(self._survey.names(needs), 'or')}" if needs else "has only a law"
        return self._report("needs-context", text + (f" when {case}" if case else ""), others, witness[0])

    def _failing_call(self, covers: Sequence[Cover]) -> Finding | None:
        """A gap that only values show, such as the integers for which a comparison fails."""
        calling = [one for one in covers if one.is_local and one.has_open_calls]
        others = [one for one in covers if one.is_local and not one.has_open_calls]
        left = [*filter(self._can_arise, self._covers.left_by(others))][:_PIECES_TRIED] if calling else []
        for cover in calling if left else ():
            for box in probes(self._workspace, cover.rule, cover.place):
                witness = self._witness([*filter(self._can_arise, within(self._workspace, left, box))], others)
                if witness is not None:
                    text = f"has no rule for some values, as when {self._case(witness[1], others)}"
                    return self._report("gap", text, calling, witness[0])
        return None

    def _falls_apart(self, cover: Cover) -> Finding | None:
        """A rule that takes every case is of no use if it makes a relation that nothing can be connected to."""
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
            for problem in best.problems if best else ():
                if problem.kind == "disconnected" and problem.position == rule.position:
                    return self._report("gap", f"has no complete result: {problem.message}", [cover], text)
        return None

    def _undecided(self, covers: Sequence[Cover]) -> Finding | None:
        """Conditions that exhaust a type between them all fail on an input that leaves it open."""
        tested = [one for one in covers if one.is_local and (one.rule.condition is not None or not one.is_sure)]
        asked = [path for one in tested for path, _ in one.box]
        asked += [path for one in tested for path in called_paths(self._workspace, one.rule, one.place)]
        paths = list(dict.fromkeys(map(self._survey.path, asked)))
        witness = self._witness([self._region], ()) if paths else None
        if witness is None:
            return None
        found = self._report("undecided", f"has no rule while {some(paths, 'or')} is left open", tested, witness[0])
        return evolve(
            found, hint="a condition holds only if the input entails it; add a rule without one as the default"
        )

    def _report(self, code: str, text: str, covers: Sequence[Cover], witness: str) -> Finding:
        """At the first rule for this very predicate, else at the first for a class of it."""
        first, *rest = sorted(covers, key=lambda one: one.rule.predicates[one.place] != self._type)
        notes = pointers([one.rule for one in rest if one.rule.position != first.rule.position], "takes other cases")
        return finding(code, self._name, f"{self._name} {text}", first.rule.position, None, notes, witness)

    def _case(self, piece: bytes, covers: Sequence[Cover]) -> str:
        survey, workspace = self._survey, self._workspace
        root = workspace.copy_in(piece)
        types = {path: survey.signature.describe(type_) for path, type_ in box_of(workspace, self._region, root)}
        for path, values in self._values(root, covers).items():
            types[path] = f"other than {some(survey.names(values))}"
        sharing = sharing_of(workspace, self._region, root)
        apart = [pair for one in covers if one.sharing and within(workspace, [piece], one.box) for pair in one.sharing]
        parts = [f"{survey.path(path) or 'it'} is {text}" for path, text in types.items()]
        for pair in dict.fromkeys([*sharing, *apart]):
            first, second = (survey.path(path) or "the relation itself" for path in pair)
            parts.append(f"{second} is {'' if pair in sharing else 'not '}the same node as {first}")
        return " and ".join(parts)

    def _values(self, root: int, covers: Sequence[Cover]) -> dict[Path, list[int]]:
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

    def _witness(self, pieces: Sequence[bytes], covers: Sequence[Cover]) -> tuple[str, bytes] | None:
        """An input without a result, and the piece that it is from."""
        survey, workspace = self._survey, self._workspace
        for piece in pieces[:_PIECES_TRIED]:
            workspace.undo(0)
            root = workspace.copy_in(piece)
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
