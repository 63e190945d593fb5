"""The algebra of feature structures, over random constraints and random structures."""

import itertools
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tfs
from tests.strategies import FEATURES, samples
from tfs.structure.graph import decode


def unify(a, b):
    return None if a is None or b is None else tfs.unify(a, b)


def with_results(structures):
    """The structures, and what unification and generalisation make of them. This adds many comparable pairs."""
    pairs = list(itertools.combinations(structures, 2))
    made = [operation(a, b) for a, b in pairs for operation in (tfs.unify, tfs.generalize)]
    return [*structures, *filter(None, made)]


def parts(structure):
    """The structure at each node, found by a shortest path."""
    paths = {0: ()}
    nodes = decode(structure.graph)
    for offset, node in nodes.items():
        for feature, value in node.arcs.items():
            paths.setdefault(value, (*paths[offset], structure.signature.feature_names[feature]))
    return [structure[path] for path in paths.values()]


@given(samples(4))
def test_unification_is_idempotent_commutative_and_associative(sample):
    world, structures = sample
    for a in structures:
        assert unify(a, a) == a == unify(a, world.grammar.term("top"))
    for a, b, c in itertools.permutations([*structures, tfs.generalize(*structures[:2])], 3):
        assert unify(a, b) == unify(b, a)
        assert unify(unify(a, b), c) == unify(a, unify(b, c))


@given(samples(3))
def test_unification_and_generalisation_are_the_bounds_of_subsumption(sample):
    structures = with_results(sample[1])
    for a, b in itertools.product(structures, repeat=2):
        meet, join = tfs.unify(a, b), tfs.generalize(a, b)
        assert a.subsumes(b) == (meet == b) == (join == a)
        assert (a.subsumes(b) and b.subsumes(a)) == (a == b)
        for c in [*structures, *filter(None, [meet, join])]:
            assert (a.subsumes(c) and b.subsumes(c)) == (meet is not None and meet.subsumes(c))
            assert (c.subsumes(a) and c.subsumes(b)) == c.subsumes(join)


@given(samples(3))
def test_every_node_satisfies_its_constraints(sample):
    (grammar, constraints), structures = sample
    declared = [(grammar.type(name), body) for name, body in constraints]
    for part in {part for structure in with_results(structures) for part in parts(structure)}:
        assert part.features == part.type.features
        for type_, body in declared:
            if type_.subsumes(part.type):
                assert grammar.term(f"({type_}) & {body}").subsumes(part)


@given(samples(2), st.lists(st.sampled_from([*FEATURES, "FIRST"]), min_size=1, max_size=2).map(".".join))
def test_unifying_at_a_path_is_unifying_with_a_structure_that_has_it(sample, path):
    (grammar, _), (a, b) = sample
    try:
        wrapped = grammar.term(f"[{path} {b}]")
    except tfs.ReadError:
        wrapped = None
    assert tfs.unify(a, b, at=path) == unify(a, wrapped)
    if unify(a, wrapped) is None:
        with pytest.raises(tfs.UnificationError, match="do not unify"):
            a.unified(b, at=path)


@given(samples(3))
def test_printing_reads_back(sample):
    (grammar, _), structures = sample
    for structure in with_results(structures):
        for text in {
            str(structure),
            structure.format(full=True, width=None),
            structure.format(width=12),
            structure.format(full=True, width=1),
        }:
            assert grammar.term(text) == structure, text
        copy = pickle.loads(pickle.dumps(structure))
        assert (copy, hash(copy)) == (structure, hash(structure))


@given(samples(3))
def test_a_failure_and_only_a_failure_is_explained(sample):
    (grammar, _), structures = sample
    for a, b in itertools.permutations(with_results(structures), 2):
        assert (a.mismatch(b) is None) == a.subsumes(b)
        if (meet := tfs.unify(a, b)) is not None:
            assert a & b == meet
            continue
        with pytest.raises(tfs.UnificationError, match="do not unify") as caught:
            a & b
        assert unify(*map(grammar.term, caught.value.types)) is None
        if a.origins and b.origins:  # a generalisation has no source text
            assert all(caught.value.sources)
