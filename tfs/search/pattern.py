"""Compiles the text of a pattern, such as `nsubj[GOV #v] unless obj[GOV #v]`.

A rule unifies its source side with the input, but a pattern only tests. So its relations, its `if` and its `where` are
all built into one graph, which must subsume a part of the input. Each alternative of `unless` is a graph of its own.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence, Set
from functools import partial
from typing import NamedTuple

from tfs.errors import Diagnostic, ReadError, Report, Source
from tfs.hierarchy.base import ANY_LANGUAGE
from tfs.language import syntax
from tfs.language.demands import comes_from_signature
from tfs.language.reading import Reader
from tfs.language.terms import TermReader, build_copies
from tfs.logic.agenda import store_of, theory_of
from tfs.logic.builtins import Builtin
from tfs.logic.clauses import Relation
from tfs.logic.negation import INEQUATION
from tfs.search.notation import parse_pattern, terms_of, with_hint
from tfs.structure.description import ARC, CALL, Builder, Call, Description, Tags
from tfs.structure.explain import diagnose
from tfs.structure.goals import skeleton
from tfs.structure.kernel import ATOM
from tfs.structure.lists import items_of, make_list
from tfs.structure.signature import Signature

_NODE_TYPES = ("node", "amr_node")
"""The types of the words in `hierarchy/ud`, and of the nodes in `hierarchy/amr`."""
_ON_STRINGS_AND_INTEGERS = ("plus", "times", "less", "concat")


class Conjunction(NamedTuple):
    """Relations that the input must have, and calls that must hold of them. Nodes are offsets in `graph`."""

    graph: bytes
    sources: tuple[int, ...]
    """The relations before `if`, of which a match consists."""
    conditions: tuple[int, ...]
    """The relations after `if` or `unless`."""
    predicates: tuple[int, ...]
    """The types of the sources, and then those of the conditions."""
    calls: tuple[Call, ...]
    tags: Mapping[Hashable, int]


class Alternative(NamedTuple):
    """A pattern with one choice made at each `;` and at each `or` of its `if`."""

    required: Conjunction
    exceptions: Sequence[Conjunction]


class Pattern:
    """A compiled pattern. An input matches if it matches any of the alternatives."""

    def __init__(self, signature: Signature, alternatives: Sequence[Alternative], mentioned: Set[int]) -> None:
        self.signature, self.alternatives = signature, alternatives
        tags = (tag for required, _ in alternatives for tag in required.tags)
        self.tags = list(dict.fromkeys(tag for tag in tags if isinstance(tag, str)))
        """The tags that a match can give a value. Those of templates are left out."""
        self.conjunctions = parts = [part for required, others in alternatives for part in (required, *others)]
        predicates = {type_ for part in parts for type_ in part.predicates}
        hierarchy = signature.hierarchy
        nodes = [hierarchy.types[name] for text in _NODE_TYPES for name in hierarchy.homonyms(text)]
        self.node_types = {type_ for type_ in predicates if any(hierarchy.subsumes(n, type_) for n in nodes)}
        """The types of those relations that describe the node of a graph, such as a word, rather than an edge."""
        called = {call.relation for part in parts for call in part.calls}
        self.has_calls = bool(called)
        relations = theory_of(signature).relations
        sees_all = any(key != INEQUATION and not _computes(relations[key]) for key in called)
        self.features = None if sees_all else mentioned
        """The features that the pattern can test, or None if its calls may test any feature."""


def _computes(relation: Relation) -> bool:
    return isinstance(relation, Builtin) and relation.key[0] in _ON_STRINGS_AND_INTEGERS


class _Terms(NamedTuple):
    """The terms of a conjunction, before they are built."""

    sources: Sequence[Description] = ()
    conditions: Sequence[Description] = ()
    where: Sequence[Description] = ()


def compile_pattern(reader: Reader, source: Source, language: str | None = None) -> Pattern:
    """Compile a pattern, in which a name of several languages is read in `language`. Raises `ReadError`."""
    try:
        return _compile(reader, source, language)
    except ReadError as error:
        raise ReadError(*(with_hint(diagnostic, reader.signature) for diagnostic in error.diagnostics)) from None


def _compile(reader: Reader, source: Source, language: str | None) -> Pattern:
    signature, report = reader.signature, Report()
    side = parse_pattern(source, signature)
    terms = reader.terms_in(source, report, terms_of(side))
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
    described = (term for required, others in copies for own in (required, *others) for part in own for term in part)
    return Pattern(signature, alternatives, {step[2] for term in described for step in term.steps if step[0] == ARC})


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

    if any(workspace.type_of(node) >= ATOM for node in sources):
        raise ReadError(Diagnostic("expected a relation", terms.sources[0].position))
    parts = [sources, relations, list(tags.values()), *(call.nodes for call in builder.calls)]
    graph = workspace.extract(make_list(workspace, [make_list(workspace, part) for part in parts]))
    if graph is None:
        return None
    graph = skeleton(graph)
    base = workspace.copy_in(graph)
    offsets = [tuple(node - base for node in items_of(workspace, part)) for part in items_of(workspace, base)]
    calls = zip(builder.calls, offsets[3:], strict=True)
    placed = tuple(call._replace(arguments=nodes[:-1], result=nodes[-1]) for call, nodes in calls)
    predicates = tuple(map(workspace.type_of, [*sources, *relations]))
    return Conjunction(graph, offsets[0], offsets[1], predicates, placed, dict(zip(tags, offsets[2], strict=True)))


def _is_call(term: Description) -> bool:
    at_root = [step for step in term.steps if step[1] == 0 and not comes_from_signature(step)]
    return bool(at_root) and all(step[0] == CALL for step in at_root)


def _contradiction(signature: Signature, terms: _Terms, source: Source) -> ReadError:
    subject = "the pattern contradicts itself: "
    return ReadError(diagnose(signature, partial(_build, (), terms), subject, source.at(0), True))
