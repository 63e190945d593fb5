"""Lexicons as tables, and a user's words beside bundled ones."""

import csv
import io

import pytest

import tfs

GRAMMAR = """
relation :: [INST top].  relation = noun | verb.  time < top.  num = sg | pl.
sign :: [RELS list, NUM num].  sign = nominal | verbal.
entry(#class) := #class & [RELS < _ >].
start phrase: sign.
paradigm regular("{stem}") = "{stem}": [NUM sg], "{stem}s": [NUM pl].
unimorph("N") := entry(nominal).  unimorph("V" ; "V.PTCP") := entry(verbal).
unimorph("SG") := [NUM sg].  unimorph("PL") := [NUM pl].
"""
WORDS = [
    ["word", "class", "type", "paradigm", "NUM", "note"],
    ["dog", "noun", "entry(nominal)", "regular", "", "a pet; barks, bites"],
    ["mouse", "noun", "entry(nominal)", 'regular but "mice": [NUM pl]'],
    ["time", "noun", "entry(nominal)", "", "sg"],
    ["list", "noun", "entry(nominal)", "regular"],
    ["dog", "verb", "entry(verbal)", "", "pl"],
]
FORMS = "Hund\tHund\tN;SG\nHund\tHunde\tN;PL\n\nZeit\tZeit\tN;SG\nEssen\tEssen\tN;SG\nessen\tessen\tV;PL\n"
FILES = 'language en.  use "en.csv".  language de.  use "deu".  set unimorph "N" -> "noun", "V" -> "verb".'
PAIR = 'transfer de <=> en.  use "pairs.csv".'


def saved(rows, separator=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **options).writerows(rows)
    return text.getvalue()


def load(tmp_path, words=None, forms=FORMS, pairs="de,en\nHund,dog\nZeit,time\n", more=""):
    for name, text in {"en.csv": words or saved(WORDS), "deu": forms, "pairs.csv": pairs}.items():
        (tmp_path / name).write_text(text, encoding="utf-8-sig")
    (tmp_path / "main.tfs").write_text(GRAMMAR + FILES + more + PAIR)
    return tfs.load(tmp_path / "main.tfs")


def readings(grammar, word, language):
    return sorted(f"{parse.semantics} {parse.sign['NUM']}" for parse in grammar.parse(word, language=language))


def translations(grammar, text, *languages):
    return set(tfs.Translator.of(grammar, *languages).translations(text))


@pytest.mark.parametrize(
    "words",
    [
        saved(WORDS),
        saved(WORDS, "\t"),
        "sep=;\r\n" + saved(WORDS, ";", quoting=csv.QUOTE_ALL),
        saved([["My words"], [], [f" {name.upper()} " for name in WORDS[0]], [""] * 6, *WORDS[1:], [""] * 8], ";"),
        "```\n" + saved([WORDS[0], ["---"] * 6, *WORDS[1:]], "|") + "```",
        saved([["", *row, ""] for row in WORDS]),
    ],
)
def test_a_table_of_words_is_read_however_it_was_saved(tmp_path, words):
    grammar = load(tmp_path, words)
    assert readings(grammar, "dog", "en") == ["< dog > sg", "< dog_verb > pl"]
    assert readings(grammar, "mice", "en") == ["< mouse > pl"]
    assert readings(grammar, "time", "en") + readings(grammar, "lists", "en") == [
        "< time_noun > sg",
        "< list_noun > pl",
    ]


@pytest.mark.parametrize(
    "forms", [FORMS, "Lemma\tForm\tTags\n" + FORMS, FORMS.replace("\t", ";"), FORMS.replace("\t", ",")]
)
def test_each_lemma_of_a_unimorph_file_is_a_word(tmp_path, forms):
    grammar = load(tmp_path, forms=forms)
    assert readings(grammar, "Hunde", "de") == ["< hund > pl"]
    assert readings(grammar, "essen", "de") == ["< essen > sg", "< essen_verb > pl"]


