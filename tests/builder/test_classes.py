"""Classes declare a hierarchy, and their instances convert to structures and back."""

from __future__ import annotations

import enum
import pickle

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tfs
from tfs.builder import Classes, GrammarBuilder

Case = enum.IntEnum("Case", "NOM ACC OTHER")
Gender = enum.IntEnum("Gender", "FEM OTHER")


@attrs.frozen
class Agr:
    case: Case | None = None
    gender: Gender | None = None


@attrs.frozen(slots=False)
class Sign:
    agr: Agr | None = None


@attrs.frozen(slots=False)
class Nominal(Sign):
    definite: bool = False


@attrs.frozen(slots=False)
class Verbal(Sign):
    tense: str | int | None = None


@attrs.frozen(slots=False)
class Gerund(Nominal, Verbal):
    pass


@attrs.frozen(slots=False, kw_only=True)
class ProperNoun(Nominal):
    _name: str = attrs.field(validator=attrs.validators.max_len(20))


@attrs.frozen(slots=False)
class Phrase(Sign):
    daughters: tuple[Sign | None, ...] = ()
    spans: list[list[int]] = attrs.Factory(list)


@attrs.define(eq=False)
class Link:
    next: Link | None = None
    others: list[Link] = attrs.Factory(list)


@pytest.fixture(scope="module")
def classes():
    return Classes(Gerund, ProperNoun, Phrase, Link)


agrs = st.none() | st.builds(Agr, st.none() | st.sampled_from(Case), st.none() | st.sampled_from(Gender))
words = st.one_of(
    st.builds(Sign, agrs),
    st.builds(Gerund, agr=agrs, definite=st.booleans(), tense=st.none() | st.text() | st.integers()),
    st.builds(ProperNoun, agr=agrs, name=st.text(max_size=20)),
)
spans = st.lists(st.lists(st.integers(), max_size=2), max_size=2)
signs = st.recursive(
    words, lambda inner: st.builds(Phrase, agrs, st.tuples(inner, inner | st.none()), spans), max_leaves=5
)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(sign=signs)
def test_an_instance_comes_back(classes, sign):
    assert repr(classes.from_structure(classes.to_structure(sign))) == repr(sign)


def test_sharing_and_cycles_come_back(classes):
    a = Link()
    a.next = Link(a, a.others)
    a.others.append(a)
    structure = classes.to_structure(a)
    assert structure == classes.grammar.term("#a & [NEXT [NEXT #a, OTHERS #l], OTHERS #l & < #a >]")
    b = classes.from_structure(structure, Link)
    assert b is not a and b.next.next is b and b.others[0] is b and b.next.others is b.others


def test_equal_instances_are_not_shared(classes):
    assert not classes.to_structure(Phrase(Agr(), (Sign(Agr()),))).shares("AGR", "DAUGHTERS.FIRST.AGR")


def test_a_long_chain(classes):
    link = None
    for _ in range(1200):
        link = Link(link)
    structure = classes.to_structure(link)
    assert classes.to_structure(classes.from_structure(structure)) == structure


def test_two_classes_unify_only_if_they_have_a_common_subclass(classes):
    g, kinds = classes.grammar, [Sign, Nominal, Verbal, Gerund, ProperNoun, Phrase, Agr]
    for a in kinds:
        for b in kinds:
            meet = g.type(classes.schema.names[a]) & g.type(classes.schema.names[b])
            assert bool(meet) == any(issubclass(one, a) and issubclass(one, b) for one in kinds)
    both = classes.to_structure(Nominal(definite=True)) & classes.to_structure(Verbal(tense="past"))
    assert classes.from_structure(both) == Gerund(definite=True, tense="past")
    assert not Classes(Nominal, Verbal).grammar.type("nominal & verbal")


def test_names(classes):
    assert str(classes.to_structure(Agr(Case.OTHER, Gender.FEM))) == "agr[CASE case-other, GENDER fem]"
    renamed = Classes(Agr, names={Agr: "Index", Gender.OTHER: "x"})
    assert str(renamed.to_structure(Agr(gender=Gender.OTHER))) == "index[GENDER x]"


def test_an_open_value_gives_none_or_the_default(classes):
    assert classes.from_structure(classes.grammar.term("nominal[AGR [CASE case]]")) == Nominal(Agr(), False)
    assert classes.from_structure(classes.grammar.term("phrase[AGR absent]")) == Phrase()


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("proper_noun", "at _NAME: ProperNoun._name needs a value"),
        (f'[_NAME "{"x" * 21}"]', "ProperNoun refuses its values: Length"),
        ("[AGR.CASE nom ; acc]", "at AGR.CASE: expected Case or None, but the value is"),
        ("[DAUGHTERS < 3 >]", "at DAUGHTERS.FIRST: expected Sign or None, but the value is 3"),
        ("[DAUGHTERS < sign | _ >]", "at DAUGHTERS: this list has no definite end"),
        ("[DAUGHTERS #l & < sign | #l >]", "at DAUGHTERS: this list has no definite end"),
        ("top", "top is no definite value"),
    ],
)
def test_a_structure_that_fits_no_instance(classes, term, message):
    with pytest.raises(tfs.Error, match=message):
        classes.from_structure(classes.grammar.term(term))


def test_an_instance_that_breaks_its_annotations(classes):
    with pytest.raises(tfs.Error, match=r"at DAUGHTERS.0.AGR: Agr.case must be Case or None, and not 1"):
        classes.to_structure(Phrase(daughters=(Sign(Agr(1)),)))
    with pytest.raises(tfs.Error, match=r"the class Nominal of .* is not declared"):
        Classes(Sign).to_structure(Nominal())
    with pytest.raises(tfs.Error, match="expected Agr, but the value is sign"):
        classes.from_structure(classes.to_structure(Sign()), Agr)
    with pytest.raises(tfs.Error, match="does not declare the classes"):
        classes.from_structure(tfs.loads("a < b.").term("a"))


@pytest.mark.parametrize(
    ("cls", "message"),
    [
        (int, "is no attrs class"),
        (attrs.make_class("A", {"x": attrs.field(type=float)}), "the field A.x has the type float"),
        (attrs.make_class("A", ["x"]), "the field A.x has no annotation"),
        (attrs.make_class("List", []), "the class List and a built-in type would both be called list"),
    ],
)
def test_a_class_that_can_be_no_type(cls, message):
    with pytest.raises(tfs.GrammarError, match=message):
        Classes(cls)


def test_classes_in_a_larger_grammar(classes):
    b, agr = GrammarBuilder(), Agr(Case.NOM)
    b.classes(pickle.loads(pickle.dumps(classes)))
    b.constraint("proper_noun", {"DEFINITE": True})
    b.word("Kim", ProperNoun(agr=Agr(gender=Gender.FEM), name="Kim", definite=True))
    b.phrase("unary", Verbal(agr), [{"_type": "proper_noun", "AGR": agr}])
    b.start("s", "verbal")
    g = b.compile()
    assert classes.from_structure(next(g.parse("Kim")).tree.sign) == Verbal(Agr(Case.NOM, Gender.FEM))
    with pytest.raises(tfs.Error, match="clash at DEFINITE"):
        classes.to_structure(ProperNoun(name="Kim"), g)
