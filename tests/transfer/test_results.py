"""Checks, partial results, traces and limits."""

import pytest

import tfs
from tests.transfer.toy import Rules


def problems(rules, source):
    assert not list(rules.results(source))
    return [(problem.kind, problem.rule) for problem in next(rules.results(source, partial=True)).problems]


def test_an_untranslated_relation_is_named_and_the_rest_translated():
    rules = Rules("rule hund -> dog.")
    (result,) = rules.results("hund, katze", partial=True)
    assert result.target == rules.read("dog, katze")
    assert not result.complete
    assert [(problem.kind, problem.predicates) for problem in result.problems] == [("untranslated", ("katze",))]


def test_a_lost_handle_is_reported_with_its_rule():
    rules = Rules("rule hund -> dog. rule drop: sehen -> .")
    assert problems(rules, "main[BODY #h], sehen[HD #h], hund") == [("lost-handle", "drop")]
    rules.check("main[BODY #h], sehen[HD #h], hund[HD #h]", "main[BODY #h], dog[HD #h]")


def test_a_handle_that_never_had_relations_is_not_lost():
    Rules("rule sehen -> .").check("main, sehen", "main")


def test_a_lost_connection_is_reported_with_its_rule():
    rules = Rules("rule hund -> dog. rule doch -> . rule cut: sehen -> cat.")
    assert problems(rules, "doch[HD #h], hund[HD #h, INST #x], sehen[ARG1 #x]") == [("disconnected", "cut")]


def test_the_output_of_one_rule_must_hang_together():
    assert problems(Rules("rule split: hund -> dog, cat."), "hund") == [("disconnected", "split")]


def test_relations_that_were_apart_may_stay_apart():
    rules = Rules("rule idiom: essen, hose -> like, cat.  rule essen -> eat.  rule hose -> trousers.")
    rules.check("essen, hose", "like, cat")
    Rules("rule essen, hose => sehen, katze.  rule sehen -> see.  rule katze -> cat.").check("essen, hose", "see, cat")


def test_a_rule_that_takes_two_parts_of_the_input_must_keep_the_links_of_each():
    rules = Rules("rule essen[ARG1 #x], hose[INST #y] -> like[ARG1 #x], cat[INST #y].")
    others = "pronoun[INST #x], name[INST #y]"
    rules.check(f"essen[ARG1 #x], hose[INST #y], {others}", f"like[ARG1 #x], cat[INST #y], {others}")
    rules = Rules("rule cut: essen[ARG1 #x], hose -> like[ARG1 #x], cat.")
    assert problems(rules, f"essen[ARG1 #x], hose[INST #y], {others}") == [("disconnected", "cut")]
    assert problems(rules, "essen[ARG1 #x], hose[INST #x]") == [("disconnected", "cut")]


def test_a_relation_without_nodes_needs_no_connection():
    rules = Rules("rule hund -> dog, polite.  rule cut: katze -> polite.", "polite < top.")
    rules.check("hund[INST #x], pronoun[INST #x]", "dog[INST #x], polite, pronoun[INST #x]")
    assert problems(rules, "katze[INST #x], pronoun[INST #x]") == [("disconnected", "cut")]


@pytest.mark.parametrize(
    ("source", "reverse", "named"),
    [("dog", False, "dog"), ("bench, main", False, "bench"), ("katze, dog", False, "dog"), ("hund, cat", True, "hund")],
)
def test_input_in_the_target_language_is_incomplete(source, reverse, named):
    rules = Rules("rule hund <=> dog.  rule katze <=> cat.")
    rules.check(source, reverse=reverse)
    (problem,) = next(rules.results(source, reverse=reverse, partial=True)).problems
    assert (problem.kind, problem.predicates) == ("untranslated", (named,))
    assert "change the direction" in problem.message


def test_input_in_a_third_language_is_incomplete():
    rules = Rules("rule hund -> dog.  language fr.  chien : noun.")
    (problem,) = next(rules.results("hund, chien", partial=True)).problems
    assert problem.message == "chien is a predicate of fr, but the transfer is from de to en"


def test_a_copy_does_not_hide_the_wrong_language_but_a_rule_may_replace_the_predicate():
    Rules("rule #r & noun => #r with [INST.NUM sg].").check("dog")
    Rules("stage style in en.  rule dog => hound.").check("dog", "hound")


def test_a_target_relation_that_translates_nothing_may_accompany_the_source():
    Rules("rule hund -> dog.").check("indeed[BODY #h], hund[HD #h]", "indeed[BODY #h], dog[HD #h]")


def test_strings_connect_nothing():
    Rules("rule sehen -> cat.").check('sehen[ARG2 "a"], name[TEXT "a"]', 'cat, name[TEXT "a"]')
    rules = Rules('rule split: sehen -> see[ARG2 "a"], name[TEXT "a"].')
    assert problems(rules, "sehen") == [("disconnected", "split")]


def test_incomplete_results_follow_the_complete_ones():
    results = Rules("rule hund => katze. rule hund => ding. rule ding -> object.").results("hund", partial=True)
    assert [result.complete for result in results] == [True, False]


def test_the_trace_lists_the_rules_pass_by_pass():
    rules = Rules("rule katze -> cat. rule swap: hund => katze. stage style in en. rule cat => dog.")
    steps = [(s.rule, s.stage, s.monolingual, s.source, s.target) for s in next(rules.results("hund")).trace]
    assert steps == [
        ("swap", None, True, ("hund",), ("katze",)),
        ("katze", None, False, ("katze",), ("cat",)),
        ("cat", "style", True, ("cat",), ("dog",)),
    ]


def test_a_search_says_which_limit_it_hit():
    rules = Rules("rule bank -> bench. rule bank -> shore.")
    with pytest.raises(tfs.LimitError, match="steps"):
        next(rules.results(", ".join(["bank"] * 20), limits=tfs.Limits(steps=5)))
    rules.check("bank", "bench", "shore")


def test_two_searches_may_be_interleaved():
    rules = Rules("rule bank -> bench. rule bank -> shore.")
    pairs = zip(rules.results("bank"), rules.results("bank[INST thing]"), strict=True)
    assert [(a.target, b.target) for a, b in pairs] == [
        (rules.read(word), rules.read(f"{word}[INST thing]")) for word in ("bench", "shore")
    ]
