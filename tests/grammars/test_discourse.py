"""The discourse record of the bundled pairs: every way to give earlier sentences leads to it, and it stays small."""

import itertools

import pytest

import tfs

EARLIER = ["Wo kauft Pierre morgen einen Wagen?", "Ja."]


def best(text, **options):
    return next(tfs.Translator.bundled("de", "en").translations(text, **options))


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [("Marie wäscht ihn.", "Marie will wash it."), ("Geht das bei Ihnen?", "Does that work at your place?")],
)
def test_a_text_a_dialogue_and_the_key_previous_give_the_same_record(sentence, expected):
    in_text = best(" ".join([*EARLIER, sentence])).segments[-1]
    [in_dialogue] = best(sentence, after=best(EARLIER[1], after=best(EARLIER[0]))).segments
    [by_key] = best(sentence, context={"previous": " ".join(EARLIER)}).segments
    assert str(in_text) == expected
    assert in_text.source == in_dialogue.source == by_key.source


def test_a_given_dialog_act_overrides_the_record():
    assert best("Wo essen wir? Geht es bei Ihnen?", context={"dialog_act": "time_da"}).endswith("suit you?")
    assert best("Wann essen wir? Geht es bei Ihnen?", context={"dialog_act": "location_da"}).endswith("your place?")


def test_a_sentence_that_is_only_parsed_keeps_the_record():
    assert best("Ich brauche ihn.", context={"previous": "Ich habe einen Plan. Ich komme weil."}) == "I need it."


@pytest.mark.slow
def test_the_record_of_a_long_text_stays_bounded():
    subjects, objects = ["Peter", "Anna", "Der Lehrer"], ["Wagen", "Tisch", "Brief", "Hut", "Plan"]
    places = ["Bonn", "Berlin", "Hamburg"]
    clauses = zip(itertools.cycle(subjects), itertools.cycle(objects), itertools.cycle(places))
    sizes, referents, last = [], [], None
    for subject, thing, place in itertools.islice(clauses, 90):
        last = best(f"{subject} kauft morgen in {place} einen {thing}.", after=last)
        source = last.segments[0].source
        sizes.append(len(source.graph))
        referents.append(sum(str(relation.type) == "discourse_referent" for relation in source))
    assert max(referents) == 8
    assert sizes[15:30] == sizes[75:]


def test_the_check_does_not_ask_for_a_word_for_an_entry_of_the_record():
    grammar = tfs.loads("""
        s :: [RELS list].  relation < top.  start sentence: s.
        entry : relation.  entry :: [AGE integer].
        discourse_record(_) := < entry[AGE 1] >.
        language de.  word danke : relation = s[RELS < _ >].
        language en.  word thanks : relation = s[RELS < _ >].
        transfer de <=> en.  rule danke <=> thanks.
        rule #d & danke if #r & entry => #d, #r with [AGE 0].""")
    assert next(tfs.Translator.of(grammar).translations("danke")) == "thanks"
    assert "unrealisable" not in {finding.code for finding in grammar.check()}
