"""The Demonstrator's recursion over signs gives the same English as MinT's rules."""

import re

import pytest

import tfs
from tfs.pipeline.signs import tau
from tfs.semantics.drs import boxes

SENTENCES = {
    "chapter 10": "Dann schlage ich vor Donnerstag achter Juli um halb vier.",
    "intransitive": "Ich fahre nach Berlin.",
    "transitive": "Wir erledigen das morgen.",
    "prepositional object": "Wir legen das Treffen auf den Vormittag.",
    "particle": "Wir machen einen Termin aus.",
    "argument switching": "Mir fällt etwas ein.",
    "reflexive": "Wir treffen uns im Büro.",
    "treffen with an object": "Ich treffe Sie am Montag.",
    "kommen": "Ich komme zu Ihnen.",
    "kommen with wie": "Wie komme ich zu Ihnen?",
    "idiom": "Der Freitag kommt bei mir in Frage.",
    "support verb": "Er macht einen Vorschlag.",
    "support verb under a modal": "Können Sie einen Terminvorschlag machen?",
    "copula": "Das Büro ist frei.",
    "copula with a noun": "Montag ist ein Feiertag.",
    "lieber": "Montag ist mir lieber.",
    "werden": "Das wird knapp.",
    "modal": "Können wir nicht kommen?",
    "subjunctive": "Könnten wir das morgen erledigen?",
    "dialogue verb": "Ich glaube, er kommt.",
    "performative": "Ich schlage einen Termin vor.",
    "perfect": "Er hat den Termin vergessen.",
    "half past twelve": "Wir kommen um halb eins.",
}


def transferred(sentence):
    return tfs.translate(sentence, strategy="signs").segments[0].target


@pytest.mark.parametrize("sentence", SENTENCES.values(), ids=SENTENCES)
def test_all_strategies_give_the_same_english(sentence):
    assert tfs.translate(sentence, strategy="signs") == tfs.translate(sentence)
    assert tfs.translate(sentence, strategy="dependence") == tfs.translate(sentence)


def test_an_adverbial_is_reached_before_the_verb_and_the_verb_before_its_complements():
    visits = tfs.translate("Er hat die Rechnung gestern bezahlt.", strategy="signs").result.visits
    words = [visit.word.removeprefix("de/") for visit in visits]
    assert words.index("gestern") < words.index("bezahlen") < words.index("rechnung")


def test_the_verb_absorbs_its_dependents():
    drs = boxes(transferred("Montag ist mir lieber."))
    subject, object_ = re.search(r"prefer\(x\d, ARG1=(x\d), ARG3=(x\d)\)", drs).groups()
    assert f"pron({subject})" in drs
    assert f"named_day({object_}, DAY=1)" in drs


def test_boxes_nest_by_scope():
    lines = boxes(transferred("Können wir nicht kommen?")).splitlines()
    starts = ("ynq:", "neg:", "can(", "come(")
    assert [line.split(start)[0].count("│") for start in starts for line in lines if start in line] == [1, 2, 3, 4]


def test_a_grammar_without_tau_is_refused():
    grammar = tfs.loads("s < top.  word ja = s.  start sentence: s.")
    with pytest.raises(tfs.Error, match="no relation tau"):
        tau(grammar, next(grammar.parse("ja")))
