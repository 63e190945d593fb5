"""Structures of a grammar as dicts, lists and JSON, and their changed copies."""

import json
import pickle
from pathlib import Path

import pytest
from hypothesis import given, settings

import tfs
from tests.strategies import samples

G = tfs.loads("""
num = sg | pl | du.  per = `1` | `3`.  bool = `+` | `-`.  `sg ; du` < top.
agr :: [NUM num, PER per].
word_ :: [FORM string, AGR agr, AUX bool, ARGS list, ANY top, SIZE integer, `odd key` top].
pair :: [L top, R top].
clause :: [SUBJ agr & [NUM #n], VERB agr & [NUM #n], OBJ agr].
rhyme :: [ONE #s & string, TWO #s].
append(< >, #l) := #l.  append(< #x | #r >, #l) := < #x | append(#r, #l) >.
joined :: [A #a, B #b, BOTH append(#a, #b)].
""")


def assert_round_trips(grammar, a):
    for full in (True, False):
        assert grammar.term(a.to_dict(full=full)) == a
        assert grammar.from_json(a.to_json(full=full)) == a


@settings(max_examples=15)
@given(samples(4))
def test_random_structures_come_back_from_dicts_and_json(sample):
    world, structures = sample
    for a in [*structures, tfs.generalize(*structures[:2]), tfs.unify(*structures[2:]) or structures[0]]:
        assert_round_trips(world.grammar, a)


@settings(max_examples=10)
@given(samples(2))
def test_a_random_structure_is_its_copy_without_a_value_and_that_value(sample):
    world, structures = sample
    for a in structures:
        for path in list(a.paths())[:3]:
            less = a.without(path)
            assert less.subsumes(a) and world.grammar.term(str(less)) == less
            assert a[path].subsumes(a.replace(path, a[path])[path])


@pytest.mark.parametrize(
    "term",
    [
        *('"sg"', "3", "top", "sg", "string", "< >", "list", "`sg ; du`", "sg ; du", "[NUM sg ; du]", "[NUM ~sg]"),
        *('[FORM "sg", ANY sg]', '[ANY "sg"]', "[`odd key` `+`]", "[PER `3`]"),
        *("< sg | _ >", "[L < sg | #t >, R #t]", "[L #l & < >, R #l]", "#c & < sg | #c >", "#c & [L #c]"),
        *("[L #x, R ~#x]", "< #x, ~#x >", '[L [NUM sg] ; [FORM "a"]]', "[NUM /sg]", "joined", "[A < 1 >]"),
        *("[L #a, R append(#a, < 1 >)]", 'string & ~"a"'),
    ],
)
def test_a_term_comes_back_from_its_dict_and_its_json(term):
    assert_round_trips(G, G.term(term))


def test_the_types_and_entries_of_a_tdl_grammar_come_back():
    grammar = tfs.load(Path(__file__).parents[2] / "examples/delphin/dutch/config.tdl")
    for name in list(grammar.hierarchy.types)[::3]:
        assert_round_trips(grammar, grammar.constraint(f"`{name.text}`"))
    for name in sorted(grammar.internal.catalogue.names())[::3]:
        assert_round_trips(grammar, grammar.instance(name))


AGR, VARIABLE = {"NUM": "sg"}, tfs.Variable("v")


