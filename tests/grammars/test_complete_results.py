"""What a complete translation promises: it keeps every figure, and it holds no guess."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tfs

THOUSANDS = {"de": ".", "en": ",", "fr": " "}
DECIMAL_MARK = {"de": ",", "en": ".", "fr": ","}
FRAMES = {
    "de": ["Das kostet {} Euro.", "Das kostet {} €.", "Das dauert {} Stunden.", "Ich brauche {} %.", "Es sind {} km."],
    "en": ["It costs {} euros.", "It costs ${}.", "I need {} hours.", "I need {}%.", "I need {} kg."],
}
# Up to a hundred, and for round numbers, the generator writes words.
figures = st.tuples(st.integers(101, 10**10).filter(lambda n: n != 1000), st.text("0123456789", max_size=4))


def written(figure, language, grouped=True):
    whole, places = figure
    digits = f"{whole:,}".replace(",", THOUSANDS[language] if grouped else "")
    return digits + (DECIMAL_MARK[language] + places if places else "")


@pytest.mark.parametrize(("source", "target"), [("de", "en"), ("de", "fr"), ("en", "de")])
@given(figure=figures, frame=st.integers(0, 4), grouped=st.booleans())
def test_a_figure_is_written_by_the_conventions_of_the_target(source, target, figure, frame, grouped):
    text = FRAMES[source][frame].format(written(figure, source, grouped))
    assert written(figure, target) in tfs.translate(text, source=source, to=target)


@settings(max_examples=80)
@given(
    numbers=st.lists(st.integers(101, 999), min_size=1, max_size=3),
    marks=st.lists(
        st.sampled_from([",", ".", "-", " - ", "/", ":", " ", ", ", "'", " x ", "+"]), min_size=2, max_size=2
    ),
    frame=st.sampled_from([*FRAMES["de"], "Meine Nummer ist {}.", "Ich komme um {}.", "Ich nehme Zimmer {}."]),
)
def test_a_complete_translation_has_all_digits_of_its_input_in_order(numbers, marks, frame):
    figure = "".join(f"{mark}{number}" for mark, number in zip(["", *marks], numbers, strict=False))
    found = next(tfs.Translator.bundled("de", "en").translations(frame.format(figure), partial=True))
    assert not found.complete or re.findall(r"\d", found) == re.findall(r"\d", figure)


@pytest.mark.parametrize(
    ("text", "word", "partial"),
    [
        ("Tom ist ein knorziger Mann.", "knorziger", "Tom is a [knorziger] man."),
        ("Hat Tom Zwetschgen?", "Zwetschgen", "Does Tom have [Zwetschgen]?"),
        ("Dies ist Zwirbel.", "Zwirbel", "This is [Zwirbel]."),
        ("Ich sehe niemandn.", "niemandn", "I see [niemandn]."),
        ("tom knorzt", "knorzt", "Tom is [knorzt]."),
        ("Ich brauche < 2 Stunden.", "<", "I need 2 hours. … [<]"),
        ("Ich komme morgen 😊", "😊", "I will come tomorrow. … [😊]"),
        ("Ich komme morgen 45.13.2027", "45.13.2027", "I will come tomorrow. … [45.13.2027]"),
    ],
)
def test_an_unknown_word_is_named_and_carried_through_only_in_a_partial_result(text, word, partial):
    with pytest.raises(tfs.TranslationError) as caught:
        tfs.translate(text)
    assert caught.value.words == (word,)
    assert f'unknown word "{word}"' in str(caught.value).splitlines()[0]
    found = next(tfs.Translator.bundled("de", "en").translations(text, partial=True))
    assert (found, found.complete) == (partial, False)


@pytest.mark.parametrize(
    ("source", "text"),
    [
        ("de", "Maria, Zwirbel jetzt!"),
        ("de", "Er sucht nach Zwetschgen."),
        pytest.param(
            "de",
            "Er kauft bei Nieselwetter Zwetschgen.",
            marks=pytest.mark.xfail(strict=True, reason="two unknown nouns after bei pass for the name of a firm"),
        ),
        ("en", "I speak Quenya."),
        ("en", "Is Tom Venusian?"),
        ("en", "It costs 1,5 euros."),
    ],
)
def test_a_misreading_is_no_translation(source, text):
    with pytest.raises(tfs.TranslationError):
        tfs.translate(text, source=source, to="de" if source == "en" else "en")


def test_the_first_part_of_a_compound_has_its_usual_sense():
    assert tfs.translate("Ich mag das Rockfestival.") == "I like the rock music festival."


@pytest.mark.parametrize("invisible", ["\u00ad", "\u200b", "\u200e", "\ufeff"])
def test_invisible_characters_are_passed_over(invisible):
    text = "Ich komme mor|gen.| Herr Zwir|bel braucht| 1|0 Blumen.".replace("|", invisible)
    assert tfs.translate(text) == "I will come tomorrow. Mr. Zwirbel needs 10 flowers."


@pytest.mark.parametrize(
    ("source", "target", "text", "translation"),
    [
        ("en", "de", "The man who lives here is coming.", "Der Mann, der hier wohnt, kommt."),
        ("en", "de", "I see the man who lives here.", "Ich sehe den Mann, der hier wohnt."),
        ("en", "de", "I think he is coming.", "Ich denke, er kommt."),
        ("en", "de", "I am coming to help.", "Ich komme, um zu helfen."),
        ("de", "fr", "Ich sehe die Hecke und die Auster.", "Je vois la haie et l'huître."),
    ],
)
def test_commas_and_elisions(source, target, text, translation):
    assert tfs.translate(text, source=source, to=target) == translation
