"""Laws are applied on demand, in the shortest chain, and give way if they lead nowhere."""

import itertools

import pytest

import tfs
from tests.transfer.toy import Rules

TYPES = 'use "hierarchy/lists".  both :: [INST entity, L entity, R entity].'
DISTRIBUTE = """
law distribute: #v & verb[INST #e, ARG1 #c], both[INST #c, L #x, R #y]
    => both[INST #e, L #e1, R #e2], #v with [INST #e1, ARG1 #x], #v with [INST #e2, ARG1 #y].
"""
EAT = "rule essen -> eat. rule essen[ARG1 #x] if #x & animal -> feed."
ATTACH = """
law attach: #m & modifier[PAIRS #p] if #p & cons where < #h, #i > & member(#p) => #m with [HD #h, INST #i, PAIRS < >].
rule sehen -> see. rule hund -> dog.
"""
FAST = """
rule schnell[HD #h] if noun[HD #h] -> fast.
rule schnell[HD #h] if verb[HD #h] -> much.
"""
SITES = "sehen[HD #v, INST #e & event, ARG1 #x], hund[HD #n, INST #x & animal]"
SEEN = "see[HD #v, INST #e & event, ARG1 #x], dog[HD #n, INST #x & animal]"
OPEN = "PAIRS < < #v, #e >, < #n, #x > >"


def coordination(*sorts, tag="c"):
    """A verb whose subject is a coordination of these sorts, nested to the right."""
    rights = [f"#{tag}{n}" for n in range(1, len(sorts) - 1)] + [sorts[-1]]
    links = [f"both[INST #{tag}{n}, L {sorts[n]}, R {right}]" for n, right in enumerate(rights)]
    return ", ".join([f"essen[ARG1 #{tag}0]", *links])


def laws(result):
    return [step.rule for step in result.trace if step.is_law]


def verbs(result):
    return sorted(name for name in (str(relation.type) for relation in result.target) if name != "both")


def only(rules, source, **options):
    [result] = Rules(rules, TYPES).results(source, **options)
    return result


def test_input_that_needs_no_law_stays_packed():
    Rules(DISTRIBUTE + EAT, TYPES).check(
        coordination("person", "person"), "eat[ARG1 #c], both[INST #c, L person, R person]"
    )


def test_a_law_is_applied_for_a_rule_that_outranks():
    Rules(DISTRIBUTE + EAT, TYPES).check(
        coordination("person", "animal"),
        "both[L #a, R #b], eat[HD #h, INST #a, ARG1 person, ARG2 #o], feed[HD #h, INST #b, ARG1 animal, ARG2 #o]",
    )


def test_a_rule_that_is_only_as_good_demands_nothing():
    rules = "rule essen[ARG1 #x] if #x & animal -> feed. rule essen if both -> eat."
    assert laws(only(DISTRIBUTE + rules, coordination("person", "animal"))) == []


def test_a_rule_must_outrank_all_that_could_take_any_of_its_relations():
    rules = (
        "law l: oft => gern. rule gern, hund -> much. rule oft -> often. rule hund, katze -> dog. rule katze -> cat."
    )
    Rules(rules).check("oft, hund, katze", "often, dog")
    Rules(rules).check("oft, hund", "much")


def test_a_new_relation_counts_as_those_that_the_law_drops():
    rules = "law l: #h & hund[HD #k], oft => #h, gern[HD #k]. rule gern -> much."
    rules += "rule hund if oft -> hound. rule hund -> dog."
    Rules(rules).check("hund, oft", "dog[HD #k], much[HD #k]")
    Rules(rules + "rule oft -> often.").check("hund, oft", "hound, often")


def test_a_new_relation_counts_as_those_that_are_kept_if_none_is_dropped():
    rules = "law l: #h & hund[HD #k] => #h, gern[HD #k]. rule hund -> dog."
    Rules(rules + "rule gern -> much.").check("hund", "dog")
    Rules(rules + "rule gern if hund -> much.").check("hund", "dog[HD #k], much[HD #k]")


def test_no_law_takes_a_new_relation():
    Rules("law a: oft => gern. law b: gern => kaum. rule kaum -> much.").check("oft")
    Rules("law a: oft => gern. law b: gern => kaum. rule kaum -> much.").check("gern", "much")


def test_no_law_takes_the_same_relations_twice():
    rules = "law twin: #h & hund => #h, #h with [HD _]. rule hund -> dog."
    Rules(rules + "rule hund, hund, hund -> hound.").check("hund", "dog")
    assert laws(only(rules + "rule hund, hund -> hound.", "hund")) == ["twin"]


@pytest.mark.parametrize("count", [3, 4, 5])
def test_a_chain_reaches_the_last_conjunct(count):
    result = only(DISTRIBUTE + EAT, coordination(*["person"] * (count - 1), "animal"))
    assert (len(laws(result)), verbs(result)) == (count - 1, ["eat"] * (count - 1) + ["feed"])


def test_a_chain_goes_no_further_than_it_must():
    result = only(DISTRIBUTE + EAT, coordination("person", "animal", "person", "person", "person"))
    assert (len(laws(result)), verbs(result)) == (2, ["eat", "eat", "feed"])


