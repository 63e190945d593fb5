import pytest

import tfs
from tfs.grammar.lexicon.patterns import Pattern

BASE = """
sign :: [RELS list].  sign = s | w | part.  relation :: [N integer, M integer, TEXT string].
says() := w[RELS < _ >].
phrase one: s -> w.  phrase more: s -> w, s.  start s: s.
"""


def load(text):
    return tfs.loads(BASE + text)


def read(grammar, text):
    return [" ".join(str(relation.type) for relation in parse.semantics) for parse in grammar.parse(text)]


@pytest.mark.parametrize(
    ("pattern", "text", "binding"),
    [
        ("{a}{b}", "xy", {"a": "xy", "b": ""}),
        ("{a}{c:[^aeiou]}y", "city", {"a": "ci", "c": "t"}),
        ("{a}{c:[^aeiou]}y", "day", None),
        ("{a}{c:[pt]}{c}ed", "stopped", {"a": "sto", "c": "p"}),
        ("{a}{c:[pt]}{c}ed", "opted", None),
        ("{a}{e:ch|x}", "fox", {"a": "fo", "e": "x"}),
        ("{h:integer}.{m:00}", "9.05", {"h": 9, "m": 5}),
        ("{h:integer}.{m:00}", "9.5", None),
        ("{n:natural}", "007", None),
        ("{n:1,000}.{d:[0-9]+}", "12,345,678.50", {"n": 12345678, "d": "50"}),
        ("{n:1.000}", "1.20", None),
        ("{{{a}}}", "{x}", {"a": "x"}),
    ],
)
def test_patterns(pattern, text, binding):
    assert Pattern(pattern).match(text) == binding
    assert binding is None or Pattern(pattern).fill(binding) == text


def test_words_of_several_tokens_and_with_punctuation():
    g = load("""word "in front of" front : relation = says().  word "o'clock" hour : relation = says().
        word "e-mail" mail : relation = says().  word of : relation = says().""")
    assert read(g, "In front  of O\N{RIGHT SINGLE QUOTATION MARK}clock, (e-mail) of!") == ["front hour mail of"]
    assert read(g, "front of") == []
    assert list(g.generate("< front >")) == ["in front of"]


def test_the_case_of_the_lexicon_is_preferred():
    g = load("word Essen meal : relation = says().  word essen eat : relation = says().  word x : relation = says().")
    assert (read(g, "x essen"), read(g, "x Essen")) == (["x eat", "x meal"], ["x meal", "x eat"])


@pytest.mark.parametrize(
    ("text", "name"), [("x otto", "Otto"), ("X OTTO", "Otto"), ("x OTTO", "OTTO"), ("OTTO", "OTTO"), ("x ßa", "ßa")]
)
def test_a_sentence_in_one_case_is_recased(text, name):
    g = load("""set recase "lower", "upper".  word x : relation = says().
        guess "{t}" name : relation = w[RELS < [TEXT "{t}"] >].""")
    assert f'"{name}"' in str(next(g.parse(text)).semantics)


def test_a_word_with_a_capital_may_be_a_name_after_a_title():
    g = load("""set titles "Dr.".  word "Dr." dr : relation = says().  word x : relation = says().
        word brown : relation = says().  guess "{t}" name : relation = w[RELS < [TEXT "{t}"] >].""")
    assert sorted(read(g, "Dr. Brown")) == ["dr brown", "dr name"]
    assert (read(g, "Dr. brown"), read(g, "x Brown")) == (["dr brown"], ["x brown"])
    assert [parse.guessed for parse in g.parse("Dr. Brown")] == [(), ()]
    assert [parse.guessed for parse in g.parse("Dr. Kim")] == [("Kim",)]


def test_a_known_word_may_be_part_of_a_name_in_a_row_with_an_unexplained_capital():
    g = load("""set name_parts "part".  word x : relation = says().  word green : relation = says().
        word Inn : relation = says().  guess "{t}" part : relation = w[RELS < [TEXT "{t}"] >].""")
    assert sorted(read(g, "x Green Inn")) == ["x green inn", "x green part", "x part inn", "x part part"]
    assert read(g, "x Inn Inn") == ["x inn inn"]
    assert read(g, "Green Inn x") == ["green inn x"]
    assert read(g, "x Green x") == ["x green x"]


def test_recase_names_its_values():
    with pytest.raises(tfs.GrammarError, match=r"the values of recase are .*lower"):
        load('set recase "small".')


def test_spellings_with_variables_go_both_ways():
    g = load("""word "{n:integer}:{m:00}" time : relation = w[RELS < [N "{n}", M "{m}"] >].
        guess "{t:[A-Z]+}" name : relation = w[RELS < [TEXT "{t}"] >].""")
    for text in "9:05", "ABC":
        assert list(g.generate(next(g.parse(text)).semantics)) == [text]
    assert read(g, "abc") == []
    assert list(g.generate("< name >")) == list(g.generate('< name[TEXT "abc"] >')) == []


def test_skip():
    g = load('set skip "uh", "well".  word a : relation = says().  word well : relation = says().')
    assert read(g, "uh a uh, uh a uh") == ["a a"]
    assert sorted(read(g, "well a well")) == ["a", "a well", "well a", "well a well"]
    assert [parse.weight for parse in g.parse("well a well")] == [0, -1, -1, -2]


def test_fold():
    g = load('set fold "ß" -> "ss", "ü" -> "ue".  word süß : relation = says().')
    assert read(g, "suess SÜSS süß") == ["süß süß süß"]
    assert list(g.generate("< süß >")) == ["süß"]


