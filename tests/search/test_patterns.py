import itertools
import pickle
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tfs

EXAMPLES = Path(__file__).parents[2] / "examples"
G = tfs.loads("""
    num = sg | pl.  index :: [NUM num, N integer].
    relation :: [A index, B index].
    animal < relation.  dog, cat : animal.  bark : relation.
    plural() := [NUM pl].
    counts(#x & [NUM pl]) := #x.  counts(#x & [N 1]) := #x.
""")


@pytest.mark.parametrize(
    ("pattern", "text", "count"),
    [
        ("animal", "< dog, cat, bark >", 2),
        ("dog", "< animal >", 0),
        ("dog[A.NUM pl]", "< dog, dog[A.NUM pl], dog[A.NUM sg] >", 1),
        ("dog[A #x, B #x]", "< dog, dog[A #1, B #1] >", 1),
        ("dog[A #x], bark[A #x]", "< dog, bark >", 0),
        ("dog[A.N #n], bark[A.N #n]", "< dog[A.N 1], bark[A.N 1], bark[A.N 2], bark >", 1),
        ("dog, dog", "< dog >", 0),
        ("dog, dog", "< dog, dog >", 2),
        ("< dog, bark >.", "< bark, dog >", 1),
        ("dog[A.NUM pl] ; animal[A.N 1]", "< dog[A [NUM pl, N 1]] >", 1),
        ("dog if bark", "< dog, bark, bark >", 1),
        ("dog if dog", "< dog >", 0),
        ("dog unless dog", "< dog >", 1),
        ("dog if (cat or bark)", "< dog, bark, cat >", 1),
        ("dog unless (cat or bark)", "< dog, bark >", 0),
        ("dog[A #x] if #x & plural()", "< dog, dog[A.NUM pl] >", 1),
        ("dog[A #x] unless #x & [NUM pl]", "< dog, dog[A.NUM pl], dog[A.NUM sg] >", 2),
        ("dog[A #x] unless bark[A #x]", "< dog[A #1], dog, bark[A #1] >", 1),
        ("dog if bark[A #x] unless cat[A #x]", "< dog, bark[A #1], cat[A #1], bark >", 1),
        ("dog if bark[A #x], #x & [NUM pl]", "< dog, bark >", 0),
        ("dog[A ~[NUM pl]]", "< dog, dog[A.NUM pl], dog[A.NUM sg] >", 1),
        ("dog[A.N ~1]", "< dog, dog[A.N 1], dog[A.N 2] >", 1),
        ("dog[A #x] where counts(#x)", "< dog, dog[A [NUM pl, N 1]] >", 1),
        ("dog[A.N #a, B.N #b] where less(#a, #b)", "< dog, dog[A.N 1, B.N 2], dog[A.N 2, B.N 1] >", 1),
        ("dog[A.N #a, B.N #b] unless less(#a, #b)", "< dog[A.N 1, B.N 2], dog[A.N 2, B.N 1] >", 1),
        ("dog[A.N #a, B.N #b] where #b & plus(#a, 1)", "< dog[A.N 1], dog[A.N 1, B.N 2] >", 1),
        ("dog[A.N #a] if #n & 3 where #n & plus(#a, 1)", "< dog[A.N 1], dog[A.N 2] >", 1),
    ],
)
def test_a_pattern_only_tests(pattern, text, count):
    assert len(list(G.search(pattern, text))) == count


VALUES = st.sampled_from(["index", "#x", "#y", "[NUM sg]", "#x & [NUM pl]"])
RELATIONS = st.builds("{}[A {}, B {}]".format, st.sampled_from(["animal", "dog", "bark"]), VALUES, VALUES)


@settings(max_examples=40)
@given(st.lists(RELATIONS, min_size=1, max_size=2), st.lists(RELATIONS, min_size=1, max_size=3))
def test_the_matches_are_the_tuples_of_relations_that_the_pattern_subsumes(pattern, relations):
    source = G.read(f"< {', '.join(relations)} >")
    orders = itertools.permutations(range(len(relations)), len(pattern))

    def is_subsumed(order):
        rest = [relation for place, relation in enumerate(relations) if place not in order]
        reordered = G.term(f"< {', '.join([*(relations[place] for place in order), *rest])} >")
        return G.term(f"< {', '.join(pattern)} | list >").subsumes(reordered)

    assert len(list(G.search(", ".join(pattern), source))) == sum(map(is_subsumed, orders))


