"""Inputs on which naive backtracking explodes. The bound is on steps, so no test depends on the clock."""

import itertools

import pytest

import tfs
from tests.transfer.toy import Rules
from tfs.structure.graph import root_type

FEW = tfs.Limits(steps=5000)
AMBIGUITIES = {
    "bilingual": "rule bank -> bench. rule bank -> shore.",
    "monolingual": "rule bank => hund. rule bank => katze. rule hund -> dog. rule katze -> cat.",
    "refining": "rule bank[INST thing] -> bench. rule bank[INST ~event] -> shore. rule bank[INST [NUM sg]] -> dog.",
}
SHAPES = {"apart": "bank", "one handle": "bank[HD #h]", "one instance": "bank[HD #h, INST #x]"}
# The rules, the words that they go wrong on, and whether there is a complete result all the same.
OBSTACLES = {
    "no rule": ("", "oft[HD #h]", False),
    "unmet condition": ("rule oft[HD #h] if sehen[HD #h] -> often.", "oft[HD #h]", False),
    "unmet test": ("rule oft[INST #i] if #i & event -> often.", "oft[HD #h, INST #x]", False),
    "earlier pass": ("rule oft => kaum. rule oft -> often.", "oft[HD #h]", False),
    "later pass": ("rule oft => kaum. stage late. rule kaum if sehen -> often.", "oft[HD #h]", False),
    "stranded": ("rule oft, kaum -> often. rule oft, gern -> much.", "oft[HD #h], kaum[HD #h], gern[HD #h]", False),
    "fallback": (
        "rule oft, kaum, schnell -> much. rule oft, gern -> often. rule kaum -> much. rule schnell -> fast.",
        "oft[HD #h], kaum[HD #h], gern[HD #h], schnell[HD #h]",
        True,
    ),
    "late fallback": (
        "rule oft[HD #h] if gern[HD #h] => kaum. rule oft => schnell. rule schnell -> fast. rule gern -> much.",
        "oft[HD #h], gern[HD #h]",
        True,
    ),
    "lost handle": ("rule sehen -> .", "main[HD #h, BODY #b], sehen[HD #b]", False),
    "lost connection": ("rule sehen -> .", "sehen[HD #h, ARG1 #y], pronoun[INST #y], pronoun[HD #h]", False),
    "mended connection": (
        "rule sehen -> . rule verb -> see.",
        "sehen[HD #h, ARG1 #y], pronoun[INST #y], pronoun[HD #h]",
        True,
    ),
}


def many(word, count):
    return ", ".join([word] * count)


# Where every word can refine the very node that a condition tests, each reading does bear on the obstacle.
ENTANGLED = ("refining", "one instance", "unmet test")


@pytest.mark.parametrize(
    ("ambiguity", "shape", "obstacle"),
    [case for case in itertools.product(AMBIGUITIES, SHAPES, OBSTACLES) if case != ENTANGLED],
)
def test_an_obstacle_is_not_met_once_for_each_reading_of_the_other_words(ambiguity, shape, obstacle):
    text, words, solvable = OBSTACLES[obstacle]
    # Numbers keep the words from being twins, which the search would not try in every order anyway.
    banks = ", ".join(f"{SHAPES[shape]} & [TAG {number}]" for number in range(40))
    rules, source = Rules(f"{AMBIGUITIES[ambiguity]} {text}", "noun :: [TAG integer]."), f"{banks}, {words}"
    assert (next(rules.results(source, limits=FEW), None) is not None) == solvable
    assert next(rules.results(source, limits=FEW, partial=True)).complete == solvable


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("ambiguity", ["bilingual", "monolingual"])
def test_identical_words_give_each_mixture_once(ambiguity, shape, partial):
    results = Rules(AMBIGUITIES[ambiguity]).results(many(SHAPES[shape], 30), limits=FEW, partial=partial)
    assert len(list(results)) == 31


