"""The names, the neighbours and the value types of a `Type`."""

import pytest

import tfs

G = tfs.loads("""
    num = sg | pl.  per = first | third.  agr :: [NUM num, PER per].  ego < agr.  ego :: [PER first].
    animal, pet < top.  dog < animal & pet.  hound = dog.  puppy < dog.  tame = animal & pet.
    relation :: [NAME string].  dated < relation.  monday, `new year` : dated.  monday :: [NAME "Mon"].
    language de.  okay : relation.
    language en.  okay : relation.""")
TDL = """
    string := *top*.  list := *top*.  null := list.  cons := list & [FIRST *top*, REST list].
    a := *top* & [F list].  b := *top*.  c := a & b & [F null].  d := a & b.  e := c & a.
"""


def names(types):
    return [one.name for one in types]


@pytest.fixture(scope="module")
def tdl(tmp_path_factory):
    path = tmp_path_factory.mktemp("tdl") / "types.tdl"
    path.write_text(TDL)
    return tfs.load(path)


def test_a_name_is_plain_text():
    assert names(map(G.type, ["`New Year`", "de/okay", "top", "hound"])) == ["new year", "okay", "top", "dog"]
    assert G.term('"a"').type.name == "string"


def test_neighbours_follow_from_the_axioms():
    assert names(G.type("dog").supertypes) == ["tame"]
    assert names(G.type("tame").supertypes) == ["animal", "pet"]
    assert names(G.type("dated").subtypes) == ["monday", "new year"]
    assert names(G.type("num").supertypes) == ["top"]
    assert G.type("top").supertypes == G.type("puppy").subtypes == ()


def test_a_type_without_a_name_has_named_neighbours():
    assert names(G.type("monday ; `new year`").supertypes) == ["dated"]
    assert names(G.type("dog ; sg").subtypes) == ["sg", "dog"]
    assert G.type("sg & pl").supertypes == G.type("sg & pl").subtypes == ()


def test_value_types_are_inherited_and_narrowed():
    assert G.type("ego").value_types == {"NUM": "num", "PER": "first"}
    assert G.type("monday").value_types == {"NAME": "string"}
    assert G.type("sg").value_types == G.type("sg & pl").value_types == {}


def test_the_list_of_types_has_each_declared_type_once():
    assert names(G.types()).count("dog") == 1
    assert [str(one) for one in G.types()][-2:] == ["de/okay", "en/okay"]
    assert "list" not in G.types()


def test_the_types_of_a_tdl_grammar(tdl):
    assert names(tdl.types())[-5:] == ["a", "b", "c", "d", "e"]
    assert names(tdl.type("e").supertypes) == ["c"]
    assert names(tdl.type("a").supertypes) == ["*top*"]
    assert names(tdl.type("a").subtypes) == names(tdl.type("a & b").subtypes) == ["c", "d"]
    assert tdl.type("e").value_types == {"F": "null"}


def test_neighbours_are_the_named_types_with_no_named_type_between(tdl):
    for grammar in (G, tdl):
        named = {*grammar.types(), *map(grammar.type, ["top", "string", "list", "cons", "null"])}
        named.update(grammar.type("top").subtypes)
        for upper in named:
            below = {other for other in named if other != upper and upper.subsumes(other)}
            nearest = {one for one in below if not any(other != one and other.subsumes(one) for other in below)}
            assert set(upper.subtypes) == nearest == {one for one in named if upper in one.supertypes}