def test_read_write_and_capitalise():
    g = tfs.loads("""
        sign :: [RELS list].  sign = s | p | d.  relation < top.  set capitalise ".".
        word in : relation = p.  word dem : relation = d.  phrase pp: s -> p, d, ".".  start s: s.
        set read "im" -> "in dem", "{x}'m" -> "{x} dem".  set write "in dem" -> "im", " ." -> ".".""")
    assert read(g, "Im.") == read(g, "in dem .") == read(g, "in'm.") == ["in dem"]
    assert read(g, "im") == []
    assert list(g.generate("< in, dem >")) == ["Im."]


def test_compounds():
    g = load("""set compounds "+".  phrase compound: w -> part, w.
        word Arbeit : relation = sign as "Arbeit": w, "Arbeits+": part.
        word Zimmer : relation = sign as "Zimmer": w, "Zimmer+": part.  word Tür : relation = w.""")
    assert read(g, "Arbeitszimmertür") == ["arbeit zimmer tür"]
    assert read(g, "Arbeits-Zimmer") == ["arbeit zimmer"]
    assert g.parse("Arbeitzimmer").error().unknown == ("Arbeitzimmer",)
    assert "Arbeitszimmer" in list(g.generate("< arbeit, zimmer >"))


def test_only_an_unknown_token_is_split_and_only_into_known_parts():
    g = load("""set split "{x}ish" -> "{x} +ish".  phrase like: w -> w, "+ish".
        word green : relation = w.  word fin : relation = w.  word finish : relation = w.""")
    assert read(g, "greenish") == ["green"]
    assert read(g, "finish") == ["finish"]
    assert g.parse("reddish").error().unknown == ("reddish",)


def test_only_a_capital_that_nothing_else_explains_converts_a_token():
    g = load("""set convert "{x}n" -> "{x}n +noun".  phrase pair: w -> "das", part, "+noun".
        phrase one: w -> part, "+noun".
        word lesen : relation = part.  word essen : relation = part.  word Essen meal : relation = part.""")
    assert read(g, "das Lesen") == ["lesen"]
    assert read(g, "das lesen") == read(g, "Lesen") == read(g, "das Essen") == []


def test_lexical_rules_with_spelling():
    g = tfs.loads("""
        sign :: [RELS list].  sign = stem | negated | adverb.  not, manner : relation.  start s: sign.
        word happy : relation = stem.  word kind : relation = stem.
        lexical un: negated[RELS < not >] -> stem as "{x}" -> "un{x}".
        lexical ly: adverb[RELS < manner >] -> stem ; negated as "{x}y" -> "{x}ily", "{x}" -> "{x}ly".""")
    for text, meaning in ("unhappily", "manner not happy"), ("kindly", "manner kind"), ("kind", "kind"):
        assert read(g, text) == [meaning]
        assert list(g.generate(next(g.parse(text)).semantics)) == [text]
    assert read(g, "happyly") == read(g, "ununkind") == []
    assert str(next(g.parse("Unkind"))) == '(un (kind "Unkind"))'


@pytest.mark.parametrize(("text", "unknown"), [("a € a", "€"), ("a % a", "%"), ("a 1,2", "1,2"), ("a -1", "-")])
def test_a_sign_or_a_mark_in_a_figure_is_never_passed_over(text, unknown):
    g = load('word a : relation = says().  word "{n:integer}" number : relation = w[RELS < [N "{n}"] >].')
    assert g.parse(text).error().unknown == (unknown,)
    assert read(g, "a - (1, 2)!") == ["a number number"]


def test_a_mark_between_digits_is_a_token_if_the_grammar_parses_it():
    g = load('word ":" colon : relation = says().  word "{n:integer}" number : relation = w[RELS < [N "{n}"] >].')
    assert read(g, "9:30") == ["number colon number"]


def test_an_error_counts_invisible_characters_in_its_column():
    error = load("word ab : relation = says().").parse("a\u00adb c").error()
    assert (error.unknown, error.diagnostics[0].position.column) == (("c",), 5)


def test_writing_sees_words_that_punctuation_has_joined():
    g = tfs.loads("""s | v.  s ; v :: [RELS list].  ver < top.  word ver = v[RELS < ver >].
        phrase question: s -> "¿", v, "la", "?".  start root: s.
        set capitalise "?".  set write " ?" -> "?", "¿ " -> "¿", "ver la" -> "verla".""")
    assert list(g.generate("< ver >")) == ["¿Verla?"]


def test_generate_only():
    g = load('word a : relation = says() as "a", "b" generate-only, "c" parse-only.')
    assert (list(g.generate("< a >")), read(g, "b"), read(g, "c")) == (["a", "b"], [], ["a"])


def test_a_doubtful_reading_is_no_result_and_hides_those_below_it():
    g = load("""word x : relation = says().  word y : relation = says() doubtful.
        guess "{t:[a-z]+}" noun : relation = says() weight -1 doubtful.
        guess "{t:[k-z]+}" name : relation = says() weight -2.
        guess "{t:[t-z]+}" sure : relation = says().""")
    assert read(g, "x zu") == ["x sure", "x name"]
    for text, message in ("x on", 'unknown word "on"'), ("x y", "as y, which the grammar marks as doubtful"):
        parses = g.parse(text)
        assert list(parses) == []
        assert message in str(parses.error())
