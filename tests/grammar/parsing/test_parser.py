import functools
import itertools
from pathlib import Path

import pytest
from delphin import derivation
from hypothesis import given, settings
from hypothesis import strategies as st

import tfs

ENGLISH = tfs.load(Path(__file__).parents[3] / "examples/grammar/english.tfs")


def trees(grammar, text, **options):
    return [str(parse) for parse in grammar.parse(text, **options)]


@pytest.mark.parametrize(("count", "key"), [(count, key) for count in range(1, 6) for key in range(count)])
def test_any_number_of_daughters_with_any_key(count, key):
    words = "abcde"[:count]
    daughters = ", ".join("^" * (n == key) + word for n, word in enumerate(words))
    entries = "".join(f"word {word} = {word}. " for word in words)
    g = tfs.loads(f"s | a | b | c | d | e. {entries} phrase r: s -> {daughters}. start s: s.")
    for order in itertools.permutations(words):
        found = [[node.form for node in parse.tree.daughters] for parse in g.parse(" ".join(order))]
        assert found == ([list(words)] if order == tuple(words) else [])


VALUES = ["val", "x", "y", "#1", "#1", "#2"]
signs = st.builds("{}[F {}, G {}]".format, st.sampled_from(["p", "q", "sign", "sign"]), *[st.sampled_from(VALUES)] * 2)
weights = st.integers(-2, 2)
rules = st.tuples(signs, st.lists(signs, min_size=2, max_size=3), st.integers(0, 1), weights)
TYPES = "val = x | y.  sign :: [F val, G val].  sign = p | q.\n"


def naive_weights(g, words, phrases, start, sentence):
    """The weight of each derivation, from a parser that neither packs, restricts nor filters."""
    phrases = [(g.term(f"< {mother}, {', '.join(ds)} >"), len(ds), weight) for mother, ds, _, weight in phrases]

    @functools.cache
    def edges(first, last):
        found = [(g.term(sign), weight) for word, sign, weight in words if [word] == sentence[first:last]]
        for rule, count, weight in phrases:
            for cuts in itertools.combinations(range(first + 1, last), count - 1):
                partial = [(rule, weight)]
                for place, span in enumerate(itertools.pairwise((first, *cuts, last)), 1):
                    path = "REST." * place + "FIRST"
                    tried = [(tfs.unify(a, b, at=path), v + w) for a, v in partial for b, w in edges(*span)]
                    partial = [pair for pair in tried if pair[0]]
                found += [(whole["FIRST"], total) for whole, total in partial]
        return found

    return [weight for sign, weight in edges(0, len(sentence)) if tfs.unify(sign, g.term(start))]


@settings(max_examples=80, deadline=None)
@given(
    st.tuples(*[st.tuples(st.just(word), signs, weights) for word in "aab"]),
    st.lists(rules, min_size=1, max_size=3),
    signs,
    st.lists(st.sampled_from("ab"), min_size=2, max_size=4),
    st.booleans(),
)
def test_packing_loses_and_adds_no_reading(words, phrases, start, sentence, restrict):
    text = TYPES + f"start s: {start}.\n" + 'set restrict "G".\n' * restrict
    text += "".join(f"word {word} = {sign} weight {weight}.\n" for word, sign, weight in words)
    for number, (mother, daughters, key, weight) in enumerate(phrases):
        marked = ", ".join("^" * (n == key) + daughter for n, daughter in enumerate(daughters))
        text += f"phrase r{number}: {mother} -> {marked} weight {weight}.\n"
    g = tfs.loads(text)
    expected = sorted(naive_weights(g, words, phrases, start, sentence), reverse=True)
    assert [parse.weight for parse in g.parse(" ".join(sentence))] == expected


def test_attachments_are_the_catalan_numbers_and_the_weights_rank_them():
    for count, readings in enumerate([1, 2, 5, 14, 42]):
        parses = list(ENGLISH.parse("the dog chased the fox" + " in the park" * count))
        assert len({str(parse) for parse in parses}) == len(parses) == readings
        assert "verb_pp" not in str(parses[0])


def test_the_first_of_very_many_readings_takes_few_edges():
    parses = ENGLISH.parse("the dog chased the fox" + " in the park" * 20, limits=tfs.Limits(edges=3000))
    assert next(parses).weight == 20


def test_daughters_show_what_the_parse_settled():
    g = tfs.loads("""
        num = sg | pl.  sign :: [NUM num].  sign = s | n | v.  s :: [DTRS list].  set daughters "DTRS".
        word sheep = n.  word sleeps = v[NUM sg].
        phrase clause: s[DTRS < #a, #b >] -> #a & n[NUM #n], #b & v[NUM #n].  start s: s.""")
    parse = next(g.parse("sheep sleeps"))
    assert parse.tree.daughters[0].sign == parse.sign["DTRS.FIRST"] == g.term("n[NUM sg]")


