"""The Demonstrator's recursion over signs gives the same English as MinT's rules."""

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


@pytest.fixture(scope="module")
def grammar():
    return tfs.load("transfer/demonstrator")


def transferred(grammar, sentence):
    return tau(grammar, next(grammar.parse(sentence)))


@pytest.mark.parametrize("sentence", SENTENCES.values(), ids=SENTENCES)
def test_both_strategies_give_the_same_english(grammar, sentence):
    assert next(grammar.generate(transferred(grammar, sentence))) == str(tfs.translate(sentence))


def test_arguments_are_passed_down(grammar):
    drs = boxes(transferred(grammar, "Montag ist mir lieber."))
    assert "prefer(x1, ARG1=x2, ARG3=x3)" in drs
    assert "pron(x2)" in drs
    assert "named_day(x3, DAY=1)" in drs


def test_boxes_nest_by_scope(grammar):
    lines = boxes(transferred(grammar, "Können wir nicht kommen?")).splitlines()
    starts = ("ynq:", "neg:", "can(", "come(")
    assert [line.split(start)[0].count("│") for start in starts for line in lines if start in line] == [1, 2, 3, 4]


def test_a_word_without_a_clause_has_no_solution(grammar):
    assert transferred(grammar, "Ich bezahle die Rechnung.") is None


def test_a_grammar_without_tau_is_refused():
    grammar = tfs.loads("s < top.  word ja = s.  start sentence: s.")
    with pytest.raises(tfs.Error, match="no relation tau"):
        tau(grammar, next(grammar.parse("ja")))
