"""Slips in how a rule is written: a tag used once, and a feature that both sides name and that is therefore lost."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable, Iterator

from tfs.errors import Position, enumeration
from tfs.language import syntax
from tfs.language.parser import parse_file
from tfs.structure.kernel import ATOM
from tfs.text.names import fold
from tfs.transfer.mint.rule import Rule
from tfs.workbench.check.findings import Finding, finding, title
from tfs.workbench.check.survey import Survey, kept


def slips(survey: Survey) -> Iterator[Finding]:
    """A compiled rule has forgotten its tags and what it mentions, so the files with rules are parsed again."""
    for source in dict.fromkeys(position.source for position in survey.statements):
        for statement in parse_file(source).statements if "#" in source.text or "[" in source.text else ():
            rules = survey.statements.get(source.at(statement.at)) if isinstance(statement, syntax.Rule) else None
            if rules and isinstance(statement, syntax.Rule):
                yield from _singletons(survey, statement, rules[0])
                yield from _lost_features(survey, statement, rules[0])


def _tags(terms: Iterable[syntax.Term | None]) -> Iterator[syntax.Tag]:
    todo = list(terms)
    while todo:
        term = todo.pop()
        if isinstance(term, syntax.Tag) and term.name is not None:
            yield term
        elif isinstance(term, syntax.Compound):
            todo += term.operands
        elif isinstance(term, syntax.Matrix | syntax.Revised):
            todo += [*(pair.value for pair in term.pairs), term.base if isinstance(term, syntax.Revised) else None]
        elif isinstance(term, syntax.List):
            todo += [*term.items, term.tail]
        elif isinstance(term, syntax.Call):
            todo += term.arguments
        elif isinstance(term, syntax.Conditions):
            todo += [one for alternative in term.alternatives for one in alternative]


def _pairs(term: syntax.Term) -> Iterator[syntax.Pair]:
    """What a term says of the features of its root."""
    if isinstance(term, syntax.Matrix):
        yield from term.pairs
    elif isinstance(term, syntax.Compound) and term.operator == "&":
        for operand in term.operands:
            yield from _pairs(operand)


def _singletons(survey: Survey, statement: syntax.Rule, rule: Rule) -> Iterator[Finding]:
    sides = statement.left, statement.right
    terms = [
        term for side in sides for term in (*side.relations, side.conditions, side.exceptions, *(side.where or ()))
    ]
    tags = sorted(_tags(terms), key=lambda tag: tag.at)
    counts = Counter(tag.name for tag in tags)
    lone = [tag for tag in tags if counts[tag.name] == 1 and not str(tag.name).startswith("_")]
    own = {tag.name for side, other in (sides, sides[::-1]) for tag in _own_variables(survey, side, other, counts)}
    for tag in lone:
        if tag.name not in own:
            others = [f"#{one.name}" for one in lone if one is not tag and one.name not in own]
            guess = f"did you mean {enumeration(others, 'or')}? Else " if others else ""
            hint = f"{guess}write _ for a node that needs no name"
            message = f"#{tag.name} occurs only once in {title(rule)}"
            yield finding("singleton-tag", rule.name, message, Position(rule.position.source, tag.at), hint)


def _own_variables(
    survey: Survey, side: syntax.Side, other: syntax.Side, counts: Counter[str | None]
) -> Iterator[syntax.Tag]:
    """The papers name the handle and the instance of a relation that one side adds, as in `neg[HD #n, HD_ARG #h]`.

    That is no slip in a wrapper, nor if all of the other side's handles and instances have their partners.
    """
    here = {tag.name for tag in _tags(side.relations)}
    theirs = _variables(survey, other.relations)
    is_addition = len(side.relations) > len(other.relations) and all(tag.name in here for tag in theirs)
    for relation in side.relations:
        if _wraps(survey, relation, other) or (is_addition and any(counts[one.name] > 1 for one in _tags([relation]))):
            yield from _variables(survey, [relation])


def _values(survey: Survey, relations: Iterable[syntax.Term], features: Container[int | None]) -> list[syntax.Tag]:
    pairs = (pair for relation in relations for pair in _pairs(relation) if len(pair.path) == 1)
    return list(
        _tags(pair.value for pair in pairs if survey.signature.features.get(fold(pair.path[0].text)) in features)
    )


def _variables(survey: Survey, relations: Iterable[syntax.Term]) -> list[syntax.Tag]:
    return _values(survey, relations, (*survey.vocabulary.handles, *survey.vocabulary.instances))


def _wraps(survey: Survey, relation: syntax.Term, other: syntax.Side) -> bool:
    """Whether a relation embeds a handle of the other side."""
    handles = {tag.name for tag in _values(survey, other.relations, survey.vocabulary.handles)}
    embedded = {tag.name for tag in _tags([relation])} - {tag.name for tag in _variables(survey, [relation])}
    return not handles.isdisjoint(embedded)


def _lost_features(survey: Survey, statement: syntax.Rule, rule: Rule) -> Iterator[Finding]:
    """A value that goes nowhere is a slip if the other side has one that comes from nowhere. `_` says that it may."""
    if not rule.targets or 0 in kept(rule):
        return
    sides = [statement.left, statement.right]
    if statement.arrow == "<-" or (statement.arrow == "<=>" and rule is not _first_of(survey, rule)):
        sides.reverse()
    ours, theirs = (_mentions(survey, side) for side in sides)
    if _wraps(survey, sides[1].relations[0], sides[0]) or _wraps(survey, sides[0].relations[0], sides[1]):
        for feature in (*survey.vocabulary.handles, *survey.vocabulary.instances):
            theirs.pop(feature, None)
    if not ours.keys() & theirs.keys():
        return
    workspace = survey.workspace
    workspace.undo(0)
    base = workspace.copy_in(rule.graph)
    source, target = base + rule.sources[0], base + rule.targets[0]
    work = [node for call in rule.needed_calls for node in (*call.arguments, call.result)]
    work += [node for change in rule.changes for node in (change.old, change.new)]
    work += [node for node, _ in rule.bindings]
    # A value that no relation may describe is an unfilled role, and nothing is lost with it.
    for exception in (one for one in rule.exceptions if one.relations):
        work += [*exception.relations, *(node for node, _ in exception.tests)]

    def is_loose(relation: int, feature: int) -> bool:
        value = workspace.value(relation, feature)
        others = [base + one for one in (*rule.sources, *rule.targets, *work) if base + one != relation]
        return workspace.type_of(value) < ATOM and not any(value in workspace.reachable(one) for one in others)

    def is_open(pair: syntax.Pair) -> bool:
        return isinstance(pair.value, syntax.Tag) and (pair.value.name or "_").startswith("_")

    fresh = [feature for feature, pair in theirs.items() if not is_open(pair) and is_loose(target, feature)]
    for feature in sorted(ours.keys() & theirs.keys()) if fresh else ():
        old, new = (workspace.type_of(workspace.value(one, feature)) for one in (source, target))
        is_meant = is_open(ours[feature]) or is_open(theirs[feature])
        if not is_meant and is_loose(source, feature) and _is_loss(survey, feature, old, new):
            name = survey.path((feature,))
            message = f"{title(rule)} names {name} on both sides, so its value is not passed on"
            hint = f"tag it on both sides, as in [{name} #x], or leave it out on one"
            if isinstance(tag := ours[feature].value, syntax.Tag):  # as in an argument switch with a misspelt tag
                hint = f"write #{tag.name} where the value belongs on the other side, or leave {name} out on one"
            yield finding(
                "not-passed-on", rule.name, message, rule.position.source.at(theirs[feature].path[0].at), hint
            )


def _first_of(survey: Survey, rule: Rule) -> Rule:
    """The first compiled rule of the same statement, in either direction: left to right, if it has that."""
    rules, number = survey.grammar.internal.rule_set.rules, rule.heading.number
    while number and rules[number - 1].position == rule.position:
        number -= 1
    return rules[number]


def _mentions(survey: Survey, side: syntax.Side) -> dict[int, syntax.Pair]:
    return {survey.signature.feature(pair.path[0].text): pair for pair in _pairs(side.relations[0])}


def _is_loss(survey: Survey, feature: int, old: int, new: int) -> bool:
    """A variable has an identity to lose. Another value, such as a tense, loses only what the target leaves open."""
    hierarchy = survey.hierarchy
    if survey.is_sort(old) or feature in (*survey.vocabulary.handles, survey.vocabulary.scope):
        return True
    if not survey.workspace.type_subsumes(new, old):
        return False
    return new != old or any(one != old and hierarchy.subsumes(old, one) for one in hierarchy.types.values())
