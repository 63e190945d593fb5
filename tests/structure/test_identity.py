"""The identity of nodes: `is` and `node_id`."""

import copy
import gc
import pickle
import weakref
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import pytest
from hypothesis import given, settings

import tfs
from tfs.strategies import representations, structures

G = tfs.loads("""
    num = sg | pl.  index :: [NUM num].  pair :: [L top, R top].
    relation :: [INST index].  dog, cat : relation.  chase : relation.  chase :: [ARG1 index, ARG2 index].""")
CHASE = "< chase[ARG1 #x, ARG2 #y], dog[INST #x], cat[INST #y] >"


def test_relations_show_which_nodes_they_share():
    chase, dog, cat = G.read(CHASE)
    assert chase["ARG1"] is dog["INST"]
    assert chase["ARG1.NUM"] is dog["INST"]["NUM"]
    assert chase["ARG1"] is not cat["INST"]
    assert chase["ARG1"] == cat["INST"]
    assert hash(chase["ARG1"]) == hash(cat["INST"])


def test_an_id_is_a_key_that_lasts_from_one_iteration_to_the_next():
    source = G.read(CHASE)
    nouns = {relation["INST"].node_id: str(relation.type) for relation in source}
    gc.collect()
    chase = next(iter(source))
    assert [nouns[chase[role].node_id] for role in ("ARG1", "ARG2")] == ["dog", "cat"]
    assert chase["ARG1"].node_id.structure is chase["ARG1"]


def test_equal_representations_have_different_nodes():
    ids = [{relation["INST"].node_id for relation in G.read(CHASE)} for _ in range(2)]
    assert len(ids[0] | ids[1]) == 6


def test_a_cycle_leads_back_to_the_same_object():
    a = G.term("#a & [L [L #a, R #b], R #b]")
    assert a["L"]["L"] is a
    assert a["L.L.L"] is a["L"]
    assert a["L"]["L"]["R"] is a["R"]


def test_equal_strings_are_one_node_as_shares_says():
    a = G.term('[L "a", R [L "a", R "b"]]')
    assert a["L"] is a["R.L"]
    assert a["L"] is not a["R.R"]


def test_the_elements_of_an_inner_list_are_nodes_of_the_whole():
    a = G.term("[L #x & sg, R < pl, #x | _ >]")
    assert [element is a["L"] for element in a["R"].elements()] == [False, True]


@pytest.mark.parametrize("again", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_ids_are_copied_and_pickled_with_their_representation(again):
    source = G.read(CHASE)
    source, nouns = again((source, {relation["INST"].node_id: str(relation.type) for relation in source}))
    assert nouns[next(iter(source))["ARG2"].node_id] == "cat"


def test_a_value_is_pickled_without_its_whole():
    assert pickle.dumps(G.term("[L sg, R pl]")["L"]) == pickle.dumps(G.term("sg"))


def test_nothing_keeps_a_structure_alive_once_its_values_are_dropped():
    a = G.term("[L sg, R pl]")
    whole, value = weakref.ref(a), a["L"]
    del a, value
    assert whole() is None


def test_threads_get_the_same_objects():
    source = G.read(CHASE)
    with ThreadPoolExecutor(4) as executor:
        found = executor.map(lambda _: [relation["INST"].node_id for relation in source], range(40))
        assert len({node for nodes in found for node in nodes}) == 3


@settings(max_examples=25)
@given(structures(G, "pair", cyclic=True))
def test_two_values_are_one_object_exactly_if_their_paths_are_reentrant(a):
    paths = [path for length in range(3) for path in product("LR", repeat=length) if path in a]
    for one, other in product(paths, repeat=2):
        assert (a[one] is a[other[:1]][other[1:]]) == a.shares(one, other)


@settings(max_examples=15)
@given(representations(G, negations=True))
def test_iteration_gives_each_relation_the_goals_that_its_path_gives(source):
    again = G.term(str(source))
    assert list(source) == [again[["REST"] * number + ["FIRST"]] for number in range(len(source))]


def test_a_relation_keeps_the_goals_that_concern_it_alone():
    source = G.read('< chase[ARG1 #x, ARG2 ~#x], dog[INST #y & ~#x], pair[L #s, R concat(concat(#s, "a"), "b")] >')
    expected = ["chase[ARG1 #x, ARG2 ~#x]", "dog", 'pair[L #s, R concat(concat(#s, "a"), "b")]']
    assert list(source) == [G.term(text) for text in expected]