@pytest.mark.parametrize(
    ("data", "term"),
    [
        ({"form": "sg", "Agr": {"NUM": "SG"}}, '[FORM "sg", AGR [NUM sg]]'),
        ({"AGR.NUM": "sg", "AGR.PER": 1}, "[AGR [NUM sg, PER `1`]]"),
        ({"L": AGR, "R": AGR}, "[L #1 & [NUM sg], R #1]"),
        ({"L": AGR, "R": dict(AGR)}, "[L [NUM sg], R [NUM sg]]"),
        ({"L": VARIABLE, "R": VARIABLE}, "[L #1, R #1]"),
        ({"L": (), "R": ()}, "[L < >, R < >]"),
        ({"ARGS": ["sg", {"_type": "sg"}, 2, ...]}, '[ARGS < "sg", sg, 2 | _ >]'),
        ({"AUX": True, "AGR": {"PER": 3, "NUM": "sg ; pl"}}, "[AUX `+`, AGR [PER `3`, NUM sg ; pl]]"),
        ({"L": G.type("sg"), "R": G.term("[NUM pl]")}, "[L sg, R [NUM pl]]"),
        (tfs.FeatureStructure(NUM="pl"), "[NUM pl]"),
        ([tfs.FeatureStructure(L=VARIABLE), tfs.FeatureStructure(R=VARIABLE)], "< pair, pair >"),
        ({"A": [1], "B": [2]}, "[A < 1 >, B < 2 >, BOTH < 1, 2 >]"),
        ({"FORM": '"], AUX `+`'}, r'[FORM "\"], AUX `+`"]'),
    ],
)
def test_data_says_what_a_term_says(data, term):
    assert G.term(data) == G.term(term)


def test_a_string_names_a_type_even_if_only_later_data_rules_out_strings():
    first = {"L": "sg", "R": VARIABLE}
    grammar = tfs.loads("num = sg | pl.  same :: [L #x, R #x].  agr :: [NUM num].")
    assert grammar.term([first, {"NUM": VARIABLE}]) == grammar.term("< [L #1 & sg], [NUM #1] >")


def test_a_dict_has_names_for_types_where_no_string_can_stand():
    a = G.term('[FORM "sg", AGR [NUM sg], ARGS < sg >, ANY pl]')
    assert a.to_dict(full=False) == {
        "_type": "word_",
        "FORM": "sg",
        "AGR": {"_type": "agr", "NUM": "sg"},
        "ARGS": [{"_type": "sg"}],
        "ANY": {"_type": "pl"},
    }
    assert json.loads(a.to_json()) == a.to_dict() and a.to_dict()["AUX"] == "bool"


@pytest.mark.parametrize(
    ("data", "path", "message"),
    [
        ({"AGR": {"NUM": "sgg"}}, ("AGR", "NUM"), "unknown type sgg\n  hint: did you mean sg?"),
        ({"AGR": {"NUM": "no such ] thing"}}, ("AGR", "NUM"), "must be of the type num"),
        ({"AGR": {"NUM": ""}}, ("AGR", "NUM"), "must be of the type num"),
        ({"AGR": {"NUM": "sg & pl"}}, ("AGR", "NUM"), "is empty"),
        ({"AGR": {"NUM": "+"}}, ("AGR", "NUM"), "num and `+` do not unify"),
        ({"ARGS": [{}, {"NUMM": "sg"}]}, ("ARGS", 1, "NUMM"), "at ARGS[1].NUMM: unknown feature NUMM"),
        ({"type": "agr"}, ("type",), "did you mean _type?"),
        ({"_type": 3}, (), "must be the name of a type"),
        ({"FORM": 4}, ("FORM",), "an integer does not fit"),
        ({"FORM": None}, ("FORM",), "None is no value"),
        ({"SIZE": 10**4000}, ("SIZE",), "at most 4,000 digits"),
        ({"SIZE": 1.5}, ("SIZE",), "class float"),
        ({"L": {1: 2}}, ("L",), "must be a string, not 1"),
        ({"FORM": []}, ("FORM",), "a list of length 0 does not fit"),
        ({"SUBJ": {"NUM": "sg"}, "VERB": {"NUM": "pl"}}, ("VERB", "NUM"), "sg and pl do not unify"),
        ({"L": tfs.loads("a < top.").term("a")}, ("L",), "another grammar"),
        ({"L": {"A": [1], "B": [], "BOTH": [2]}}, ("L", "BOTH"), ""),
    ],
)
def test_wrong_data_gets_an_error_with_its_path(data, path, message):
    with pytest.raises(tfs.DataError) as caught:
        G.term(data)
    assert caught.value.path[: len(path)] == path and message in str(caught.value)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"L": 1,\n "R"}', "<json>:2:5: error: this is not JSON"),
        ('{"L": 1, "L": 2}', "the key 'L' twice"),
        ('{"L": {"$ref": 7}}', "at L: no object has the $id 7"),
        ('[{"$id": 1}, {"$id": 1}]', "at [1]: two objects have the $id 1"),
        ('{"L": {"$values": [], "R": 1}}', "at L: an object with $values cannot also have the key R"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=range(6),
)
def test_wrong_json_is_explained(text, message):
    with pytest.raises(tfs.ReadError) as caught:
        G.from_json(text)
    assert message in str(caught.value)


