import pickle
from pathlib import Path

import pytest

import tfs

TOY = Path(__file__).with_name("toy.tfs")
GRAMMAR = tfs.load(TOY)
TRANSLATOR = tfs.Translator.of(GRAMMAR)


def best(text, **options):
    return next(TRANSLATOR.translations(text, **options))


def test_translations_come_best_first_with_their_stages():
    first, second = TRANSLATOR.translations("Hund bellt")
    assert (first, second) == ("dog barks", "dog yaps")
    assert first.complete
    assert [step.rule for step in first.result.trace] == ["hund", "bellt"]
    assert (first.parse.tree.name, first.sentence.tree.name) == ("clause", "clause")


def test_the_other_direction():
    assert next(tfs.Translator.of(GRAMMAR, "en").translations("cat sleeps")) == "Katze schläft"


def test_a_failure_falls_to_the_next_result_and_the_next_parse():
    assert list(TRANSLATOR.translations("Bank schläft")) == ["bench sleeps"]


@pytest.mark.parametrize(
    ("text", "stage", "words", "column"),
    [
        ("Hund bellt. Katze miaut.", "parsing", ("miaut",), 19),
        ("bellt Hund", "parsing", (), 1),
        ("Hund bellt! Katze gähnt", "transfer", ("gähnt",), 13),
        ("Hund niest", "generation", ("sneezes",), 1),
        ("äh", "parsing", (), 1),
    ],
)
def test_an_error_names_the_stage_the_words_and_the_place(text, stage, words, column):
    with pytest.raises(tfs.TranslationError, match=f"{stage} failed") as caught:
        best(text)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.stage, error.words, error.diagnostics[0].position.column) == (stage, words, column)


@pytest.mark.parametrize(
    ("text", "sentences"),
    [
        ("Hund bellt. Katze schläft? Hund!", ["Hund bellt", "Katze schläft", "Hund"]),
        ("Dr. Hase schläft. Hund bellt.", ["Dr. Hase schläft", "Hund bellt"]),
        ("Dr. Hund bellt", ["Dr.", "Hund bellt"]),
        ("Hund bellt.Katze schläft", ["Hund bellt", "Katze schläft"]),
        ("Dr. " * 9 + "Hund bellt", ["Dr."] * 9 + ["Hund bellt"]),
        ("Hund. bellt", ["Hund. bellt"]),
        ("Äh. Hund bellt ... äh.", ["Hund bellt"]),
    ],
)
def test_sentences(text, sentences):
    assert [segment.text for segment in best(text).segments] == sentences


def test_the_translations_of_several_sentences_are_combined():
    found = list(TRANSLATOR.translations("Hund bellt. Katze bellt."))
    assert (found[0], found[-1], len(set(found)), len(found)) == ("dog barks cat barks", "dog yaps cat yaps", 4, 4)


def test_context_reaches_the_rules_but_not_the_generator():
    found = best("Hund bellt", context={"mood": "upset"})
    assert found == "cur barks"
    assert (len(found.segments[0].source), len(found.segments[0].target)) == (3, 2)
    assert "calm" in str(best("Hund bellt").segments[0].source)


@pytest.mark.parametrize(
    ("context", "message"),
    [({"mod": "calm"}, "did you mean mood"), ({"mood": "upst"}, "did you mean upset"), ({"mood": "thing"}, "no mood")],
)
def test_an_unknown_key_or_value_is_an_error(context, message):
    with pytest.raises(tfs.Error, match=message):
        TRANSLATOR.translations("Hund", context=context)


def test_each_sentence_is_the_next_ones_context():
    assert best("er bellt") == "he barks"
    assert best("Hund schläft. er bellt") == "dog sleeps it barks"
    assert best("er bellt", after=best("Hund")) == "it barks"
    for previous in ("Katze schläft. Hund gähnt.", "Hund schläft bellt"):
        assert best("er bellt", context={"previous": previous}) == "it barks"


