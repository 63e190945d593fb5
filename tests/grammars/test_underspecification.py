"""Ambiguities that German and English share stay in one representation from the parser to the generator."""

import pytest

import tfs


@pytest.fixture(scope="module")
def grammar():
    return tfs.load("transfer/de-en")


def only_representation(grammar, text):
    first, *others = (parse.semantics for parse in grammar.parse(text, language="de"))
    assert all(other == first for other in others)  # a parse may leave out the full stop
    return first


def test_both_attachments_of_an_adverb_reach_the_generator(grammar):
    source = only_representation(grammar, "Morgens mache ich nie Termine aus.")  # MinT (1)
    target = next(grammar.transfer(source)).target
    assert "morgens[PAIRS < < #2" in str(source)
    assert len(list(source.readings())) == len(list(target.readings())) == 2
    assert next(grammar.generate(target, language="en")) == "I never arrange appointments in the morning."


def test_two_quantifiers_give_one_representation(grammar):
    source = only_representation(grammar, "Jeder Kollege hat einen Termin.")
    target = next(grammar.transfer(source)).target
    assert next(grammar.generate(target, language="en")) == "Every colleague has an appointment."


def test_head_switching_leaves_a_quantifier_free_to_scope_between_the_two_verbs():
    translation = tfs.translate("Er liest gerne jeden Brief.", to="fr")
    target = translation.result.target
    assert "outscopes" in [str(relation.type) for relation in target]
    assert len(list(target.readings())) == 2