def test_json_may_be_bytes_or_begin_with_a_byte_order_mark():
    assert G.from_json('\ufeff{"FORM": "ä"}') == G.from_json('{"FORM": "ä"}'.encode("utf-16")) == G.term('[FORM "ä"]')


@pytest.mark.slow
def test_deep_data_does_not_overflow_the_stack():
    data = {}
    for _ in range(3000):
        data = {"L": data}
    for a in (G.term(data), G.term([1] * 3000 + [...])):
        assert G.term(a.to_dict()) == a == G.from_json(a.to_json())


@pytest.mark.parametrize(
    ("before", "path", "value", "after"),
    [
        ("[AGR [NUM sg, PER `1`]]", "AGR.NUM", "pl", "[AGR [NUM pl, PER `1`]]"),
        ("[L #x & sg, R #x]", "L", "sg", '[L "sg", R sg]'),
        ("[L #x & [NUM sg], R #x]", "L.NUM", "pl", "[L #x & [NUM pl], R #x]"),
        ("[SUBJ [NUM #n & sg], OBJ [NUM #n]]", "VERB.NUM", "pl", "[SUBJ [NUM pl], OBJ [NUM sg]]"),
        ('[ONE "a"]', "TWO", "b", '[ONE "b"]'),
        ("top", "AGR.NUM", "pl", "[AGR [NUM pl]]"),
        ("[ARGS < 1, 2 >]", ("ARGS", -1), {"NUM": "sg"}, "[ARGS < 1, [NUM sg] >]"),
        ("[L [L #x, R ~#x], R 1]", "R", 2, "[L [L #x, R ~#x], R 2]"),
        ("[L #x, R ~#x]", "R", 2, "[R 2]"),
        ("joined[B < 2 >]", "A", [1], "[A < 1 >, B < 2 >, BOTH < 1, 2 >]"),
        ("#c & [L #c, R 1]", "L", 2, "[L 2, R 1]"),
    ],
)
def test_replace(before, path, value, after):
    assert G.term(before).replace(path, value) == G.term(after)


def test_a_change_keeps_to_the_grammar():
    a = G.term("[AGR [NUM sg], SIZE 2]")
    assert a.without("AGR") == G.term("[SIZE 2]") and G.term("[SUBJ [NUM sg]]").without("VERB.NUM") == G.term("clause")
    with pytest.raises(tfs.DataError, match=r"at AGR\.NUM: agr does not fit"):
        a.replace("AGR.NUM", "agr")
    with pytest.raises(tfs.NotFoundError, match=r"no path ANY\.NUM"):
        a.without("ANY.NUM")


def test_items_paths_and_match_statements():
    a = G.term("#c & [L [NUM sg], R #c]")
    assert a.items() == [("L", G.term("[NUM sg]")), ("R", a)]
    assert list(a.paths()) == [("L", "NUM"), ("L", "PER"), ("R",)]
    assert {"sg": 1}[a["L.NUM"]] == 1 and a["L.NUM"] != "pl"
    match a:
        case {"L": {"NUM": "pl"}} | {"FORM": _} | tfs.FeatureStructure("agr"):
            found = None
        case tfs.FeatureStructure("pair", {"L": {"NUM": "sg", "PER": found}}):
            pass
    assert found == G.term("per")