@pytest.mark.parametrize(
    ("text", "pieces"),
    [
        ("Hund bellt äh Katze schläft", "dog barks … cat sleeps"),
        ("Hund bellt sehr laut Katze", "dog barks … [sehr laut] … cat"),
        ("Hund sehr bellt", "dog barks … [sehr]"),
        ("Hund Katze laut bellt sehr sehr", "dog … cat … [laut bellt sehr sehr]"),
        ("Katze gähnt", "cat … [gähnt]"),
        ("Hund niest. Katze schläft.", "dog … [niest] cat sleeps"),
        ("miau", "[miau]"),
    ],
)
def test_partial_results(text, pieces):
    found = best(text, partial=True)
    assert (found, found.complete) == (pieces, False)


def test_skipped_words_are_translated_apart_from_the_rest_of_the_sentence():
    text = "Hund sehr laut sehr bellt"
    assert best(text, partial=True) == "dog … [sehr laut sehr bellt]"  # more than a third of the words
    whole, rest = best("Hund sehr bellt", partial=True).segments
    assert (whole.text, whole.parse.skipped, rest.text) == ("Hund bellt", (5, 9), "sehr")


def test_a_sentence_that_is_too_long_is_cut_for_a_partial_result():
    found = best("Hund bellt, Katze schläft", partial=True, limits=tfs.Limits(words=3))
    assert found == "dog barks … cat sleeps"
    assert "words=3" in found.problems[0]


def test_a_guess_is_reported():
    found = best("Hund bellt. Zora schläft.")
    assert (found, found.guessed) == ("dog barks Zora sleeps", ("Zora",))


def test_three_grammars():
    text = TOY.read_text(encoding="utf-8")
    translator = tfs.Translator(tfs.loads(text + "one < top."), GRAMMAR, tfs.loads(text + "other < top."))
    assert next(pickle.loads(pickle.dumps(translator)).translations("Katze schläft")) == "cat sleeps"


def test_unknown_languages():
    with pytest.raises(tfs.Error, match="no transfer from de to xx, only from de to en"):
        tfs.translate("Hund", to="xx")


def synonyms(known):
    """A grammar in which `wort` has eight translations, of which the English lexicon has some."""
    words = "".join(f"word w{n} = sign[RELS < p{n} >]. " for n in known)
    rules = "".join(f"rule wort -> p{n}. " for n in range(8))
    return tfs.Translator.of(
        tfs.loads(f"""relation < top.  sign :: [RELS list].  start s: sign.
        language de.  word wort : relation = sign[RELS < _ >].
        language en.  p0, p1, p2, p3, p4, p5, p6, p7 : relation.  {words}
        transfer de <=> en.  {rules}""")
    )


def test_no_result_of_transfer_is_dropped():
    assert list(synonyms(range(8)).translations("wort")) == [f"w{n}" for n in range(8)]
    assert list(synonyms([7]).translations("wort")) == ["w7"]


def test_the_limits_of_the_search_are_named():
    limits = tfs.Limits(targets=3)
    with pytest.raises(tfs.TranslationError, match="limit targets=3"):
        next(synonyms([7]).translations("wort", limits=limits))
    found = synonyms([0, 7]).translations("wort", limits=limits)
    assert next(found) == "w0"
    with pytest.raises(tfs.LimitError, match="limit targets=3"):
        next(found)
    with pytest.raises(tfs.TranslationError, match="limit meanings=1"):
        best("Bank schläft", limits=tfs.Limits(meanings=1))


def test_a_long_text_has_the_alternatives_of_all_its_sentences():
    found = list(TRANSLATOR.translations("Hund bellt. " * 6))
    assert len(set(found)) == len(found) == 2**6
    assert [text.count("yaps") for text in found] == sorted(text.count("yaps") for text in found)


def test_the_generator_does_not_choose_a_tense_that_transfer_left_open():
    text = """tense = past | present.  verb :: [TENSE tense].  sign :: [RELS list].  start s: sign.
        language de.  word regnete : verb = sign[RELS < [TENSE past] >].
        language en.  set decided "TENSE".
        word rain : verb = sign[RELS < _ >] as "rains": [RELS < [TENSE present] >], "rained": [RELS < [TENSE past] >].
        transfer de <=> en.  """
    assert next(tfs.Translator.of(tfs.loads(text + "rule regnete -> rain.")).translations("regnete")) == "rained"
    with pytest.raises(tfs.TranslationError, match="no transfer rule gave rain a value for TENSE"):
        next(tfs.Translator.of(tfs.loads(text + "rule regnete[TENSE _] -> rain[TENSE _].")).translations("regnete"))