def test_pydelphin_reads_the_derivation():
    read = derivation.from_string(next(ENGLISH.parse("the dog barks")).tree.to_udf())
    assert (read.entity, read.end, [one.form for one in read.terminals()]) == ("clause", 3, ["the", "dog", "barks"])


def test_unknown_words_have_positions():
    parses = ENGLISH.parse("the d0g chased a f0x.")
    assert list(parses) == []
    assert parses.error().unknown == ("d0g", "f0x")
    assert [one.position.offset for one in parses.error().diagnostics] == [4, 17]


def test_a_guess_is_only_for_what_no_word_covers():
    assert [parse.guessed for parse in ENGLISH.parse("Kim chased the dog")] == [("Kim",)]
    assert trees(ENGLISH, "dog barks") == []


def test_pieces():
    parses = ENGLISH.parse("the dog barks the the fox sleeps")
    assert "[the dog barks] [the] [the fox sleeps]" in str(parses.error())
    found = [(piece.text, piece.parse is not None) for piece in parses.pieces()]
    assert found == [("the dog barks", True), ("the", False), ("the fox sleeps", True)]
    assert "no start symbol accepts" in str(ENGLISH.parse("the dog").error())


@pytest.mark.parametrize("text", ["", " ", "?!"])
def test_no_words(text):
    parses = ENGLISH.parse(text)
    assert (list(parses), parses.pieces()) == ([], [])
    assert "no words" in str(parses.error())


def test_a_success_is_not_reported_as_a_failure():
    parses = ENGLISH.parse("the dog barks")
    sentences = ENGLISH.generate(next(parses).semantics)
    assert next(sentences) == "the dog barks"
    assert "no error" in str(parses.error())
    assert "no error" in str(sentences.error())


@pytest.mark.parametrize(("name", "value"), [("edges", 20), ("words", 5), ("seconds", 1e-9)])
def test_limits(name, value):
    text, limits = "the dog chased the fox" + " in the park" * 3, tfs.Limits(**{name: value})
    for results in (
        ENGLISH.parse(text, limits=limits),
        ENGLISH.generate(next(ENGLISH.parse(text)).semantics, limits=limits),
    ):
        with pytest.raises(tfs.LimitError) as caught:
            next(results)
        assert caught.value.limit == name


@pytest.mark.parametrize(
    ("statements", "message"),
    [
        ("phrase again: a -> a.", "the rule again feeds itself"),
        ("lexical again: a -> a.", "the rule again feeds itself"),
        ("phrase grow: a[L < 1 | #l >] -> a[L #l].", "the rule grow feeds itself"),
        ("phrase to: b -> a.  phrase fro: a -> b.", "the rules (to, fro|fro, to) feed each other"),
    ],
)
def test_a_rule_that_feeds_itself_is_named(statements, message):
    g = tfs.loads(f"a | b.  a :: [L list].  word w = a[L < >].  start s: a.  {statements}")
    with pytest.raises(tfs.Error, match=message):
        list(g.parse("w"))


def test_a_restricted_feature_may_be_what_stops_a_rule():
    g = tfs.loads("""a :: [L list].  set restrict "L".  word w = a[L < 1, 2 >].
        phrase shrink: a[L #l] -> a[L < _ | #l >].  start s: a[L < >].""")
    assert trees(g, "w") == ['(shrink (shrink (w "w")))']


def test_calls_in_rules():
    g = tfs.loads("""
        n :: [V integer].  word "{v:integer}" number = n[V "{v}"].  start s: n.
        either(#a, _) := #a.  either(_, #b) := #b.
        phrase sum: n[V plus(#a, #b)] -> n[V #a], "+", n[V #b].
        phrase choice: n[V #c] -> n[V #a], "or", n[V #b] where #c & either(#a, #b).""")
    assert [parse.sign["V"].value for parse in g.parse("1 + 2+4")] == [7, 7]
    assert sorted(parse.sign["V"].value for parse in g.parse("1 + 2 or 5")) == [3, 3, 5, 6]


def test_features_that_only_the_parser_restricts_are_packed_there_and_checked_in_the_end():
    g = tfs.loads("""num = sg | pl.  np | s.  np :: [NUM num].  set restrict_parsing "NUM".
        word sheep sheep_sg = np[NUM sg].  word sheep sheep_pl = np[NUM pl].
        phrase clause: s -> np[NUM pl], "sleep".  start sentence: s.""")
    parses = g.parse("sheep sleep")
    workings = parses.workings()
    assert [parse.tree.daughters[0].name for parse in parses] == ["sheep_pl"]
    assert len(workings.cells[0, 1, 0, 0]) == 1
    assert g.signature.features["num"] not in g.grammar_of(None).generation_restrictor