def test_a_match_gives_the_nodes_of_its_input():
    source = G.read("< cat, bark[A #1], dog[A #1 & [NUM pl, N 2]] >")
    [match] = G.search("#r & dog[A #x & [N #n]], bark[A #x] where #m & plus(#n, 1)", source)
    for found in (match, pickle.loads(pickle.dumps(match))):
        assert [str(relation.type) for relation in found.relations] == found.words == ["dog", "bark"]
        assert found["#x"] is found["A"] is found.tags["x"] is list(found.source)[1]["A"]
        assert [found.value(key) for key in ("#r", "x.NUM", "A.N", "#m", "#x.A")] == ["dog", "pl", "2", "3", "_"]
    with pytest.raises(tfs.NotFoundError, match="no tag #y"):
        match["#y"]


@pytest.mark.parametrize(
    ("pattern", "column", "words"),
    [
        ("dgo", 1, "did you mean dog"),
        ("dog[A [NUN pl]]", 8, "did you mean NUM"),
        ("dog[A #x", 9, "a pattern looks like"),
        ("X -[dog]-> Y", 3, "is written label"),
        ("pattern { X [] }", 9, "has no braces"),
        ("dog[A.NUM=sg]", 10, "after a space"),
        ("dog[A 'x']", 7, "double quotes"),
        ("dog[A.NUM sg|pl]", 13, "between alternatives"),
        ("dog => cat", 5, "only the source side"),
        ('"dog"', 1, "expected a relation"),
        ("dog[A.NUM sg & #x, B.NUM pl & #x]", 26, "contradicts itself"),
        ("dog unless bark[A.NUM sg, A.NUM pl]", 33, "contradicts itself"),
    ],
)
def test_a_mistake_in_the_pattern_is_reported_at_once(pattern, column, words):
    with pytest.raises(tfs.ReadError, match=words) as caught:
        G.search(pattern, [])
    assert str(caught.value).startswith(f"<pattern>:1:{column}:")


def test_too_many_matches_cost_only_their_own_input():
    errors = []
    corpus = "< dog, dog, dog >.\n< dog, dog >."
    found = G.search("dog, dog", corpus, limits=tfs.Limits(solutions=4), on_error=errors.append)
    assert [match.line for match in found] == [2, 2]
    assert [error.limit for error in errors] == ["solutions"]


@pytest.mark.parametrize("grammar", ["hierarchy/mrs", EXAMPLES / "tdl/config.tdl", EXAMPLES / "mtr/config.tdl"])
def test_a_relation_of_an_mrs_is_named_by_its_predicate(grammar):
    mrs = "[ TOP: h0 RELS: < [ _dog_n_1 LBL: h1 ARG0: x2 ] [ _bark_v_1 LBL: h3 ARG0: e4 ARG1: x2 ] > ]"
    g = tfs.load(grammar)
    assert [match.words for match in g.search("_bark_v_1[ARG1 #x], _dog_n_1_rel[ARG0 #x]", mrs)] == [
        ["_bark_v_1", "_dog_n_1"]
    ]
    assert list(g.search("_bark_v_1[ARG0 #x], _dog_n_1[ARG0 #x]", mrs)) == []


def test_a_graph_in_penman_has_edges_and_nodes():
    g, graph = tfs.load("hierarchy/amr"), "# ::id g1\n(w / want-01 :ARG0 (b / boy) :ARG1 (g / go-02 :ARG0 b))"
    found = [(match.sentence_id, match.words) for match in g.search('arg0[DEP [CONCEPT "boy"]]', graph)]
    assert found == [("g1", ["want-01", "boy"]), ("g1", ["go-02", "boy"])]
    assert [match.value("#n") for match in g.search("#n & amr_node unless role[GOV #n]", graph)] == ["boy"]


def test_a_value_that_the_input_leaves_open_is_shown_as_missing():
    assert [match.value("A.NUM") for match in G.search("dog", "< dog, dog[A.NUM pl] >")] == ["_", "pl"]
