"""Representations that are built from relations, dicts and JSON."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tfs
from tfs.strategies import representations

TEXT = """
    num = sg | pl.  handle < top.  index :: [NUM num, NAME string].
    relation :: [HD handle, INST index].  dog, cat, old, chase, water, self : relation.
    chase :: [ARG1 index, ARG2 index].  water :: [INST.NUM sg].  self :: [INST #x, ARG0 #x]."""
G = tfs.loads(TEXT)
CHASE = "< chase[ARG1 #x, ARG2 #y], dog[HD #h, INST #x & [NUM sg]], old[HD #h, INST #x], cat[INST #y] >"


def chase_with(old, new):
    return G.read(CHASE.replace(old, new))


@settings(max_examples=20)
@given(representations(G, negations=True), st.randoms(use_true_random=False))
def test_relations_dicts_and_json_give_the_representation_again(source, random):
    shuffled = random.sample(list(source), len(source))
    for data in (shuffled, iter(shuffled), source, source.structure, source.to_dict(), source.to_json(full=False)):
        assert G.read(data) == source


def test_some_relations_keep_what_they_share_and_lose_the_goals_about_others():
    source = G.read("< dog[HD #h, INST #x], old[HD #h, INST #y & ~#x], cat[INST #z & ~#x] >")
    dog, old, _ = source
    assert G.read([dog, old]) == G.read("< dog[HD #h, INST #x], old[HD #h, INST ~#x] >")
    assert G.read([]) == G.read("[]") == G.read("< >")


def test_the_relations_of_two_representations_stay_apart():
    a, b = (G.read("< dog[INST #x], old[INST #x] >") for _ in range(2))
    assert G.read([*a, *b]) == G.read("< dog[INST #x], old[INST #x], dog[INST #y], old[INST #y] >")


def test_relations_of_another_load_keep_their_sharing():
    assert G.read(list(tfs.loads(TEXT).read(CHASE))) == G.read(CHASE)


def test_dicts_share_dicts_and_the_nodes_of_relations():
    x = {"NUM": "pl"}
    built = G.read([{"_type": "dog", "INST": x}, {"_type": "old", "INST": x}])
    assert built == G.read("< dog[INST #x & [NUM pl]], old[INST #x] >")
    chase, dog, _, cat = G.read(CHASE)
    again = {"_type": "old", "HD": dog["HD"], "INST": chase["ARG1"]}
    assert G.read([chase, dog, again, cat]) == G.read([chase, dog, G.term(again), cat]) == G.read(CHASE)


def test_a_changed_copy_keeps_its_other_nodes():
    chase, *others = G.read(CHASE)
    swapped = chase.replace("ARG1", chase["ARG2"]).replace("ARG2", chase["ARG1"])
    assert G.read([swapped, *others]) == chase_with("ARG1 #x, ARG2 #y", "ARG1 #y, ARG2 #x")
    assert G.read([chase.without("ARG1"), *others]) == chase_with("ARG1 #x, ", "")
    assert G.read([chase.unified(others[0]["HD"], at="HD"), *others]) == chase_with("ARG1", "HD #h, ARG1")


def test_a_relation_and_its_changed_copy_are_two_relations():
    [dog] = G.read("< dog >")
    assert G.read([dog, dog.without("HD")]) == G.read("< dog[INST #x], dog[INST #x] >")


@pytest.mark.parametrize(
    ("change", "value"),
    [
        (lambda dog: dog.replace("INST.NUM", "pl"), "[NUM pl]"),
        (lambda dog: dog.without("INST.NUM"), "index"),
        (lambda dog: dog & G.term('[INST.NAME "Rex"]'), '[NUM sg, NAME "Rex"]'),
        (lambda dog: G.term('[INST.NAME "Rex"]') & dog.replace("INST.NUM", "pl"), '[NUM pl, NAME "Rex"]'),
        (lambda dog: dog.replace("INST.NAME", "a").replace("INST.NAME", "b").with_defaults(), '[NUM sg, NAME "b"]'),
    ],
)
def test_a_change_to_a_shared_node_holds_for_all_relations(change, value):
    chase, dog, old, cat = G.read(CHASE)
    assert G.read([chase, change(dog), old & G.term("old"), cat]) == chase_with("[NUM sg]", value)
    assert G.read([chase, dog, old, cat]) == G.read(CHASE)


def test_values_that_the_grammar_ties_are_replaced_together():
    one, dog = G.read("< self[INST #x & [NUM sg]], dog[INST #x] >")
    assert G.read([one.replace("INST", {"NUM": "pl"}), dog]) == G.read("< self[INST.NUM pl], dog[INST.NUM sg] >")


def test_copies_of_a_term_share_nothing():
    template = G.term("dog")
    copies = [template.replace("INST.NUM", "sg"), template.replace("INST.NUM", "pl"), template & G.term("dog")]
    assert G.read(copies) == G.read("< dog[INST.NUM sg], dog[INST.NUM pl], dog >")


def test_changes_that_contradict_each_other_or_the_grammar_are_errors():
    dog, old, water = G.read("< dog[INST #x], old[INST #x], water[INST #x] >")
    with pytest.raises(tfs.DataError, match=r'INST.NAME: .*"[ab]".*"[ab]"'):
        G.read([dog.replace("INST.NAME", "a"), old.replace("INST.NAME", "b")])
    with pytest.raises(tfs.DataError, match=r"INST.NUM: .*(sg.*pl|pl.*sg)"):
        G.read([dog.replace("INST.NUM", "pl"), water])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([{"_type": "dog"}, {"_type": "dgo"}], r"at \[1\]: unknown type dgo"),
        ([{"INST": {"NUM": "dual"}}], r"at \[0\].INST.NUM: unknown type dual"),
        (["dog"], r"at \[0\]: expected a relation"),
        ([[{"_type": "dog"}]], r"at \[0\]: expected a relation"),
        ([None], r"at \[0\]: None is no value"),
        ({"_type": "dog"}, "a closed list of relations"),
        (G.term("dog"), "a closed list of relations"),
        ([{"_type": "dog"}, ...], "a closed list of relations"),
        ([tfs.loads("dog < top.").term("dog")], "belongs to another grammar"),
        ('[{"_type": "dog"', "this is not JSON"),
    ],
)
def test_wrong_data_gets_an_error_with_its_path(data, message):
    with pytest.raises(tfs.ReadError, match=message):
        G.read(data)


