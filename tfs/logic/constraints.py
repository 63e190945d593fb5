"""The anonymous relations, into which the parts of a term are compiled that unification alone cannot settle.

In `pair[L #x] & ([R #x] ; [R nothing])`, the alternatives become a relation with two clauses. Its argument is the node
of the tag #x, which the alternatives share with the rest of the term, and its result is the node that they describe.
That last node is the goal's *subject*. Negations and implications are in `negation`, covers in `covers`, and `with`
is in `revision`.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Literal

from attrs import frozen

from tfs.errors import Note, Position
from tfs.logic.agenda import Goal
from tfs.logic.clauses import Clause, Key, Relation, make_clause
from tfs.structure.description import Builder, ClashError, Description, Tags
from tfs.structure.goals import Failure
from tfs.structure.signature import Signature

if TYPE_CHECKING:
    from tfs.logic.entailment import Tester
    from tfs.logic.store import Store

Branch = Callable[[], list[Goal] | None]
"""Takes one option of a goal. Returns the goals to examine next, or None if the option clashes."""


@frozen(eq=False)
class Anonymous:
    """An anonymous relation as it was read. It is compiled when it is first called."""

    kind: Literal["alternatives", "negation", "implication", "principle", "revision"]
    position: Position
    tags: tuple[Hashable, ...] = ()
    """The tags whose nodes are the relation's arguments."""
    options: tuple[Description, ...] = ()
    """The alternatives. A negation or an implication requires one of them once its `pattern` is entailed."""
    pattern: Description | None = None
    features: tuple[int, ...] = ()
    """The features that a revision replaces."""

    def build(self, description: Description, nodes: Sequence[int], builder: Builder) -> None:
        """Unify one of the relation's descriptions into the nodes of a goal. Raise `ClashError` if that fails."""
        tags: Tags = dict(zip(self.tags, nodes, strict=False))
        builder.build(description, tags, nodes[-1])

    def clause(self, signature: Signature, description: Description) -> Clause | None:
        """Compile one of the relation's descriptions. Return None if the description contradicts itself."""
        with signature.workspace(dormant=True) as workspace:
            builder, head = Builder(workspace), [workspace.create(0) for _ in range(len(self.tags) + 1)]
            builder.posts = "nothing"
            try:
                self.build(description, head, builder)
            except ClashError:
                return None
            return make_clause(workspace, head, builder.calls, description.position)


class Constraint(Relation):
    """An anonymous relation. Its goals wait in the goal store, which calls these methods."""

    is_anonymous = True
    needs_both_nodes = False
    """Whether the goal is idle once nothing else can reach one of its two nodes."""
    computes = False
    """Whether the goal gives values to other goals, so that a test must run it at once."""
    has_choices = True
    """Whether the search for a full solution must branch on the goal."""

    def run(self, store: Store, goal: Goal) -> list[Goal] | None:
        """Do what the goal leaves no choice about. Return the goals to examine next, or None if the goal fails."""
        raise NotImplementedError

    def branches(self, store: Store, goal: Goal) -> Iterator[Branch]:
        """Yield the ways to satisfy a suspended goal."""
        return (partial(store.resolve, goal, clause, "choose") for clause in store.candidates(goal))

    def is_entailed(self, tester: Tester, nodes: Sequence[int]) -> bool:
        """Return whether the goal on some nodes holds, however the fixed nodes are refined."""
        raise NotImplementedError

    def explain(self, store: Store, goal: Goal) -> Failure:
        """Say why `run` has failed."""
        raise NotImplementedError


class Alternatives(Constraint):
    """Alternatives between structures. As soon as only one of them fits, that one is unified in."""

    def __init__(self, signature: Signature, key: Key, text: Anonymous) -> None:
        clauses = (text.clause(signature, option) for option in text.options)
        super().__init__(signature, key, [clause for clause in clauses if clause is not None])
        self.text = text

    def run(self, store: Store, goal: Goal) -> list[Goal] | None:
        candidates, fitting, watched = list(store.candidates(goal)), [], []
        if len(candidates) == 1:
            return store.resolve(goal, candidates[0], "resolve")
        for clause in candidates:
            if (fit := store.try_clause(goal, clause)) is None:
                continue
            if not fit.depends_on and not fit.has_open_calls:
                return store.solved(goal, store.workspace.mark())
            fitting.append(clause)
            watched += fit.depends_on
        if len(fitting) < 2:
            return store.resolve(goal, fitting[0], "resolve") if fitting else None
        store.agenda.suspend(goal, watched, waits=False)
        return []

    def is_entailed(self, tester: Tester, nodes: Sequence[int]) -> bool:
        return tester.proves_a_clause(self, nodes) or tester.proves_in_each_case(self, nodes)

    def explain(self, store: Store, goal: Goal) -> Failure:
        options, notes = self.text.options, (Note("this constraint requires it", goal.cause.position),)
        attempts = [
            (f"alternative {number}" if len(options) > 1 else "", partial(self.text.build, option, goal.nodes))
            for number, option in enumerate(options, 1)
        ]
        if len(options) > 1:
            notes = (Note("the alternatives are here", goal.cause.position),)
        return Failure(goal.nodes[-1], "none of the alternatives fits", notes, attempts)


class Principle(Constraint):
    """Stands for the goals in the constraint on a type. It starts those goals once on each node of the type.

    The expansion of a type holds only this goal, because the relations that the constraint calls are compiled later.
    """

    follows_from_type = True

    def __init__(self, signature: Signature, key: Key, text: Anonymous) -> None:
        super().__init__(signature, key, ())
        self._text = text
        self._clause: list[Clause | None] = []

    def run(self, store: Store, goal: Goal) -> list[Goal] | None:
        if not store.is_first_run(self, goal.nodes[-1]):
            return store.solved(goal, store.workspace.mark())
        if not self._clause:
            self._clause = [self._text.clause(self._signature, self._text.options[0])]
        return None if self._clause[0] is None else store.resolve(goal, self._clause[0], "resolve")

    def is_entailed(self, tester: Tester, nodes: Sequence[int]) -> bool:
        return False

    def explain(self, store: Store, goal: Goal) -> Failure:
        notes = (Note("this constraint requires it", goal.cause.position),)
        attempt = partial(self._text.build, self._text.options[0], goal.nodes)
        return Failure(goal.nodes[-1], "a constraint does not hold", notes, [("", attempt)])
