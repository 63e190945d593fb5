import itertools
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tfs

TEXT = (Path(__file__).parents[3] / "examples/grammar/english.tfs").read_text(encoding="utf-8")
ADJECTIVES = [f"adj{n}" for n in range(20)]
ENGLISH = tfs.loads(
    TEXT + "".join(f"word {word} : adjective = a & lexeme().\n" for word in ADJECTIVES) + "modifier :: [PAIRS list]."
)
EMBEDDING = tfs.loads("""
    handle | index.  relation :: [HD handle, INST index, ARG handle].
    constraint = qeq | outscopes.  constraint :: [HI handle, LO handle].
    sign :: [H handle, RELS list].  sign = s | v | it | that | adverb.
    word it = it.  word that = that.  word so = that weight -1.  word like = that parse-only.
    word rains : relation = v[H #h, RELS < [HD #h] >].
    word seems : relation = adverb[H #h, RELS < [HD #h] >].
    maybe : relation.
    phrase clause: s[H #h] -> it, v[H #h].
    phrase hedge: s[H #h, RELS < maybe[HD #h, ARG #a], qeq[HI #a, LO #b] >] -> "maybe", that, s[H #b].
    start s: s.""")
SUBJECT = "def[HD #h, INST #x & [NUM sg]], bark[HD #g, INST #e & [TENSE past], ARG1 #x]"


def meaning(text):
    return next(ENGLISH.parse(text)).semantics


def test_an_abstract_predicate_is_each_word_under_it():
    found = list(ENGLISH.generate(f"< {SUBJECT}, animal[HD #h, INST #x] >"))
    assert found == ["the dog barked", "the fox barked", "the mouse barked"]


def test_what_the_input_leaves_open_is_free():
    found = ENGLISH.generate("< def[HD #h, INST #x], mouse[HD #h, INST #x], sleep[INST.TENSE pres, ARG1 #x] >")
    assert sorted(found) == ["the mice sleep", "the mouse sleeps"]


def test_an_open_attachment_is_tried_at_each_site_in_order():
    rest = f"{SUBJECT}, dog[HD #h, INST #x], def[HD #k, INST #y & [NUM sg]], park[HD #k, INST #y]"
    found = ENGLISH.generate(f"< {rest}, in[ARG2 #y, PAIRS < < #h, #x >, < #g, #e > >] >")
    assert list(found) == ["the dog in the park barked", "the dog barked in the park"]


@pytest.mark.parametrize("text", ["maybe[ARG #a], qeq[HI #a, LO #b], rains[HD #b]", "maybe[ARG #b], rains[HD #b]"])
def test_qeq_and_empty_words(text):
    assert list(EMBEDDING.generate(f"< {text} >")) == ["maybe that it rains", "maybe so it rains"]


def test_a_hole_that_outscopes_a_handle_takes_it_with_its_operators():
    hedged = "maybe[ARG #a], outscopes[HI #a, LO #b], rains[HD #b]"
    assert next(EMBEDDING.generate(f"< {hedged} >")) == "maybe that it rains"
    assert next(EMBEDDING.generate(f"< {hedged}, maybe[ARG #b] >")) == "maybe that maybe that it rains"


@pytest.mark.parametrize(
    "relations",
    [
        "dog[HD #h, INST #x], big",  # the adjective is about something else
        "dog[HD #h, INST #x], dog[HD #h, INST #x]",
        "dog[HD #h, INST _]",
        "dog[HD #g, INST #x]",
    ],
)
def test_nothing_but_the_input_is_said(relations):
    assert list(ENGLISH.generate(f"< {SUBJECT}, {relations} >")) == []


def test_nothing_is_added_and_roles_are_kept():
    assert list(ENGLISH.generate("< dog[INST #x], bark[ARG1 #x] >")) == []
    assert list(ENGLISH.generate(meaning("the dog chased the fox"))) == ["the dog chased the fox"]


def test_the_error_names_what_nothing_realised():
    sentences = EMBEDDING.generate("< rains, seems >")
    assert list(sentences) == []
    assert len(sentences.error().predicates) == 1
    sentences = ENGLISH.generate(f"< {SUBJECT}, named[HD #h, INST #x] >")
    assert (list(sentences), sentences.error().predicates) == ([], ("named",))


@pytest.mark.parametrize(
    "text",
    [
        f"the {' '.join(ADJECTIVES)} dog barks",
        "Kim sleeps" + "".join(f" in {n} parks" for n in range(2, 14)),
        "Kim sleeps" + "".join(f" near Town{letter}" for letter in "abcdefghijkl"),
    ],
)
def test_many_modifiers_take_few_edges(text):
    first = next(ENGLISH.generate(meaning(text), limits=tfs.Limits(edges=3000)))
    assert sorted(first.split()) == sorted(text.split())


@pytest.mark.parametrize("count", [3, 4, 5])
def test_all_orders_of_modifiers(count):
    for frame, words in ("the {} dog barks", ADJECTIVES), ("Kim sleeps {}", [f"near {name}" for name in "VWXYZ"]):
        orders = [frame.format(" ".join(order)) for order in itertools.permutations(words[:count])]
        assert sorted(ENGLISH.generate(meaning(orders[0]))) == sorted(orders)


def noun_phrases(determiners, nouns):
    adjectives = st.lists(st.sampled_from(["big", "old", "quick"]), max_size=2).map(" ".join)
    return st.builds("{} {} {}".format, st.sampled_from(determiners), adjectives, st.sampled_from(nouns))


singular = noun_phrases(["the", "a"], ["dog", "mouse", "city"]) | st.just("Kim")
plural = noun_phrases(["the", "3"], ["foxes", "mice", "cities"])
objects = singular | plural
clauses = st.one_of(
    st.builds("{} {}".format, singular, st.sampled_from(["barks", "slept"])),
    st.builds("{} {} {}".format, plural, st.sampled_from(["watch", "chased"]), objects),
)
sentences = st.builds(lambda clause, places: " near ".join([clause, *places]), clauses, st.lists(objects, max_size=2))


@settings(max_examples=40, deadline=None)
@given(sentences)
def test_whatever_is_generated_parses_back_to_the_same_semantics(text):
    parses = list(ENGLISH.parse(text))
    assert parses
    for parse in parses[:3]:
        generated = list(ENGLISH.generate(parse.semantics))
        assert " ".join(text.split()).replace("a old", "an old") in generated
        for sentence in generated[:6]:
            assert parse.semantics in [again.semantics for again in ENGLISH.parse(sentence)]


def test_a_trigger_binds_the_generator_but_not_the_parser():
    grammar = tfs.loads("""
        sign :: [RELS list, TRIGGER list].  sign = s | particle | end.  relation < top.
        word rains : relation = s[RELS < _ >].
        word snows : relation = s[RELS < _ >].
        word it = particle[TRIGGER < rains >].
        phrase clause: end -> particle, s.
        start sentence: end.""")
    assert list(grammar.generate("< rains >")) == ["it rains"]
    assert list(grammar.generate("< snows >")) == []
    assert next(grammar.parse("it snows")).semantics == grammar.read("< snows >")
