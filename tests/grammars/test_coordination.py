"""A coordination is multiplied out only where one conjunct's translation needs it. Model-written sentences."""

import pytest

import tfs


@pytest.fixture(scope="module")
def grammar():
    return tfs.load("transfer/de-fr")


def translate(grammar, sentence):
    """The distributive laws in the trace, and the French."""
    result = next(grammar.transfer(next(grammar.parse(sentence, language="de")).semantics))
    laws = [step.rule for step in result.trace if step.is_law and step.rule.startswith("distribute")]
    return laws, str(next(grammar.generate(result.target, language="fr")))


@pytest.mark.parametrize(
    ("german", "french"),
    [
        ("Marie ist müde und krank.", "Marie est fatiguée et malade."),
        ("Pierre arbeitet schnell und gut.", "Pierre travaille vite et bien."),
        ("Irene ist ledig, müde und glücklich.", "Irene est célibataire, fatiguée et heureuse."),
        ("Pierre kauft ein Buch und eine Zeitung.", "Pierre achète un livre et un journal."),
        ("Marie sieht ein wichtiges und schwieriges Problem.", "Marie voit un problème important et difficile."),
    ],
)
def test_nothing_is_multiplied_out_where_no_rule_needs_it(grammar, german, french):
    assert translate(grammar, german) == ([], french)


@pytest.mark.parametrize(
    ("german", "law", "french"),
    [
        ("Marie ist berufstätig und müde.", "distribute_copula", "Marie exerce un métier et est fatiguée."),
        ("Pierre arbeitet gerne und gut.", "distribute_head", "Pierre aime travailler et travaille bien."),
        (
            "Marie kauft wenige, aber teure Bücher.",
            "distribute_head",
            "Marie achète peu de livres mais des livres chers.",
        ),
    ],
)
def test_one_conjunct_can_demand_the_law(grammar, german, law, french):
    assert translate(grammar, german) == ([law], french)