def test_a_word_statement_takes_the_forms_of_its_lemma(tmp_path):
    grammar = load(tmp_path, more="word Hund köter : noun = entry(nominal) as unimorph.")
    assert readings(grammar, "Hunde", "de") == ["< köter > pl"]
    assert translations(grammar, "Hunde") == {"dog", "dogs"}


@pytest.mark.parametrize("pairs", ["Zeit\ttime, list\n", "A list\n\nEN;DE;Direction\ntime;zeit\nlist;Zeit;<-\n"])
def test_a_word_list_links_lemmas(tmp_path, pairs):
    grammar = load(tmp_path, pairs=pairs)
    assert translations(grammar, "Zeit") == {"time", "list", "lists"}
    assert translations(grammar, "time", "en", "de") == {"Zeit"}


@pytest.mark.parametrize(
    ("file", "text", "fault"),
    [
        ("words", saved(WORDS) + "cat,noun,entry(nominal,regular\n", r"en.csv:7:\d+: error: unexpected end"),
        ("words", saved(WORDS) + "cat,noun,entry(nominel)\n", "en.csv:7:16: error: unknown type nominel"),
        ("words", saved(WORDS) + "cat,noun,sign,,,,\x20x\n", "en.csv:7:19: error: this row has 7 cells"),
        ("words", saved(WORDS) + ",noun,sign\n", "en.csv:7:1: error: this row needs one word"),
        ("words", saved(WORDS) + '"cat,noun,sign\n', "en.csv:7:1: error: the quotes"),
        ("words", "cat,noun,sign\n", "en.csv:1:1: error: this is no table"),
        ("forms", FORMS + "Haus\tHauses\tN;GEN\n", "deu:7:1: error: the grammar does not say what the tag GEN means"),
        ("forms", FORMS + "Haus\tHauses\n", "deu:7:1: error: this row needs a lemma"),
        ("pairs", "de,en\nHund,dog\nHund,cat\n", "pairs.csv:3:6: error: unknown type cat"),
        ("forms", "\tHaus\tNOUN\n" + FORMS, "deu:1:1: error: this row needs a lemma"),
        ("pairs", "de,en,directoin\n", "pairs.csv:1:7: error: the column directoin means nothing"),
        ("pairs", "de,en\nHund,\n", "pairs.csv:2:1: error: this row needs a word"),
    ],
)
def test_a_bad_row_is_named_by_file_and_line(tmp_path, file, text, fault):
    with pytest.raises(tfs.GrammarError, match=fault):
        load(tmp_path, **{file: text})


def test_a_word_may_be_spelt_like_a_shared_type():
    words = "language de.  word Zeit : noun = entry(nominal).  language en.  word time : noun = entry(nominal)."
    grammar = tfs.loads(GRAMMAR + words + "transfer de <=> en.  rule zeit[INST time] <=> time[INST time].")
    assert str(next(grammar.transfer("< zeit >")).target) == "< time_noun[INST time] >"


@pytest.mark.slow
def test_a_users_words_and_rules_win_over_bundled_ones():
    grammar = tfs.loads("""use "transfer/de-en".
        language de.  word Büro : noun = count_noun(das(), building) as plural_s.
        language en.  word den : noun = countable(building) as regular_noun.
                      word arrange : noun = countable(building) as regular_noun.
        transfer de <=> en.  rule büro <=> den.  rule termin -> meeting_n.""")
    for german, english in [
        ("Wir brauchen zwei Büros.", "We need two dens."),
        ("Ich schlage einen Termin vor.", "I suggest a meeting."),
        ("Wir haben nichts ausgemacht.", "We arranged nothing."),
    ]:
        assert next(tfs.Translator.of(grammar).translations(german)) == english


def test_a_file_in_the_notation_is_no_table_whatever_its_name(tmp_path):
    (tmp_path / "types.txt").write_text("word, phrase < sign.")
    (tmp_path / "main.tfs").write_text('use "types.txt".')
    assert tfs.load(tmp_path / "main.tfs").term("sign").subsumes(tfs.load(tmp_path / "main.tfs").term("word"))