def chain(length, predicate="sehen"):
    return ", ".join(f"{predicate}[INST #{n}, ARG1 #{n + 1}]" for n in range(length))


def test_the_first_results_of_a_billion():
    results = Rules("rule sehen -> see. rule sehen -> like.").results(chain(30), limits=tfs.Limits(steps=200))
    assert len({result.target for result in itertools.islice(results, 10)}) == 10


def test_a_clash_of_sorts_is_not_met_once_for_each_reading_of_a_chain_of_refining_words():
    rules = Rules("""
        rule sehen[INST ~thing, ARG1 ~event] -> see.  rule sehen[INST ~event, ARG1 ~thing] -> like.
        rule hund[INST person] -> dog.  rule katze[INST animal] -> cat.
    """)
    assert not list(rules.results(f"{chain(40)}, hund[INST #0], katze[INST #0]", limits=FEW))


PAIR = "rule sehen[INST #a, ARG1 #b], sehen[INST #b, ARG1 #c] -> see[INST #a, ARG1 #c]."


@pytest.mark.parametrize("length", [60, 61])
@pytest.mark.parametrize("single", ["", "rule sehen -> like."])
def test_a_chain_of_overlapping_matches(length, single):
    rules, solvable = Rules(PAIR + single), bool(single) or length % 2 == 0
    assert (next(rules.results(chain(length), limits=FEW), None) is not None) == solvable
    assert next(rules.results(chain(length), limits=FEW, partial=True)).complete == solvable


@pytest.mark.parametrize(
    "text",
    [
        "rule sehen -> see.",
        "rule sehen -> see. rule sehen -> like.",
        "rule sehen[ARG1 #x] if verb[INST #x] -> see. rule sehen -> like.",
        PAIR + "rule sehen -> like.",
        "rule sehen[INST event, ARG1 ~thing] -> see.",
    ],
)
def test_a_thousand_relations(text):
    assert len(next(Rules(text).results(chain(1000), limits=tfs.Limits(steps=10_000))).target) >= 500


@pytest.mark.parametrize(("dogs", "solvable"), [(12, True), (13, False)])
def test_identical_relations_are_not_paired_in_every_way(dogs, solvable):
    rules = Rules("rule hund[HD #h], katze[HD #h] -> dog[HD #h].")
    results = rules.results(f"{many('hund[HD #h]', dogs)}, {many('katze[HD #h]', 12)}", limits=FEW)
    assert len(list(results)) == solvable


def test_alternatives_of_a_condition_that_both_hold_do_not_double_the_work():
    rules = Rules("rule sehen if (not or maybe) -> see.")
    assert len(list(rules.results(f"not, maybe, {chain(40)}", limits=FEW))) == 1


@pytest.mark.parametrize("padding", [0, 30])
def test_of_many_rules_for_one_word_only_those_whose_needs_are_met_are_candidates(padding):
    numbers = range(50)
    grammar = tfs.loads(f"""
        relation :: [ARG top].  noun < relation.
        language de.  an, oft : relation.  {", ".join(f"wort{n}" for n in numbers)} : noun.
        language en.  at, on, by, often, word : relation.
        transfer de <=> en.
        {" ".join(f"rule near{n}: an[ARG #x] if wort{n}[ARG #x] -> at." for n in numbers)}
        rule both: an if wort7, wort8 -> by.  rule general: an if noun -> on.  rule plain: an -> on.
        rule noun -> word.  rule oft -> often.
    """)
    source = grammar.read(f"< an[ARG #x], wort7[ARG #x]{', oft' * padding} >")
    predicates = [grammar.read(f"< {name} >").structure["FIRST"].graph for name in ("an", "wort7")]
    candidates = grammar.internal.rule_set.direction().passes[0].candidates(list(map(root_type, predicates)))
    assert [rule.name for number, (rule, _) in candidates if number == 0] == ["near7", "general", "plain"]
    assert [result.trace[0].rule for result in grammar.transfer(source)] == ["near7"]
