"""Compiles the text of a pattern, such as `nsubj[GOV #v] unless obj[GOV #v]`.

A rule unifies its source side with the input, but a pattern only tests. So its relations, its `if` and its `where` are
all built into one graph, which must subsume a part of the input. Each alternative of `unless` is a graph of its own.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from tfs.errors import Diagnostic, ReadError, Report, Source
from tfs.hierarchy.base import ANY_LANGUAGE
from tfs.language import syntax
from tfs.language.demands import comes_from_signature
from tfs.language.reading import Reader
from tfs.language.terms import TermReader, build_copies
from tfs.logic.agenda import store_of
from tfs.search.predicates import with_predicates
from tfs.structure.description import CALL, Builder, Call, Description, Tags
from tfs.structure.explain import diagnose
from tfs.structure.goals import skeleton
from tfs.structure.kernel import ATOM
from tfs.structure.lists import items_of, make_list
from tfs.structure.signature import Signature
from tfs.text.sizes import check_nesting


class Conjunction(NamedTuple):
    """Relations that the input must have, and calls that must hold of them. Nodes are offsets in `graph`."""

    graph: bytes
    sources: tuple[int, ...]
    """The relations before `if`, of which a match consists."""
    conditions: tuple[int, ...]
    """The relations after `if` or `unless`."""
    calls: tuple[Call, ...]
    tags: Mapping[Hashable, int]


class Alternative(NamedTuple):
    """A pattern with one choice made at each `;` and at each `or` of its `if`."""

    required: Conjunction
    exceptions: Sequence[Conjunction]


class Pattern(NamedTuple):
    """A compiled pattern. An input matches if it matches any of the alternatives."""

    signature: Signature
    alternatives: Sequence[Alternative]

    @property
    def tags(self) -> list[str]:
        """The names of the tags that a match can give a value, in the order of writing."""
        tags = (tag for alternative in self.alternatives for tag in alternative.required.tags)
        return list(dict.fromkeys(tag for tag in tags if isinstance(tag, str)))

    def conjunctions(self) -> Iterator[Conjunction]:
        for required, exceptions in self.alternatives:
            yield from (required, *exceptions)


class _Terms(NamedTuple):
    """The terms of a conjunction, before they are built."""

    sources: Sequence[Description] = ()
    conditions: Sequence[Description] = ()
    where: Sequence[Description] = ()


def compile_pattern(reader: Reader, source: Source, language: str | None = None) -> Pattern:
    """Compile a pattern, in which a name of several languages is read in `language`. Raises `ReadError`."""
    from tfs.language.parser import parse_side  # importing Lark takes a while

    signature, report = reader.signature, Report()
    check_nesting(source, signature.limits)
    side = with_predicates(_unlisted(parse_side(source), source), signature)
    all_terms = [*side.relations, *filter(None, (side.conditions, side.exceptions)), *(side.where or ())]
    terms = reader.terms_in(source, report, all_terms)
    languages = () if language is None else (language, ANY_LANGUAGE)
    copies = terms.faultless_copies(partial(_read_copy, terms, side, languages), source.at(0))
    report.stop_on_errors(ReadError)
    alternatives = []
    for required_terms, exception_terms in copies:
        for required in build_copies(signature, [required_terms], partial(_build, ()), dormant=True):
            exceptions = build_copies(signature, exception_terms, partial(_build, required.tags), dormant=True)
            if exception_terms and not exceptions:
                raise _contradiction(signature, exception_terms[0], source)
            alternatives.append(Alternative(required, exceptions))
    if not alternatives:
        raise _contradiction(signature, copies[0][0], source)
    return Pattern(signature, alternatives)


def _unlisted(side: syntax.Side, source: Source) -> syntax.Side:
    """Take `< a, b >` for `a, b`, so that a piece of an input can serve as a pattern."""
    first = side.relations[0]
    if len(side.relations) == 1 and isinstance(first, syntax.List) and first.items:
        side.relations = first.items
    for relation in side.relations:
        if isinstance(relation, syntax.Value | syntax.List):
            hint = 'a string or a number is the value of a feature, as in [LEMMA "..."]'
            raise ReadError(Diagnostic("expected a relation", source.at(relation.at), hint))
    return side


def _read_copy(terms: TermReader, side: syntax.Side, languages: Sequence[str]) -> tuple[_Terms, list[_Terms]]:
    """Read a pattern with the alternatives that `terms` currently chooses, and every alternative of its `unless`."""

    def read_conditions(term: syntax.Term | None) -> list[Description]:
        return [terms.describe(conjunct, languages) for conjunct in terms.conjuncts(term)]

    sources = [terms.describe(term, languages) for term in side.relations]
    conditions = read_conditions(side.conditions)
    exceptions = list(terms.copies(partial(read_conditions, side.exceptions))) if side.exceptions else []
    where = [terms.describe(term, languages) for term in side.where or ()]
    return _Terms(sources, conditions, where), [_Terms(conditions=exception) for exception in exceptions]


def _build(known: Collection[Hashable], terms: _Terms, builder: Builder) -> Conjunction | None:
    """Build a conjunction, in which the tags `known` stand for nodes that are matched already."""
    workspace = builder.workspace
    tags: Tags = {}
    # A pattern imposes nothing. Its negations are calls that test, and the goals of its types are left out.
    store, builder.posts = store_of(workspace), "nothing"
    store.ignores_graphs = True
    try:
        sources, conditions, where = ([builder.build(term, tags) for term in part] for part in terms)
    finally:
        store.ignores_graphs = False

    # `#x & ...` tests a node that stands elsewhere too, and a call alone is no relation either.
    values = [value for node in conditions for _, value in workspace.arcs(node)]
    roots = [*sources, *where, *values, *(node for tag, node in tags.items() if tag in known)]
    taken = {workspace.find(node) for root in roots for node in workspace.reachable(root)}
    candidates = (node for node, term in zip(conditions, terms.conditions, strict=True) if not _is_call(term))
    distinct = dict.fromkeys(map(workspace.find, candidates))
    relations = [node for node in distinct if node not in taken and workspace.type_of(node) < ATOM]

    parts = [sources, relations, list(tags.values()), *(call.nodes for call in builder.calls)]
    graph = workspace.extract(make_list(workspace, [make_list(workspace, part) for part in parts]))
    if graph is None:
        return None
    graph = skeleton(graph)
    base = workspace.copy_in(graph)
    offsets = [tuple(node - base for node in items_of(workspace, part)) for part in items_of(workspace, base)]
    calls = zip(builder.calls, offsets[3:], strict=True)
    placed = tuple(call._replace(arguments=nodes[:-1], result=nodes[-1]) for call, nodes in calls)
    return Conjunction(graph, offsets[0], offsets[1], placed, dict(zip(tags, offsets[2], strict=True)))


def _is_call(term: Description) -> bool:
    at_root = [step for step in term.steps if step[1] == 0 and not comes_from_signature(step)]
    return bool(at_root) and all(step[0] == CALL for step in at_root)


def _contradiction(signature: Signature, terms: _Terms, source: Source) -> ReadError:
    subject = "the pattern contradicts itself: "
    return ReadError(diagnose(signature, partial(_build, (), terms), subject, source.at(0), True))
