"""Rules that want the same relation: one that always loses, two that tie, one that wins by a sort that it imposes."""

from __future__ import annotations

from collections.abc import Iterator, Set

from tfs.errors import Position
from tfs.structure.lists import items_of, make_list
from tfs.structure.matching import assignments
from tfs.transfer.mint.matching import Match
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import Pass
from tfs.transfer.mint.selection import ranking
from tfs.workbench.check.findings import Finding, finding, pointers, some, title
from tfs.workbench.check.regions import Box, box_of, has_values, paths_below, without
from tfs.workbench.check.survey import Survey, assume, least_input, relations_of

_Candidate = tuple[int, tuple[Rule, int]]
"""The number of a relation, and a rule with the place on its source side that the relation would take."""


def rivalries(survey: Survey, dead: Set[Position | None]) -> Iterator[Finding]:
    for position, rules in survey.statements.items():
        if position in dead or rules[0].heading.is_law:
            continue
        contests = [_Contest(survey, rule, dead) for rule in rules]
        name, winners = rules[0].name, []
        for contest in contests:
            better = contest.always_better()
            if not better:
                break
            winners += better
        else:
            message = f"{title(rules[0])} is always outranked, by {some([*dict.fromkeys(map(title, winners))])}"
            hint = "rivals are ranked by their relations, then `priority`, then conditions, then specificity"
            yield finding("outranked", name, message, position, hint, pointers(winners, "outranks it"))
            continue
        for check in (_Contest.tie, _Contest.imposed_sort):
            if (found := next(filter(None, map(check, contests)), None)) is not None:
                yield found


