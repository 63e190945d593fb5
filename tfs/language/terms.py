"""Turns the syntax trees of terms into descriptions, which are flat lists of steps that build a feature structure.

On the way, names are looked up and templates are unfolded. `agr[NUM sg]` gives the steps "node 0 has the type agr",
"the NUM of node 0 is node 1" and "node 1 has the type sg". A description has no disjunction, except within a type. So
a statement with `[NUM sg] ; [PER third]` is read twice, and each reading, called a *copy*, takes one alternative.
A constraint or a single structure cannot be copied. There, alternatives become a call of an anonymous relation, as a
negation does everywhere (see `tfs.language.anonymous`). Compiled with terms.pxd.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial, reduce
from typing import Literal, TypeVar

from tfs.errors import LimitError, NotFoundError, Position, Report, Source
from tfs.hierarchy.base import BOTTOM, TOP, Hierarchy
from tfs.language import anonymous, syntax
from tfs.language.demands import BODY_BEGINS, BODY_ENDS, Demand, body_mark, check_demands
from tfs.language.tags import Scope, TagCounter, TagScope, hard_tags
from tfs.language.templates import Definitions, RelationSignature
from tfs.logic.defaults.pieces import NO_OWNER
from tfs.logic.defaults.writing import DefaultWriter
from tfs.structure.description import ARC, CALL, NEW, TAG, TYPE, WITH, Builder, ClashError, Description, Step, Tags
from tfs.structure.explain import diagnose
from tfs.structure.lists import FIRST, REST
from tfs.structure.signature import Signature

T = TypeVar("T")
Copy = TypeVar("Copy")

Task = tuple[syntax.Term, int] | Step
"""A term to describe at a node, or a finished step that waits for its turn."""

# A step costs far more than a node of the kernel, so unfolding stops well before the limit on nodes.
_NODES_PER_STEP = 20
_DEEPEST_TYPE_EXPRESSION = 100
_DEEPEST_NESTING = 30


_NO_SCOPE = Scope((), Source("", ""), TagScope(()))


class TermReader:
    """Reads the terms of one statement. A fault goes to the report, and leaves the description incomplete."""

    def __init__(
        self,
        signature: Signature,
        definitions: Definitions,
        source: Source,
        report: Report,
        alternatives: Literal["copied", "solved", "waiting"] = "copied",
        statement: Sequence[syntax.Term] = (),
    ) -> None:
        """`statement` has all terms that share their tags, if there are several.

        The `alternatives` are by default `copied`. If they are `solved`, a template of several clauses is left to the
        solver, and only `;` makes copies. If they are `waiting`, there are no copies at all.
        """
        self.signature = signature
        self.definitions = definitions
        self.source = source
        self.report = report
        self._alternatives = alternatives
        self._tags = TagScope(statement) if statement else None
        self._choices: list[list[int]] = []
        self._described: list[Description] | None = None
        """The terms of the current copy, which are checked together against the signatures of relations."""
        self._choices_made = self._size = self._unfoldings = self._unfoldings_before = self._nesting = 0
        self.scope = _NO_SCOPE
        self._invariable: dict[Hashable, tuple[syntax.Term, Description]] = {}
        """The terms without alternatives. Each is read once for all the copies and directions of its statement."""
        self.tag_counter = TagCounter()
        self._changes_index = self._in_default = False
        self._defaults: DefaultWriter | None = None
        self._inner_negations: list[tuple[syntax.Term, int, Scope]] | None = None
        """While a pattern is read: each negation in the pattern, as its operand, its node and its scope."""

    def copies(self, read: Callable[[], T]) -> Iterator[T]:
        """Call `read` once for each combination of the alternatives that it meets, and yield its results.

        `_choices` works like an odometer: it holds the current option and the number of options for each `choose`.
        """
        outer, errors = (self._choices, self._choices_made, self._described), self.report.errors
        described: list[list[Description]] = []
        choices: list[list[int]] = []
        limit = self.signature.limits.copies
        for _ in range(limit):
            described.append([])
            self._choices, self._choices_made, self._described = choices, 0, described[-1]
            if not self._nesting:
                self._defaults = None
            result = read()
            self._choices, self._choices_made, self._described = outer
            yield result
            while choices and choices[-1][0] + 1 == choices[-1][1]:
                choices.pop()
            if not choices:
                self._check_demands(described, errors)
                return
            choices[-1][0] += 1
        raise LimitError("copies", limit, "the alternatives of a statement multiply out to too many copies")

    def _check_demands(self, copies: list[list[Description]], errors_before: int) -> None:
        if self.definitions.signatures and errors_before == self.report.errors:
            check_demands(self.signature, copies, self.report)

    def faultless_copies(self, read: Callable[[], T], position: Position) -> list[T]:
        """Return the results of `copies`, or none at all if the statement at `position` has a fault."""
        errors = self.report.errors
        try:
            results = list(self.copies(read))
        except LimitError as error:
            self.report.error(str(error), position)
        return results if errors == self.report.errors else []

    def choose(self, options: Sequence[T]) -> T:
        """Return the option that the current copy takes."""
        if len(options) == 1:
            return options[0]
        if self._choices_made == len(self._choices):
            self._choices.append([0, len(options)])
        self._choices_made += 1
        return options[self._choices[self._choices_made - 1][0]]

    def conjuncts(self, conditions: syntax.Term | None) -> Iterator[syntax.Term]:
        """Yield the conditions of the current copy, which takes one branch of each `or`."""
        todo = [] if conditions is None else [conditions]
        while todo:
            term = todo.pop()
            if isinstance(term, syntax.Conditions):
                todo += reversed(self.choose(term.alternatives))
            else:
                yield term

    def describe(
        self,
        term: syntax.Term,
        languages: Sequence[str] = (),
        in_transfer: bool = False,
        demand: Demand | None = None,
        owner: int = NO_OWNER,
    ) -> Description:
        """Return the description of a term whose names are looked up in `languages`, and which must meet `demand`.

        `in_transfer` says that the term is a relation of a transfer rule, whose `with` changes a node everywhere.
        `owner` is the type that the term constrains.
        """
        errors, choices_made, key = self.report.errors, self._choices_made, (id(term), in_transfer, *languages)
        if self._tags is None:
            self._defaults = None if owner == NO_OWNER else DefaultWriter(self.signature, owner)
        if key in self._invariable:
            description = self._invariable[key][1]
        else:
            self._size, self._unfoldings_before, self._changes_index = 1, self._unfoldings, in_transfer
            steps = self._steps([Scope(languages, self.source, self._tags or TagScope([term])), (term, 0)])
            first = () if demand is None else (demand.step(0, term.at),)
            description = Description((*first, *steps), self._size, self.source, term.at)
            if choices_made == self._choices_made and errors == self.report.errors and self._defaults is None:
                self._invariable[key] = term, description
        if self._described is None:
            self._check_demands([[description]], errors)
        else:
            self._described.append(description)
        return description

    def _steps(self, tasks: list[Task | Scope]) -> list[Step]:
        steps: list[Step] = []
        todo = tasks[::-1]
        while todo:
            task = todo.pop()
            if isinstance(task, Scope):
                self.scope = task
            elif len(task) == 2:
                todo += reversed(self._parts(task[0], task[1]))
            else:
                steps.append(task if self.scope.call_site is None else (*task[:4], self.scope.call_site))
        return steps

    def forbid(self, description: Description, kind: int, message: str, hint: str | None = None) -> None:
        """Report each step of a description that is of a forbidden kind."""
        for step in description.steps:
            if step[0] == kind:
                self.report.error(message, description.source.at(step[4]), hint)

    def new_node(self) -> int:
        """Return the number of a further node of the description."""
        self._size += 1
        return self._size - 1

    def _error(self, message: str, at: int, hint: str | None = None) -> list[Task]:
        self.report.error(message, self.scope.source.at(at), hint)
        return []

    def _parts(self, term: syntax.Term, node: int) -> Sequence[Task | Scope]:
        """Break the task of describing `term` at `node` into steps and smaller tasks."""
        if isinstance(term, syntax.Tag):
            return [] if term.name is None else [(TAG, node, self.scope.tag(term.name), None, term.at)]
        if isinstance(term, syntax.Compound) and term.operator == "&":
            # Tags first, so that `t :: #x & [F t & #x]` is a cycle rather than an endless expansion.
            return [(part, node) for part in sorted(term.operands, key=lambda part: not isinstance(part, syntax.Tag))]
        if term.depth:
            return self._type(term, node)
        if isinstance(term, syntax.Matrix):
            return [task for pair in term.pairs for task in self._pair(pair.path, pair.value, node)]
        if isinstance(term, syntax.Value):
            return [(TYPE, node, self.signature.atom(term.value), None, term.at)]
        if isinstance(term, syntax.List):
            return self._list(term, node)
        if isinstance(term, syntax.Compound) and term.operator == "/":
            return [(term.operands[0], node)] if self._in_default else self._default(term.operands[0], node)
        if isinstance(term, syntax.Compound):
            return self._one_of(term, node) if term.operator == ";" else self._negation(term, node)
        if isinstance(term, syntax.Call):
            return self._call(term, node)
        if isinstance(term, syntax.Revised):
            old = self.new_node()
            return [(NEW, old, None, None, term.at), (term.base, old), *self._revision(term.pairs, old, node, term.at)]
        if isinstance(term, syntax.Qualified):
            return [(term.term, node), *self._conditions(term.where)]
        return self._error("`or` and `,` join conditions, not the parts of a term", term.at, "use ; and &")

    def _conditions(self, terms: Sequence[syntax.Term]) -> list[Task]:
        """Describe the terms after `where`, each at a node of its own."""
        tasks: list[Task] = []
        for term in terms:
            own = self.new_node()
            tasks += [(NEW, own, None, None, term.at), (term, own)]
        return tasks

    def _type(self, term: syntax.Term, node: int) -> list[Task]:
        errors = self.report.errors
        type_ = read_type(self.signature.hierarchy, term, self.scope.languages, self.scope.source, self.report)
        if type_ == BOTTOM:
            return self._error("this type is empty", term.at) if errors == self.report.errors else []
        return [(TYPE, node, type_, None, term.at)]

    def _feature(self, word: syntax.Word) -> int | None:
        try:
            return self.signature.feature(word.text)
        except NotFoundError as error:
            self.report.unknown(word.text, error, self.scope.source.at(word.at))
            return None

    def _pair(self, path: list[syntax.Word], value: syntax.Term, node: int) -> list[Task]:
        tasks: list[Task] = []
        for word in path:
            feature, child = self._feature(word), self.new_node()
            tasks.append((NEW, child, None, None, word.at) if feature is None else (ARC, node, feature, child, word.at))
            node = child
        return [*tasks, (value, node)]

    def _list(self, term: syntax.List, node: int) -> list[Task]:
        hierarchy = self.signature.hierarchy
        tasks: list[Task] = []
        for item in term.items:
            first, rest, at = self.new_node(), self.new_node(), item.at if tasks else term.at
            tasks += [(TYPE, node, hierarchy.cons, None, at), (ARC, node, FIRST, first, at), (item, first)]
            tasks.append((ARC, node, REST, rest, at))
            node = rest
        return [*tasks, (TYPE, node, hierarchy.null, None, term.at) if term.tail is None else (term.tail, node)]

    def _one_of(self, term: syntax.Compound, node: int) -> Sequence[Task | Scope]:
        scope = self.scope
        types = [operand for operand in term.operands if operand.depth]
        options = [operand for operand in term.operands if not operand.depth or operand is types[0]]
        if types:
            union = syntax.Compound(";", types, types[0].at, 1 + max(operand.depth for operand in types))
            options = [union if option.depth else option for option in options]
        if self._alternatives != "waiting":
            chosen = self.choose(options)
            return [scope.enter(term, chosen), (chosen, node), scope]
        return anonymous.alternatives(self, term, options, node)

    def _call(self, term: syntax.Call, node: int) -> Sequence[Task | Scope]:
        scope = self.scope
        key = self.definitions.key(term.name, len(term.arguments), scope.languages)
        arguments = tuple(self.new_node() for _ in term.arguments)
        tasks: list[Task | Scope] = [(NEW, argument, None, None, term.at) for argument in arguments]
        tasks += zip(term.arguments, arguments, strict=True)
        try:
            self.definitions.check(key)
        except NotFoundError as error:
            self.report.unknown(term.name, error, scope.source.at(term.at))
            return tasks
        clauses = self.definitions.clauses.get(key, [])
        if key not in self.definitions.templates or (len(clauses) > 1 and self._alternatives != "copied"):
            if self._inner_negations is not None:
                message = "a negation, or the left side of an implication, can use templates but no other relation"
                return self._error(message, term.at, "state the opposite with a relation of its own")
            tasks += self._demands(self.definitions.signatures.get(key), term, (*arguments, node))
            return [*tasks, (CALL, node, key, arguments, term.at)]
        # A template that only conjoins others adds no node.
        if max(self._size, self._unfoldings - self._unfoldings_before) * _NODES_PER_STEP > self.signature.limits.nodes:
            raise LimitError(
                "nodes", self.signature.limits.nodes, f"the template {term.name} unfolds to too large a term"
            )
        clause, context = self.choose(clauses)
        demands = self._demands(self.definitions.signature_of(key, context), term, (*arguments, node))
        tasks += [*demands, body_mark(BODY_BEGINS, node, term.at)] if demands else ()
        self._unfoldings += 1
        site = term.at if scope.call_site is None else scope.call_site
        tags = TagScope([*clause.arguments, clause.result, *clause.where])
        is_local = context.source is self.source
        tasks.append(Scope(context.languages, context.source, tags, self._unfoldings, None if is_local else site))
        tasks += [*zip(clause.arguments, arguments, strict=True), (clause.result, node)]
        tasks += [*self._conditions(clause.where), scope]
        return [*tasks, body_mark(BODY_ENDS, node, term.at)] if demands else tasks

    def _demands(self, declared: RelationSignature | None, call: syntax.Call, nodes: Sequence[int]) -> list[Step]:
        """Return the steps that give the arguments and the result of a call the types in the relation's signature."""
        if declared is None:
            return []
        position, in_template = self.scope.source.at(call.at), bool(self.scope.unfolding)
        return [Demand(declared, n, position, False, in_template).step(node, call.at) for n, node in enumerate(nodes)]

    def _revision(self, pairs: list[syntax.Pair], old: int, new: int, at: int) -> list[Task]:
        """Describe `old with [...]`. A longer path revises each node on its way, and keeps its other features."""
        if self._inner_negations is not None:
            return self._error("`with` cannot stand in a negation, or on the left side of an implication", at)
        tasks: list[Task] = []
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
                    old_value, new_value, place = self.new_node(), self.new_node(), group[0].path[0].at
                    tasks += [(ARC, old_node, feature, old_value, place), (ARC, new_node, feature, new_value, place)]
                    levels.append(([syntax.Pair(pair.path[1:], pair.value) for pair in group], old_value, new_value))
            if self._changes_index:
                tasks.append((WITH, new_node, tuple(by_feature), old_node, at))
            else:
                tasks.append(anonymous.revision(self, tuple(by_feature), old_node, new_node, at))
        return tasks

    def nested(
        self, term: syntax.Term, node: int, scope: Scope, within: Description | None = None, is_pattern: bool = False
    ) -> tuple[Description, list[tuple[syntax.Term, int, Scope]]]:
        """Describe a term apart from its statement, as an addition to `within`. Also return a pattern's negations."""
        before = self._size, self.scope, self._alternatives, self._changes_index, self._inner_negations
        self._size, self._alternatives = within.size if within else 1, "copied" if is_pattern else "waiting"
        negations: list[tuple[syntax.Term, int, Scope]] = []
        self._changes_index, self._inner_negations = False, negations if is_pattern else None
        self._nesting += 1
        places = None if self._defaults is None or self._in_default else self._defaults.enter()
        try:
            if self._nesting > _DEEPEST_NESTING:
                message = f"negations and alternatives may be nested at most {_DEEPEST_NESTING} deep, a fixed limit"
                self._error(message, term.at, "move the inner ones into a relation")
            steps = self._steps([scope, (term, node)]) if self._nesting <= _DEEPEST_NESTING else []
            at = term.at if scope.call_site is None else scope.call_site
            return Description((*(within.steps if within else ()), *steps), self._size, self.source, at), negations
        finally:
            self._nesting -= 1
            if self._defaults is not None and not self._in_default:
                self._defaults.places = places or {}
            self._size, self.scope, self._alternatives, self._changes_index, self._inner_negations = before

    def _negation(self, term: syntax.Compound, node: int) -> list[Task]:
        if self._inner_negations is None:
            return anonymous.negation(self, term, node)
        self._inner_negations.append((term.operands[0], node, self.scope.enter(term, term.operands[0])))
        return []

    def _default(self, term: syntax.Term, node: int) -> Sequence[Task]:
        scope = self.scope
        if self._inner_negations is not None:
            return self._error("a default cannot stand in a negation, or on the left side of an implication", term.at)
        self._in_default = True
        try:
            steps = self.nested(term, 0, scope)[0].steps
        finally:
            self._in_default = False
        if any(step[0] == CALL for step in steps):
            hint = "a default has only types, features, tags, strings, integers and templates of one clause"
            return self._error("this cannot be a default", term.at, hint)
        if self._defaults is None:
            self._defaults = DefaultWriter(self.signature)
        hard = set(map(scope.tag, hard_tags(scope.tags.terms))) if any(step[0] == TAG for step in steps) else set()
        written, self._size = self._defaults.steps(steps, node, self._size, term.at, hard)
        return written

    def make_defaults_depend_on(self, pattern: Description) -> None:
        """The defaults that are read from now on hold only of what meets `pattern`, an implication's left side."""
        self._defaults = DefaultWriter(self.signature, root_type_of(pattern, self.signature), is_conditional=True)


