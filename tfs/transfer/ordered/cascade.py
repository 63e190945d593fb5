"""Ordered transfer from end to end: the prefix, the input VPM, the rules and the output VPM."""

from __future__ import annotations

from collections.abc import Iterator

from tfs.errors import Source
from tfs.limits import Budget, Limits
from tfs.semantics.codecs import MRS
from tfs.semantics.representation import Representation
from tfs.transfer.ordered import exchange
from tfs.transfer.ordered.exchange import MrsRepresentation
from tfs.transfer.ordered.index import Index
from tfs.transfer.ordered.mapping import SortMapping
from tfs.transfer.ordered.mismatch import Mismatch, mismatch
from tfs.transfer.ordered.mrs import LBL, Member, Mrs, same
from tfs.transfer.ordered.results import OrderedResult
from tfs.transfer.ordered.rule import OrderedRule
from tfs.transfer.ordered.search import Search, State
from tfs.transfer.ordered.sorts import BOOKKEEPING, Sort
from tfs.transfer.results import Problem


class Cascade:
    """The ordered rules of a grammar. Threads can share it."""

    def __init__(
        self, index: Index, prefix: str, input_vpm: Source | None, output_vpm: Source | None, keeps_icons: bool
    ) -> None:
        self._keeps_icons = keeps_icons
        self.index, self.sorts, self.prefix = index, index.sorts, prefix.lower()
        self._input, self._output = SortMapping(self.sorts, input_vpm), SortMapping(self.sorts, output_vpm)
        self._final: dict[Sort, Sort] = {}

    def read(self, mrs: MRS, source: Source | None = None) -> MrsRepresentation:
        return MrsRepresentation(self.sorts, exchange.read(self.sorts, mrs, source, self.prefix, self.index.predicates))

    def write(self, representation: Representation) -> MRS:
        return exchange.write(self.sorts, exchange.from_structure(self.sorts, representation))

    def _own(self, source: Representation) -> MrsRepresentation:
        if isinstance(source, MrsRepresentation):
            return source if source.sorts is self.sorts else self.read(source.to_mrs())
        return MrsRepresentation(self.sorts, exchange.from_structure(self.sorts, source.within(self.sorts.signature)))

    def search(self, source: Representation, limits: Limits) -> Search:
        """A search that is ready to `run`. If that hits a limit, it still has the states that it found."""
        sorts, mrs = self.sorts, self._own(source).mrs
        relations = mrs.relations
        for sort in mrs.sorts:
            self._input.check(sort)
        if self.prefix:
            relations = [
                Member(self.prefix + sorts.name(one.predicate).lower(), one.roles, one.constant, one.span)
                for one in relations
            ]
        # The LKB reverses the handle constraints, and a rule's first solution depends on their order.
        first = Mrs(mrs.hook, relations, mrs.constraints[::-1], [self._input[sort] for sort in mrs.sorts], True)
        return Search(self.index, first, limits)

    def transfer(self, source: Representation, partial: bool, limits: Limits) -> Iterator[OrderedResult]:
        """The distinct results, the complete ones first. Their order is known only when the search has ended."""
        search = self.search(source, limits)
        search.run()
        yield from self.results(search, source, partial, limits)

    def results(self, search: Search, source: Representation, partial: bool, limits: Limits) -> Iterator[OrderedResult]:
        """The results of a search that has been run."""
        source = self._own(source)
        budget = Budget(limits, "steps", "comparing two results")
        seen: dict[int, list[Mrs]] = {}
        judged = [(state, self._problems(state.mrs)) for state in search.results]
        for state, problems in sorted(judged, key=lambda one: bool(one[1])):
            if problems and not partial:
                break
            budget.renew()
            mrs = self._finished(state.mrs, source.mrs)
            alike = seen.setdefault(mrs.outline(), [])
            if not any(same(mrs, other, True, budget) for other in alike):
                alike.append(mrs)
                yield OrderedResult(MrsRepresentation(self.sorts, mrs), problems, source, state)

    def why_not(self, rule: OrderedRule, state: State, limits: Limits | None = None) -> Mismatch | None:
        """Why a rule does not match a state, wherever the rule stands in the order; None if it does match."""
        return mismatch(self.sorts, rule, state.mrs, limits or self.sorts.signature.limits)

    def _problems(self, mrs: Mrs) -> list[Problem]:
        left = [
            one for one in mrs.relations if isinstance(one.predicate, str) and one.predicate.startswith(self.prefix)
        ]
        names = dict.fromkeys(exchange.predicate_name(self.sorts, one) for one in left if self.prefix)
        return [Problem("untranslated", f"{name} is not translated", (name,)) for name in names]

    def _finished(self, mrs: Mrs, source: Mrs) -> Mrs:
        relations = mrs.relations
        if mrs.ditched:
            relations = [
                Member(
                    one.predicate,
                    {role: n for role, n in one.roles.items() if role == LBL or not mrs.sorts[n].is_ditched},
                    one.constant,
                    one.span,
                )
                for one in relations
            ]
        sorts = [self._final.get(sort) or self._finish(sort) for sort in mrs.sorts]
        icons = _surviving_icons(source, relations) if self._keeps_icons and source.icons else ()
        return Mrs(mrs.hook, relations, mrs.constraints[::-1], sorts, False, icons)

    def _finish(self, sort: Sort) -> Sort:
        mapped = self._output[sort]
        properties = {name: value for name, value in mapped.properties.items() if name not in BOOKKEEPING}
        return self._final.setdefault(sort, self.sorts.sort(mapped.type, properties))


def _surviving_icons(source: Mrs, result: list[Member]) -> list[Member]:
    """The individual constraints of the source, except those on a variable that the rules have removed."""
    before, after = ({one for member in some for one in member.roles.values()} for some in (source.relations, result))
    return [constraint for constraint in source.icons if (before - after).isdisjoint(constraint.roles.values())]