def test_the_shortest_chain_is_taken():
    rules = (
        "law a: #h & hund => #h with [INST animal]. law b: hund[INST #i] if #i & animal => katze. rule katze -> cat."
    )
    assert laws(only(rules, "hund")) == ["a", "b"]
    assert laws(only(rules + "law c: hund => katze.", "hund")) == ["c"]


def test_one_law_can_meet_the_condition_of_the_next():
    rules = "law a: oft => not. law b: hund if not => katze. rule katze -> cat."
    assert laws(only(rules, "hund, oft")) == ["a", "b"]


def test_a_law_can_help_by_what_its_call_refines():
    rules = "law l: #m & oft[INST #i] where #i & member(< animal >) => #m. rule oft -> often."
    rules += "rule hund -> dog. rule hund[INST #i] if #i & animal -> hound."
    Rules(rules, TYPES).check("hund[INST #i], oft[INST #i]", "hound[INST #i & animal], often[INST #i]")


def test_a_chain_beyond_the_depth_is_not_taken_and_the_problem_says_so():
    rules = "rule essen[ARG1 #x] if #x & animal -> feed."
    source = coordination("person", "person", "person", "animal")
    assert laws(only(DISTRIBUTE + EAT, source, limits=tfs.Limits(law_depth=2))) == []
    assert len(laws(only(DISTRIBUTE + EAT, source, limits=tfs.Limits(law_depth=3)))) == 3
    [problem] = only(DISTRIBUTE + rules, source, limits=tfs.Limits(law_depth=2), partial=True).problems
    assert "law_depth=2" in problem.message


def test_the_depth_is_reported_when_a_lesser_rule_completes_the_result(caplog):
    source = coordination("person", "person", "person", "animal")
    assert only(DISTRIBUTE + EAT, source).warnings == ()
    assert caplog.messages == []
    result = only(DISTRIBUTE + EAT, source, limits=tfs.Limits(law_depth=2))
    assert result.complete and "law_depth=2" in result.warnings[0]
    assert caplog.messages == [f"warning: {result.warnings[0]}"]


def test_the_depth_is_not_reported_when_no_longer_sequence_exists():
    source = coordination("person", "person", "person", "person")
    assert only(DISTRIBUTE + EAT, source, limits=tfs.Limits(law_depth=3)).warnings == ()


def test_each_solution_of_a_law_gives_a_result_in_the_order_of_the_solutions():
    Rules(ATTACH + FAST, TYPES).check(
        f"{SITES}, schnell[{OPEN}]",
        f"{SEEN}, much[HD #v, INST #e, PAIRS < >]",
        f"{SEEN}, fast[HD #n, INST #x, PAIRS < >]",
    )


def test_a_site_of_the_wrong_sort_is_not_chosen():
    Rules(ATTACH + FAST, TYPES).check(
        f"{SITES}, schnell[INST animate, {OPEN}]", f"{SEEN}, fast[HD #n, INST #x, PAIRS < >]"
    )


def test_only_the_modifier_that_needs_it_is_attached():
    result = next(Rules(ATTACH + FAST + "rule oft -> often.", TYPES).results(f"{SITES}, schnell[{OPEN}], oft[{OPEN}]"))
    assert [step.source for step in result.trace if step.is_law] == [("schnell",)]


def test_a_law_gives_way_if_it_leads_to_no_result():
    Rules("law l: oft => gern, kaum. rule gern if kaum -> much. rule oft -> often.").check("oft", "often")


def test_a_law_serves_the_monolingual_and_the_bilingual_pass():
    rules = "law a: oft => gern. law b: katze => ding. rule gern, hund => katze. rule ding -> object."
    assert [step.rule for step in only(rules, "oft, hund").trace] == ["a", "gern", "b", "ding"]


def test_a_law_serves_its_own_stage_only():
    Rules("law l: oft => gern. rule hund -> dog. stage later. rule gern -> much.").check("oft")
    Rules("rule hund -> dog. stage later. law l: oft => gern. rule gern -> much.").check("oft", "much")


def test_the_order_of_the_input_does_not_matter():
    rules = Rules(ATTACH + FAST, TYPES)
    parts = [SITES, f"schnell[{OPEN}]", "schnell[PAIRS < < #n, #x >, < #v, #e > >]"]
    found = [[result.target for result in rules.results(", ".join(order))] for order in itertools.permutations(parts)]
    assert {(results[0], frozenset(results), len(results)) for results in found} == {
        (found[0][0], frozenset(found[0]), 3)
    }


MANY = ", ".join(coordination("person", "animal", tag=f"c{n}x") for n in range(12))


def test_independent_sites_do_not_multiply():
    assert len(laws(only(DISTRIBUTE + EAT, MANY, limits=tfs.Limits(steps=5000)))) == 12


def test_independent_sites_without_a_demand_do_not_multiply():
    source = MANY.replace("animal", "person")
    assert laws(only(DISTRIBUTE + EAT, source, limits=tfs.Limits(steps=5000))) == []


@pytest.mark.parametrize(
    "dead_end", ["", "rule hund if not -> dog.", "rule hund => katze. rule katze if not -> cat.", "rule hund => katze."]
)
def test_a_dead_end_elsewhere_does_not_retry_the_laws(dead_end):
    rules = Rules(DISTRIBUTE + EAT + dead_end, TYPES)
    assert list(rules.results(f"{MANY}, hund", limits=tfs.Limits(steps=5000))) == []
