"""Representations are equal where some order of the relations makes them one structure."""

import itertools
import pickle

from hypothesis import given, settings
from hypothesis import strategies as st

import tfs

GRAMMAR = tfs.loads("relation :: [A top, B top].  p, q : relation.")
values = st.sampled_from(["#1", "#2", "#3", "#4", "_", '"s"'])
bags = st.lists(st.tuples(st.sampled_from("ppq"), values, values), max_size=4)


def text(bag):
    return f"< {', '.join(f'{p}[A {a}, B {b}]' for p, a, b in bag)} >"


def rings(*sizes):
    """Every relation hangs on one hub and has two neighbours, so that colours cannot tell rings apart."""
    links = [f"p[A < #r{r}n{n}, #hub >, B #r{r}n{(n + 1) % size}]" for r, size in enumerate(sizes) for n in range(size)]
    return GRAMMAR.read(f"< {', '.join(links)} >")


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(bags, st.data())
def test_equality_agrees_with_trying_every_order(bag, data):
    columns = [data.draw(st.permutations(column)) for column in zip(*bag, strict=True)]
    for other in data.draw(st.permutations(bag)), list(zip(*columns, strict=True)):
        ours, theirs = GRAMMAR.read(text(bag)), GRAMMAR.read(text(other))
        expected = any(GRAMMAR.term(text(order)) == ours.structure for order in itertools.permutations(other))
        assert (ours == theirs) == expected
        assert not expected or hash(ours) == hash(theirs)


def test_bags_that_colours_cannot_tell_apart():
    assert rings(3, 3) != rings(6)
    assert rings(2, 4, 3) == rings(3, 2, 4)


def test_a_relation_counts_as_often_as_it_occurs():
    assert GRAMMAR.read("< p, p, q >") != GRAMMAR.read("< p, q, q >")
    assert len(GRAMMAR.read("< p, p, q >")) == 3


def test_long_chains_and_many_copies():
    relations = [f"p[A #{n}, B #{n + 1}]" for n in range(300)] + ["q[A #0]"] * 300
    assert GRAMMAR.read(f"< {', '.join(relations)} >") == GRAMMAR.read(f"< {', '.join(reversed(relations))} >")


def test_a_representation_survives_printing_and_pickling():
    bag = GRAMMAR.read('< p[A #x, B "s"], q[B #x] >')
    assert GRAMMAR.read(str(bag)) == bag == pickle.loads(pickle.dumps(bag))


def linked(links):
    return GRAMMAR.read(text([("p", f"#n{a}", f"#n{b}") for a, b in links]))


@given(st.lists(st.permutations(range(5)), min_size=4, max_size=4), st.randoms(use_true_random=False))
def test_equality_of_regular_graphs_agrees_with_trying_every_renaming(permutations, random):
    """Each node has two links in and two out, so that only the search can tell such graphs apart."""
    ours, theirs = ([link for one in pair for link in enumerate(one)] for pair in (permutations[:2], permutations[2:]))
    renamings = [sorted((name[a], name[b]) for a, b in ours) for name in itertools.permutations(range(5))]
    assert (linked(ours) == linked(theirs)) == (sorted(theirs) in renamings)
    assert linked(ours) == linked(random.sample(random.choice(renamings), 10))


def test_chains_that_differ_beyond_the_sight_of_colours():
    chain = [(n, n + 1) for n in range(150)]
    assert linked([*chain, (70, 70)]) != linked([*chain, (75, 75)])
    assert linked([*chain, (70, 70)]) == linked([(70, 70), *reversed(chain)])


def test_like_parts_are_not_tried_in_every_order():
    assert rings(*[3] * 20, 6) != rings(*[3] * 22)
    assert rings(*[3] * 20, 6) == rings(6, *[3] * 20)
