"""A clash names its path, both types, and the lines they came from."""

import pickle

import pytest

import tfs
from tfs.errors import Source

GRAMMAR = """num = sg | pl.
agr :: [NUM num].
sign :: [AGR agr, SUBJ top].
sign = noun | verb.
sign = mass | count.
mass :: [AGR.NUM sg].
noun & count :: [SUBJ null].
verb :: [AGR #a, SUBJ #a].
verb & mass :: [SUBJ.NUM pl].
"""


@pytest.fixture(scope="module")
def grammar():
    return tfs.loads(GRAMMAR.replace("verb & mass :: [SUBJ.NUM pl].", ""), name="g")


def clash(grammar, a, b, at=None):
    with pytest.raises(tfs.UnificationError) as caught:
        grammar.term(Source("a", a)).unified(grammar.term(Source("b", b)), at=at)
    return caught.value


@pytest.mark.parametrize(
    ("a", "b", "at", "path", "sources"),
    [
        ("[AGR.NUM sg]", "\n[AGR [NUM pl]]", None, "AGR.NUM", {"sg": "a:1", "pl": "b:2"}),
        ("mass", "[AGR.NUM pl]", None, "AGR.NUM", {"sg": "g:6", "pl": "b:1"}),
        ("noun[SUBJ cons]", "count", None, "SUBJ", {"cons": "a:1", "null": "g:7"}),
        ("[AGR.NUM sg]", "\n\n[NUM pl]", "AGR", "AGR.NUM", {"sg": "a:1", "pl": "b:3"}),
        ("[SUBJ\nsg]", "pl", "SUBJ.NUM", "SUBJ", {"sg": "a:2", "agr": "g:2"}),
        ('[SUBJ < 1, "x" >]', "[SUBJ < _,\n2 >]", None, "SUBJ.REST.FIRST", {'"x"': "a:1", "2": "b:2"}),
        ("[NUM sg]", "noun", None, "", {"agr": "a:1", "noun": "b:1"}),
    ],
)
def test_a_clash_names_path_types_and_lines(grammar, a, b, at, path, sources):
    error = clash(grammar, a, b, at)
    assert ".".join(error.path) == path
    places = [" ".join(f"{position.file}:{position.line}" for position in side) for side in error.sources]
    assert dict(zip(error.types, places, strict=True)) == sources
    assert all(part in str(error) for part in (path or "the root", *sources, *sources.values()))


def test_a_clash_is_traced_through_sharing(grammar):
    error = clash(grammar, "verb[AGR.NUM sg]", "[SUBJ.NUM pl]")
    assert (error.path[-1], error.types) == ("NUM", ("sg", "pl"))
    assert [str(side[0]) for side in error.sources] == ["a:1:14", "b:1:11"]


def test_a_shared_integer_is_traced_to_where_it_is_written(grammar):
    error = clash(grammar, "< #x & 7, #x >", "< _, sg >")
    assert (error.types, [str(side[0]) for side in error.sources]) == (("7", "sg"), ["a:1:8", "b:1:6"])


def test_sources_survive_unification_and_selection(grammar):
    whole = grammar.term("sign").unified(grammar.term(Source("first", "[NUM sg]")), at="AGR") & grammar.term("noun")
    with pytest.raises(tfs.UnificationError) as caught:
        whole["AGR"] & grammar.term("[NUM pl]")
    assert str(caught.value.sources[0][0]) == "first:1:6"
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_constraints_that_clash_are_an_error_with_both_lines():
    with pytest.raises(tfs.GrammarError) as caught:
        tfs.loads(GRAMMAR)
    (diagnostic,) = caught.value.diagnostics
    assert {note.position.line for note in diagnostic.notes} == {6, 9}


def test_types_whose_constraints_clash_only_together():
    grammar = tfs.loads("a, b < t.  t :: [F top].\na :: [F 1].\nb :: [F 2].", name="g")
    error = clash(grammar, "a", "b")
    assert all(part in str(error) for part in ("at F", "g:2", "g:3"))


@pytest.mark.parametrize(
    ("general", "specific", "text"),
    [
        ("[AGR.NUM sg]", "[AGR.NUM pl]", "at AGR.NUM: sg does not subsume pl"),
        ("[AGR #a, SUBJ #a]", "[SUBJ agr]", "at SUBJ: only the first structure shares this node with AGR"),
    ],
)
def test_a_mismatch_says_where_and_why(grammar, general, specific, text):
    assert str(grammar.term(general).mismatch(grammar.term(specific))) == text