def test_endless_relations_run_into_the_limit():
    with pytest.raises(tfs.LimitError, match="relations"):
        tfs.loads(TEXT, limits=tfs.Limits(relations=5)).read(iter(dict, None))


def test_a_language_settles_the_name_of_a_predicate():
    g = tfs.loads("relation < top.  language de.  okay : relation.  language en.  okay : relation.")
    assert g.read([{"_type": "okay"}], language="en") == g.read("< en/okay >")


def test_a_relation_keeps_its_span():
    source = G.read("< dog, cat >")
    dog, cat = tfs.Representation(source.structure, [(0, 3), (4, 7)])
    assert G.read([cat.replace("INST.NUM", "pl"), {"_type": "old"}, dog]).spans == ((4, 7), None, (0, 3))


def test_the_json_is_a_list_with_an_object_for_each_relation():
    assert [one["_type"] for one in json.loads(G.read(CHASE).to_json())] == ["chase", "dog", "old", "cat"]


@settings(max_examples=25)
@given(representations(G), st.data())
def test_changing_one_relation_is_changing_the_list_at_that_relation(source, data):
    relations = list(source)
    number = data.draw(st.integers(0, len(relations) - 1))
    path, value = data.draw(st.sampled_from([("INST.NAME", "Rex"), ("INST", {"NUM": "sg"}), ("HD", {})]))
    relations[number] = relations[number].replace(path, value)
    assert G.read(relations).structure == source.structure.replace((number, *path.split(".")), value)


def test_an_mrs_of_a_tdl_grammar_is_built_again_with_its_spans():
    g = tfs.load(Path(__file__).parents[2] / "examples/tdl/config.tdl")
    meaning = next(g.parse("the cat slept")).semantics
    assert g.read(list(meaning)).write("simplemrs") == meaning.write("simplemrs")
    assert g.read(meaning.to_json()).structure == meaning.structure
