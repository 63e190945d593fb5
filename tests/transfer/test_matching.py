"""Relations are matched by unification."""

from tests.transfer.toy import Rules


def test_the_rule_s_predicate_must_subsume_the_input_s():
    Rules("rule motion -> run.").check("laufen", "run")
    Rules("rule laufen -> walk.").check("de/motion")


def test_a_rule_refines_a_sort_for_every_relation_that_shares_it():
    rules = Rules("rule essen[ARG1 animate] -> eat.")
    rules.check("essen[ARG1 #x], pronoun[INST #x]", "eat[ARG1 #x], pronoun[INST #x & animate]")
    rules.check("essen[ARG1 thing]")


def test_two_refinements_of_one_node_must_agree():
    rules = Rules("rule essen[ARG1 animal] -> feed. rule essen[ARG1 person] -> eat. rule hund[INST animal] -> dog.")
    rules.check("essen[ARG1 #x], hund[INST #x]", "feed[ARG1 #x], dog[INST #x & animal]")


def test_a_match_merges_no_nodes_of_the_input():
    rules = Rules("rule sehen[ARG1 #x, ARG2 #x] -> see[ARG1 #x, ARG2 #x].")
    rules.check("sehen[ARG1 #x, ARG2 #x]", "see[ARG1 #x, ARG2 #x]")
    rules.check("sehen[ARG1 person, ARG2 person]")
    Rules("rule hund[HD #h], oft[HD #h] -> dog[HD #h].").check("hund, oft")


def test_two_tags_may_match_one_node():
    Rules("rule sehen[ARG1 #a, ARG2 #b] -> see[ARG1 #b, ARG2 #a].").check(
        "sehen[ARG1 #x, ARG2 #x]", "see[ARG1 #x, ARG2 #x]"
    )


def test_two_relations_of_a_rule_never_match_the_same_one():
    rules = Rules("rule hund, hund -> dog.")
    rules.check("hund")
    rules.check("hund, hund", "dog")


def test_equal_strings_are_one_node():
    rules = Rules("rule sehen[ARG2 #s], essen[ARG2 #s] -> see.")
    rules.check('sehen[ARG2 "a"], essen[ARG2 "a"]', 'see[ARG2 "a"]')
    rules.check('sehen[ARG2 "a"], essen[ARG2 "b"]')


def test_a_rule_matches_and_replaces_a_string():
    rules = Rules('rule name[TEXT "Wien"] <=> name[TEXT "Vienna"].')
    rules.check('name[TEXT "Wien"], name[TEXT "Graz"]', 'name[TEXT "Vienna"], name[TEXT "Graz"]')
    rules.check('name[TEXT "Vienna"]', 'name[TEXT "Wien"]', reverse=True)


def test_alternatives_between_structures_are_copies_of_the_rule():
    rules = Rules("rule sehen[ARG1 person] ; essen[ARG1 animal] -> see.")
    rules.check("essen", "see[ARG1 animal]")
    rules.check("sehen[ARG1 animal]")
    Rules("rule hund -> dog[INST animal] ; hound[INST thing].").check("hund", "dog[INST animal]", "hound[INST thing]")


def test_arrows_give_the_directions():
    rules = Rules("rule hund -> dog. rule katze <- cat.")
    rules.check("hund", "dog")
    rules.check("dog", reverse=True)
    rules.check("katze")
    rules.check("cat", "katze", reverse=True)


def test_cyclic_input():
    Rules("rule sehen -> see.").check("sehen[ARG2 #l & < #l >]", "see[ARG2 #l & < #l >]")
