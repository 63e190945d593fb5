"""Structures without a grammar, which behave as NLTK's `FeatStruct` does."""

import pickle
import sys
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from nltk.featstruct import FeatStruct

import tfs
from tfs import FeatureStructure, Variable

# Python's True equals 1, and so does NLTK's. Ours does not, so the atoms here are all different in Python too.
ATOMS = st.sampled_from(["sg", "pl", "?x", "", 2, 2.5, True, False, None])
KEYS = st.sampled_from(["A", "a", "B", "FIRST", "_type", "$id", "x.y z"])


@st.composite
def data(draw, has_cycles=True):
    """A dict whose values are atoms, variables and containers. Any container may be shared."""
    containers = [{}, *({} if is_dict else [] for is_dict in draw(st.lists(st.integers(0, 3), max_size=3)))]
    for number, container in enumerate(containers):
        inner = [Variable("?x"), Variable("y"), *containers[0 if has_cycles else number + 1 :] * 2]
        values = st.integers(0, len(inner) - 1).map(inner.__getitem__) | ATOMS
        if isinstance(container, dict):
            container.update(draw(st.dictionaries(KEYS, values, max_size=3)))
        else:
            container += draw(st.lists(values, max_size=2))
    return containers[0]


@given(data())
def test_round_trips_through_dicts_json_pickles_and_nltk(given):
    b = FeatureStructure(given)
    copies = [FeatureStructure(b.to_dict()), FeatureStructure.from_json(b.to_json()), pickle.loads(pickle.dumps(b))]
    for copy in [*copies, tfs.from_nltk(b.to_nltk())]:
        assert copy == b and hash(copy) == hash(b) and str(copy) == str(b) and copy.to_nltk() == b.to_nltk()


@settings(max_examples=60)
@given(data(has_cycles=False), data(has_cycles=False))
def test_unification_agrees_with_nltk(left, right):
    """NLTK is no judge of cycles, where it can lose features, or of a dict that meets a list of the same length."""
    a, b = FeatureStructure(left), FeatureStructure(right)
    try:
        ours = a & b
    except tfs.UnificationError as clash:
        assume(set(clash.types) not in ({"dict", "null"}, {"dict", "cons"}))
        ours = None
    theirs = a.to_nltk().unify(b.to_nltk())
    theirs = None if theirs is None else tfs.from_nltk(theirs)
    # Within the value of a variable, NLTK can lose a reentrancy. Its result then lacks what an operand says.
    assume(theirs is None or (a.subsumes(theirs) and b.subsumes(theirs)))
    assert ours == theirs


@given(data(), data())
def test_the_laws_hold_with_cycles_too(left, right):
    a, b = FeatureStructure(left), FeatureStructure(right)
    ours = tfs.unify(a, b)
    assert ours == tfs.unify(b, a) and (ours is None or (a.subsumes(ours) and b.subsumes(ours)))
    assert a.subsumes(b) == (ours == b) == (a.mismatch(b) is None)
    common = tfs.generalize(a, b)
    assert common.subsumes(a) and common.subsumes(b) and FeatureStructure.from_json(common.to_json()) == common
    assert a.subsumes(tfs.default_unify(a, b))


@pytest.mark.parametrize(
    "text",
    [
        "[A=(1)[B=?x, C=[]], D->(1), E=?x, F=?y, +G, -H, I=None, J=3]",
        "(1)[A->(1), B=[1, [C='x y'], ?z]]",
        "[1, 2]",
        "NP[NUM=?n]/PP[]",
        r"[SEM=<\x.walk(x)>, T=(1, 2), S={a, b}]",
    ],
)
def test_nltk_gets_its_own_structure_back(text):
    assert tfs.from_nltk(FeatStruct(text)).to_nltk() == FeatStruct(text) == FeatureStructure(text).to_nltk()


@pytest.mark.parametrize(("a", "b"), [("NP[]", "NP[]/PP[]"), ("[A=[]]", "[A=a]"), ("[A=[1]]", "[A=[1, 2]]")])
def test_what_clashes_in_nltk_clashes_here(a, b):
    assert FeatStruct(a).unify(FeatStruct(b)) is None is tfs.unify(FeatureStructure(a), FeatureStructure(b))


def test_atoms_keep_their_classes_and_features_their_case():
    given = {"a": 1, "A": True, "b": 1.0, "B": "1", "c": None}
    assert repr(FeatureStructure(given).to_dict()) == repr(dict(sorted(given.items())))
    assert tfs.unify(FeatureStructure(A=1), FeatureStructure(A=True)) is None
    assert FeatureStructure(A=True, B=True).shares("A", "B")


def test_values_paths_and_lists():
    b = FeatureStructure({"AGR": {"NUM": "sg"}, "a.b": 1}, ARGS=[{"CAT": "np"}, False])
    assert b["AGR"]["NUM"] == b["AGR.NUM"] == b["AGR", "NUM"] == "sg" and b["a.b"] == 1 and "agr" not in b
    assert b["ARGS", 0, "CAT"] == "np" and b["ARGS"][-1].value is False and ("ARGS", 2) not in b
    assert list(b) == ["AGR", "ARGS", "a.b"] and len(b["ARGS"]) == 2 and list(b["ARGS"]) == b["ARGS"].elements()
    assert [b[path].value for path in b.paths()] == ["sg", "np", False, 1]
    assert pickle.loads(pickle.dumps(b["ARGS", 1].node_id)).structure.value is False
    assert pickle.loads(pickle.dumps(b.type)) == b.type
    assert tfs.unify(b, FeatureStructure(PER=3), at="NEW.AGR")["NEW.AGR.PER"] == 3