class _Contest:
    """A rule, and the rules of other statements that need no relations but those that it needs."""

    def __init__(self, survey: Survey, rule: Rule, dead: Set[Position | None]) -> None:
        self._survey, self._workspace, self._rule = survey, survey.workspace, rule
        self._pass: Pass = survey.passes[survey.turns[rule]]
        on_offer, needs = self._pass.on_offer(rule.needs), self._pass.needs
        self._candidates: list[_Candidate] = [
            (number, (other, key))
            for number, predicate in enumerate(rule.needs)
            for other, key in self._pass.to_try(predicate)
            if (other not in needs or needs[other] <= on_offer)
            and other.position != rule.position
            and other.position not in dead
        ]
        self._region = self._full_input() if self._candidates else None
        self._candidates = self._compatible(self._region) if self._region else []
        self._rivals = list(dict.fromkeys(other for _, (other, _) in self._candidates))
        self._outranks = ranking(survey.matcher([]), self._pass)

    def _compatible(self, region: bytes) -> list[_Candidate]:
        """One unification rules out most of the rules for the same predicate, and spares comparing with them."""
        workspace, found = self._workspace, []
        relations = items_of(workspace, workspace.copy_in(region))
        mark = workspace.mark()
        for number, (other, key) in self._candidates:
            base = workspace.copy_in(other.graph)
            if workspace.unify(base + other.sources[key], relations[number]) and assume(
                workspace, base, other.condition
            ):
                found.append((number, (other, key)))
            workspace.undo(mark)
        return found

    def _full_input(self) -> bytes | None:
        """The relations that the rule needs, with all that it says of them."""
        workspace = self._workspace
        workspace.undo(0)
        base = workspace.copy_in(self._rule.graph)
        if not assume(workspace, base, self._rule.condition):
            return None
        return workspace.extract(make_list(workspace, relations_of(self._rule, base)))

    # ---- always outranked

    def always_better(self) -> list[Rule]:
        """Rules that outrank this one and of which one matches wherever it does, if there are such.

        Their conditions must hold of its least input, and their source sides together must cover its full input.
        """
        survey, workspace, rule = self._survey, self._workspace, self._rule
        better = [one for one in self._candidates if not one[1][0].needed_calls and self._outranks(one[1][0], rule)]
        region = self._region if better else None
        least = None if region is None else least_input(workspace, rule)
        if region is None or least is None:
            return []
        matches = [one for one in survey.matcher(least).matches_of(better) if self._is_sure_rival(one)]
        boxes = [(match.rule, box) for match in matches if (box := self._box(region, match)) is not None]
        if without(workspace, [region], [box for _, box in boxes], survey.budget()):
            return []
        return [winner for winner, box in boxes if not box][:1] or [winner for winner, _ in boxes]

    def _is_sure_rival(self, match: Match) -> bool:
        """A rival that also wants a relation of this rule's `if` could lose that to a third rule."""
        own = len(self._rule.sources)
        thirds = (
            third
            for number in match.relations
            if number >= own
            for third in self._pass.takers(self._rule.needs[number])
            if third.position != match.rule.position and third.heading.rank >= match.rule.heading.rank
        )
        return bool(match.prospect.bindings) and min(match.relations) < own and next(thirds, None) is None

    def _box(self, region: bytes, match: Match) -> Box | None:
        """The part of the region that a rival matches for sure."""
        workspace = self._workspace
        workspace.undo(0)
        root = workspace.copy_in(region)
        relations = items_of(workspace, root)
        workspace.fix(relations)
        base = self._survey.matcher(relations).apply(match, ())
        if base < 0:
            return None
        mark = workspace.mark()
        for exception in match.rule.exceptions:
            if assume(workspace, base, exception):
                return None
            workspace.undo(mark)
        box = box_of(workspace, region, root)
        return None if has_values(box) else box

    # ---- ties

    def tie(self) -> Finding | None:
        """Two rules with other relations in their conditions are taken to be meant for different inputs."""
        rule = self._rule
        peers = [one for one in self._rivals if one.heading.rank == rule.heading.rank and not one.needed_calls]
        region = None if rule.needed_calls else self._region
        for peer in sorted(peers, key=lambda one: one.heading.number) if region else ():
            is_earlier = peer.heading.number < rule.heading.number
            # A later peer reports the tie itself, unless this rule needs more than that one offers.
            if not is_earlier and self._pass.needs.get(rule, set(rule.needs)) <= self._offer(peer):
                continue
            if region and not self._outranks(peer, rule) and not self._outranks(rule, peer):
                shown = self._common_input(region, peer)
                if shown is not None:
                    first = peer if is_earlier else rule
                    other = title(peer) if peer.name != rule.name else f"another {title(peer)}"
                    message = f"{title(rule)} ties with {other} on {shown}"
                    hint = (
                        f"both give results, and the one at {first.position.file}:{first.position.line} gives the best"
                    )
                    return finding("tie", rule.name, message, rule.position, hint, pointers([peer], "is its equal"))
        return None

    def _offer(self, rule: Rule) -> set[int]:
        includes = self._workspace.type_subsumes
        return {need for need in self._rule.needs if any(includes(need, one) for one in rule.needs)}

    def _common_input(self, region: bytes, peer: Rule) -> str | None:
        """An input on which both rules match as rivals, and no third outranks either."""
        survey, workspace = self._survey, self._workspace
        workspace.undo(0)
        root = workspace.copy_in(region)
        relations, base = items_of(workspace, root), workspace.copy_in(peer.graph)
        if not assume(workspace, base, peer.condition):
            return None
        workspace.fix(relations)
        options = [survey.matcher(relations).fitting(predicate) for predicate in peer.needs]
        patterns, own = relations_of(peer, base), tuple(range(len(self._rule.sources)))
        for chosen in assignments(workspace, workspace.unify, patterns, options, relations, (), survey.budget()):
            theirs, mark = chosen[: len(peer.sources)], workspace.mark()
            matches = [one for one in survey.matcher(relations).matches(self._pass) if one.prospect.bindings]
            pair = [one for one in matches if (one.rule, one.relations) in ((self._rule, own), (peer, theirs))]
            is_tie = len(pair) == 2 and pair[0].mask & pair[1].mask
            is_tie = is_tie and all(map(survey.is_plausible, relations))
            if is_tie and not any(a.mask & b.mask and self._outranks(a.rule, b.rule) for a in matches for b in pair):
                return survey.text(root)
            workspace.undo(mark)
        return None

    # ---- sorts

    def imposed_sort(self) -> Finding | None:
        """A rule that outranks its default only by a sort also does so where the sort is unknown, and imposes it."""
        rule = self._rule
        for default in self._rivals:
            alike = default.heading.rank == rule.heading.rank and sorted(default.needs) == sorted(rule.needs)
            found = self._further_sort(default) if alike and self._outranks(rule, default) else None
            if found is not None:
                path, sort = found
                sort = f"({sort})" if ";" in sort else sort
                message = (
                    f"{title(rule)} does not test that {path} is {sort}: "
                    f"it also wins where the sort is unknown, and imposes it"
                )
                hint = f"to test the sort, write `[{path} #x] if #x & {sort}`"
                notes = pointers([default], f"applies only where {path} cannot be {sort}")
                return finding("sort-as-condition", rule.name, message, rule.position, hint, notes)
        return None

    def _further_sort(self, default: Rule) -> tuple[str, str] | None:
        """A path at which the rule has a narrower sort than its default, and which no condition of its own tests."""
        survey, workspace, rule = self._survey, self._workspace, self._rule
        workspace.undo(0)
        ours, theirs = (
            items_of(workspace, items_of(workspace, workspace.copy_in(one.source_side))[0]) for one in (rule, default)
        )
        base = workspace.copy_in(rule.graph)
        tested = {base + node for condition in rule.conditions for node, _ in condition.tests}
        for offset, relation in zip(rule.sources, ours, strict=True):
            others = [one for one in theirs if workspace.type_of(one) == workspace.type_of(relation)]
            for path, node in paths_below(workspace, relation) if len(others) == 1 else ():
                sort, other = workspace.type_of(node), workspace.follow(others[0], path)
                is_narrower = other >= 0 and not workspace.type_subsumes(sort, workspace.type_of(other))
                if is_narrower and survey.is_sort(sort) and workspace.follow(base + offset, path) not in tested:
                    return survey.path(path), survey.signature.describe(sort)
        return None
