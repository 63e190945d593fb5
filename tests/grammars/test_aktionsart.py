"""The French tense and mood that transfer chooses, and when it computes the Aktionsart. Sentences are model-written."""

import re

import pytest

import tfs
from tfs.pipeline.context import Context, add


@pytest.fixture(scope="module")
def grammar():
    return tfs.load("transfer/de-fr")


@pytest.fixture(scope="module")
def transferred(grammar):
    def best(sentence, **context):
        meaning = next(iter(grammar.parse(sentence, language="de"))).semantics
        return next(grammar.transfer(add(meaning, Context(grammar).given(context)), partial=True))

    return best


def forms(result):
    return re.findall(r"FORME (\w+)", str(result))


def evaluations(result):
    return sum("lexical_aktionsart" in step.calls for step in result.trace)


@pytest.mark.parametrize(
    "sentence",
    [
        "Er liest den Brief.",
        "Er hat den Brief gelesen.",
        "Er hatte den Brief gelesen.",
        "Er würde den Brief lesen.",
        "Dann las er.",
        "Nachdem er gegessen hatte, schlief er.",
    ],
)
def test_the_aktionsart_is_not_computed_where_no_rule_needs_it(transferred, sentence):
    result = transferred(sentence)
    assert forms(result)
    assert evaluations(result) == 0
    assert not [step for step in result.trace if step.stage == "aktionsart"]


def test_the_aktionsart_is_computed_only_for_the_clause_that_needs_it(transferred):
    assert evaluations(transferred("Er las den Brief.")) == 1
    assert evaluations(transferred("Er las den Brief, weil er gegessen hatte.")) == 1
    assert evaluations(transferred("Er las den Brief und trank Kaffee.")) == 2


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("Er trank.", "imparfait"),
        ("Er trank den Kaffee.", "passé_simple"),
        ("Er trank Kaffee.", "imparfait"),
        ("Er kaufte Kaffee.", "passé_simple"),
        ("Er suchte den Brief.", "imparfait"),
        ("Er schrieb Briefe.", "imparfait"),
        ("Er schrieb viele Briefe.", "passé_simple"),
        ("Er trank Wein und Bier.", "imparfait"),
        ("Er aß Brot und einen Apfel.", "passé_simple"),
        ("Er las keine Bücher.", "imparfait"),
        ("Hunde schossen auf ihn zu.", "passé_simple"),
        ("Er musste zwei Stunden warten.", "passé_simple infinitif"),
        ("Zwei Jahre lang schrieb er jeden Tag einen Brief.", "passé_simple"),
        ("Kinder kamen.", "imparfait"),
        ("Die Kinder kamen.", "passé_simple"),
        ("Mitarbeiter versammelten sich.", "passé_simple"),
        ("Viele Kinder schliefen.", "imparfait"),
        ("Er fuhr nach Paris.", "passé_simple"),
        ("Er schlief zwei Stunden lang.", "passé_simple"),
        ("Er klingelte zweimal.", "passé_simple"),
        ("Jeden Tag schlief er zwei Stunden lang.", "imparfait"),
        ("Jahrelang kam er oft.", "passé_simple"),
        ("Ich trank den Kaffee.", "passé_composé"),
        ("Er kommt morgen.", "futur"),
        ("Er kommt montags.", "présent"),
        ("Er sagte, dass er morgen komme.", "passé_simple conditionnel"),
        ("Er will, dass sie kommt.", "présent subjonctif_présent"),
        ("Er glaubt nicht, dass sie kam.", "présent subjonctif_passé"),
        ("Wenn er käme, würde sie lesen.", "imparfait conditionnel"),
        ("Nachdem er sang, las sie.", "passé_antérieur infinitif passé_simple"),
    ],
)
def test_forms(transferred, sentence, expected):
    assert sorted(forms(transferred(sentence))) == sorted(expected.split())


@pytest.mark.parametrize(
    ("style", "expected"),
    [
        ("literary", {"passé_antérieur", "passé_simple"}),
        ("colloquial", {"plus_que_parfait", "passé_composé"}),
        ("infpref", {"infinitif_passé", "passé_simple"}),
    ],
)
def test_styles(transferred, style, expected):
    assert set(forms(transferred("Nachdem die Frau gegessen hatte, schlief sie.", style=style))) == expected


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("Nachdem er nicht gegessen hatte, ging er aus.", "Après ne pas avoir mangé, il sortit."),
        ("Nachdem er eingeladen worden war, kam er.", "Après avoir été invité, il vint."),
        ("Nachdem Marie krank war, rief sie den Arzt an.", "Après être tombée malade, Marie appela le médecin."),
        ("Nachdem Pierre gegessen hatte, ging Marie aus.", "Après que Pierre eut mangé, Marie sortit."),
    ],
)
def test_the_infinitive_style_needs_only_a_shared_subject(sentence, expected):
    assert str(tfs.translate(sentence, to="fr", context={"style": "infpref"})) == expected


def test_no_template_of_the_french_grammar_joins_a_german_one(grammar):
    assert grammar.check() == []