def test_changed_copies():
    b = FeatureStructure("[SUBJ=(1)[NUM=sg], VERB->(1), ARGS=[a, b]]")
    assert b.replace("SUBJ.NUM", "pl") == FeatureStructure("[SUBJ=(1)[NUM=pl], VERB->(1), ARGS=[a, b]]")
    assert b.replace("SUBJ", 1).without(("ARGS", 0)) == FeatureStructure("[SUBJ=1, VERB=[NUM=sg], ARGS=[b]]")
    assert b.replace("X.Y", b["SUBJ"])["X.Y.NUM"] == "sg" and "NUM" not in b.without("SUBJ.NUM")["VERB"]
    with pytest.raises(tfs.DataError, match=r"at SUBJ\.NUM: this value cannot have the feature X"):
        b.replace("SUBJ.NUM.X", 1)


def test_generalisation_and_defaults():
    a, b = FeatureStructure(A="x", B=[1, 2], C=1), FeatureStructure(A="y", B=[1], D=2)
    assert tfs.generalize(a, b) == FeatureStructure(A=Variable("v"), B=[1, ...])
    assert tfs.default_unify(a, b).to_dict() == {"A": "x", "B": [1, 2], "C": 1, "D": 2}


def test_the_variables_of_two_structures_are_different_and_keep_their_names():
    b = FeatureStructure(A=Variable("v"))
    both = FeatureStructure(L=b, R=b.replace("B", 1))
    assert not both.shares("L.A", "R.A")
    assert (b & FeatureStructure(B=Variable("v"), C=Variable("w"))).to_dict() == {
        "A": Variable("v"),
        "B": Variable("?x1"),
        "C": Variable("w"),
    }


def test_nothing_shows_in_which_order_features_were_first_used():
    early, late = (letter + uuid.uuid4().hex for letter in "za")
    FeatureStructure({early: 1})
    x, y = Variable("x"), Variable("y")
    a, b = FeatureStructure({early: [x, x, 1], late: [y, y, 1]}), FeatureStructure({early: 2, late: 2})
    assert str(a) == f"[{late} < #1, #1, 1 >, {early} < #2, #2, 1 >]" and a.features == (late, early)
    picture = tfs.draw.text(a)
    assert picture.index(late) < picture.index(early) and "2" not in picture.partition(early)[0].replace(late, "")
    assert a.mismatch(b).path == (late,)
    with pytest.raises(tfs.UnificationError) as caught:
        a & b
    assert caught.value.path == (early,)  # as under a grammar, the last feature is unified first


def test_structures_and_clashes_are_drawn_without_types():
    a = FeatureStructure(AGR={"NUM": "sg"}, EMPTY={}, ARGS=[True])
    with pytest.raises(tfs.UnificationError, match=r'at AGR\.NUM: "sg" and "pl"') as caught:
        a & FeatureStructure(AGR={"NUM": "pl"})
    for picture in (tfs.draw.text(a), tfs.draw.text(caught.value), a._repr_svg_()):
        assert "NUM" in picture and "True" in picture and "dict" not in picture


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"A": [{3: 1}]}, r"at A\[0\]: the name of a feature must be a string"),
        ({"A": {1, 2}}, "at A: a value cannot be of the class set"),
        ({"A": float("nan")}, "at A: NaN"),
        ({"A": [..., 1]}, "only at the end of a list"),
        ({"A": tfs.loads("a < top.").term("a")}, "belongs to a grammar"),
        ("[SEM=<?subj(walk)>]", "at SEM: .* has a variable inside"),
        ("[A=1, B]", "<text>:1:8"),
    ],
)
def test_wrong_data_gets_an_error_with_its_place(given, message):
    with pytest.raises(tfs.ReadError, match=message):
        FeatureStructure(given)


def test_nltk_is_needed_only_for_its_own_structures(monkeypatch):
    monkeypatch.setitem(sys.modules, "nltk", None)
    with pytest.raises(tfs.Error, match="pip install"):
        FeatureStructure(A=1).to_nltk()


def test_deep_data_does_not_overflow_the_stack():
    given = {}
    for _ in range(1500):
        given = {"A": [given]}
    b = FeatureStructure(given)
    assert b == pickle.loads(pickle.dumps(b)) == FeatureStructure.from_json(b.to_json()) == tfs.from_nltk(b.to_nltk())


def test_structures_from_several_threads_unify():
    names = [uuid.uuid4().hex for _ in range(200)]
    with ThreadPoolExecutor(4) as pool:
        structures = set(pool.map(lambda _: FeatureStructure({name: name for name in names}), range(8)))
    assert [b.to_dict() for b in structures] == [{name: name for name in names}]
