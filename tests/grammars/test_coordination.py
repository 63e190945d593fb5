"""A coordination is multiplied out only where one conjunct's translation needs it. Model-written sentences."""

import pytest

import tfs


@pytest.fixture(scope="module")
def grammar():
    return tfs.load("transfer/de-fr")


@pytest.fixture(scope="module")
def de_en():
    return tfs.load("transfer/de-en")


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


@pytest.mark.parametrize(
    ("german", "french"),
    [
        ("Pierre ist weder ledig noch berufstätig.", "Pierre n'est pas célibataire et n'exerce pas de métier."),
        ("Pierre ist weder müde noch krank.", "Pierre n'est ni fatigué ni malade."),
        ("Pierre ist süchtig nach Wein und Kaffee.", "Pierre s'adonne au vin et au café."),
        ("Er spielt Schach, Tennis und Klavier.", "Il joue aux échecs, joue au tennis et joue du piano."),
        ("Wir fahren nach Berlin und Frankreich.", "Nous allons à Berlin et en France."),
        ("Wir tanzten gerne und oft.", "Nous aimions danser et dansions souvent."),
    ],
)
def test_the_laws_serve_every_role_and_stage(grammar, german, french):
    assert translate(grammar, german)[1] == french


def test_a_collective_predicate_is_not_distributed(grammar):
    assert translate(grammar, "Pierre und Marie treffen sich.") == ([], "Pierre et Marie se rencontrent.")


@pytest.mark.parametrize(
    ("german", "english"),
    [
        ("Hast du Hunger oder Durst?", "Are you hungry or thirsty?"),
        ("Ich habe Hunger und keine Zeit.", "I am hungry and have no time."),
        ("Er kocht weder gerne noch gut.", "He does not like to cook and does not cook well."),
        ("Hat er den Termin und das Buch verlegt?", "Did he postpone the appointment and publish the book?"),
        ("Ich sage Pierre und Marie, dass ich komme.", "I tell Pierre and Marie I am coming."),
    ],
)
def test_the_laws_serve_english(de_en, german, english):
    result = next(de_en.transfer(next(de_en.parse(german, language="de")).semantics))
    assert str(next(de_en.generate(result.target, language="en"))) == english