def root_type_of(description: Description, signature: Signature) -> int:
    """Return the type that the types and the features at the root of a description give to that root."""
    at_root = [(kind, what) for kind, node, what, _, _ in description.steps if node == 0 and kind in (TYPE, ARC)]
    types = [what if kind == TYPE else signature.introducing_type[what] for kind, what in at_root]
    return reduce(signature.hierarchy.meet, types, TOP)


def build_all(descriptions: Sequence[Description], builder: Builder) -> list[int]:
    """Build the terms of one statement, which share their tags. Return the root of each term."""
    tags: Tags = {}
    return [builder.build(description, tags) for description in descriptions]


def build_copies(
    signature: Signature,
    copies: Sequence[Copy],
    build: Callable[[Copy, Builder], T | None],
    blame: tuple[Report, str, Position] | None = None,
    dormant: bool = False,
) -> list[T]:
    """Call `build` on each copy of a statement, in an empty workspace, and return the results.

    A copy is left out if `build` raises `ClashError` or returns None. If all copies are left out and `blame` gives a
    report, the statement's name and its position, then the first copy's clash is reported. In a `dormant` workspace,
    goals are only collected.
    """
    results = []
    with signature.workspace(dormant) as workspace:
        for copy in copies:
            workspace.undo(0)
            try:
                result = build(copy, Builder(workspace))
            except ClashError:
                continue
            if result is not None:
                results.append(result)
    if copies and not results and blame is not None:
        report, subject, position = blame
        report.add(diagnose(signature, partial(build, copies[0]), f"{subject} contradicts itself: ", position, dormant))
    return results


def is_shallow(term: syntax.Term, source: Source, report: Report) -> bool:
    """Tell whether a type expression is shallow enough to be read by recursion, and report an error if it is not."""
    if term.depth > _DEEPEST_TYPE_EXPRESSION:
        message = f"a type expression may be nested at most {_DEEPEST_TYPE_EXPRESSION} deep, which is a fixed limit"
        report.error(message, source.at(term.at), "name a part of it with an axiom")
    return term.depth <= _DEEPEST_TYPE_EXPRESSION


def read_type(hierarchy: Hierarchy, term: syntax.Term, languages: Sequence[str], source: Source, report: Report) -> int:
    """Return the type that a type expression denotes. After an error, which is reported, the result is arbitrary."""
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
    return reduce(hierarchy.meet, operands, TOP)
