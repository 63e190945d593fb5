"""What the target side builds: default sharing, new nodes and `with`."""

from tests.transfer.toy import Rules

SEEING = "[HD #h, INST #e & event, ARG1 person, ARG2 thing], pronoun[HD #h, INST #e]"


def test_the_target_is_built_as_written():
    Rules("rule motion <=> motion.").check("rennen", "motion")


def test_first_relations_share_the_features_appropriate_to_both():
    Rules("rule sehen -> see.").check(f"sehen{SEEING}", f"see{SEEING}")
    Rules("rule sehen -> dog.").check("sehen[INST thing, ARG1 person]", "dog[INST thing]")


def test_sharing_goes_by_the_predicates_as_the_rule_names_them():
    Rules("rule de/relation -> see.").check("sehen[INST event, ARG1 person]", "see[INST event]")


def test_later_relations_share_nothing():
    Rules("rule sehen[HD #h] -> see[HD #h], often[HD #h].").check(
        "sehen[INST event]", "see[HD #h, INST event], often[HD #h]"
    )


def test_a_feature_that_one_side_mentions_is_shared():
    Rules("rule essen -> feed[ARG1 animal].").check(
        "essen[ARG1 #x], pronoun[INST #x]", "feed[ARG1 #x & animal], pronoun[INST #x]"
    )


def test_a_feature_that_both_mention_is_not_shared():
    Rules("rule essen[ARG1 person] -> feed[ARG1 animal].").check("essen[ARG1 person]", "feed[ARG1 animal]")


def test_a_feature_whose_tag_is_a_value_on_the_other_side_is_not_shared():
    Rules("rule gefallen[ARG1 #x] -> like[ARG2 #x].").check("gefallen[ARG1 person, ARG2 thing]", "like[ARG2 person]")


def test_a_tag_of_the_target_side_alone_is_new_in_each_application():
    rules = Rules("rule essen -> eat[ARG2 #x], object[INST #x].")
    rules.check("essen, essen", "eat[ARG2 #a], object[INST #a], eat[ARG2 #b], object[INST #b]")


def test_with_copies_a_relation():
    rules = Rules("rule #v & sehen[ARG1 #x] => #v with [ARG2 #x], #v with [ARG2 thing]. rule sehen -> see.")
    rules.check(
        "sehen[ARG1 person, ARG2 event]",
        "see[HD #h, INST #e, ARG1 #x & person, ARG2 #x], see[HD #h, INST #e, ARG1 #x, ARG2 thing]",
    )


def test_a_copy_keeps_the_matched_predicate():
    rules = Rules("rule #v & motion => #v with [ARG2 thing]. rule rennen -> run.")
    rules.check("rennen[ARG1 person]", "run[ARG1 person, ARG2 thing]")


def test_with_changes_an_index_throughout_the_output_but_not_for_conditions():
    rules = Rules("rule hose[INST #x] -> trousers[INST #x with [NUM pl]]. rule sehen[ARG1 #x] if #x & [NUM sg] -> see.")
    rules.check(
        "hose[INST #x & thing & [NUM sg]], sehen[ARG1 #x], pronoun[INST #x]",
        "trousers[INST #x & thing & [NUM pl]], see[ARG1 #x], pronoun[INST #x]",
    )


def test_with_on_a_path():
    rules = Rules("rule #n & hose => #n with [INST.NUM pl]. rule hose -> trousers.")
    rules.check(
        "hose[INST #x & thing & [NUM sg]], pronoun[INST #x]", "trousers[INST #x & thing & [NUM pl]], pronoun[INST #x]"
    )


def test_with_in_reverse():
    rules = Rules("rule hose[INST #x & [NUM sg]] <=> trousers[INST #x with [NUM pl]].")
    german, english = (
        "hose[INST #x & thing & [NUM sg]], pronoun[INST #x]",
        "trousers[INST #x & thing & [NUM pl]], pronoun[INST #x]",
    )
    rules.check(german, english)
    rules.check(english, german, reverse=True)
    rules.check("trousers[INST [NUM sg]]", reverse=True)


def test_a_change_is_undone_for_the_next_result():
    rules = Rules("rule hose[INST #x] -> trousers[INST #x with [NUM pl]]. rule hose -> object.")
    rules.check("hose[INST [NUM sg]]", "trousers[INST [NUM pl]]", "object[INST [NUM sg]]")


def test_what_no_rule_touches_arrives_unchanged():
    rest = "[PAIRS < < #h, #x > >], main[BODY #t], qeq[HI #t, LO #h], pronoun[HD #h, INST #x & ~thing]"
    Rules("rule oft -> often.").check(f"oft{rest}", f"often{rest}")
