"""Passes and stages."""

import tfs
from tests.transfer.toy import TYPES, Rules


def test_the_monolingual_pass_comes_first_wherever_it_is_written():
    Rules("rule hund -> dog. rule katze -> cat. rule hund => katze.").check("hund", "cat")


def test_output_is_not_matched_again():
    Rules("rule not => not, maybe[HD #h]. rule hund => katze. rule katze => hund. rule katze -> cat.").check(
        "hund", "cat"
    )
    Rules("rule not[HD #h] => not[HD #h], not[HD #h].").check("not", "not[HD #h], not[HD #h]")


def test_stages_of_one_name_are_one_and_run_in_order_of_first_mention():
    rules = Rules(
        "stage a. rule hund => katze. stage b. rule katze -> cat. stage a. rule katze => ding. rule bank => katze."
    )
    rules.check("hund, bank", "cat, cat")


def test_stages_keep_their_order_in_reverse():
    rules = Rules("rule not <=> maybe. stage late. rule main <=> not.")
    rules.check("maybe", "main", reverse=True)


def test_a_stage_in_the_target_language():
    Rules("rule hund -> dog. stage style in en. rule dog => hound.").check("hund", "hound")


def test_monolingual_rules_run_one_way_and_the_way_back_has_its_own():
    rules = Rules("rule not => maybe. rule hund <=> dog. transfer en <=> de. rule hound => dog. rule cat <=> katze.")
    rules.check("not, hound, cat", "not, hund, katze", reverse=True)
    rules.check("not, hund, katze", "maybe, dog, cat")


def test_shared_relations_pass_through_and_those_of_the_source_language_do_not():
    Rules("").check("pronoun, not", "pronoun, not")
    Rules("").check("pronoun, hund")


def test_a_used_file_starts_outside_any_language_but_in_its_user_s_stage(tmp_path):
    (tmp_path / "more.tfs").write_text("gadget : noun. rule dog => gadget.", encoding="utf-8")
    text = f'{TYPES} transfer de <=> en. rule hund -> dog. stage style in en. use "more".'
    (tmp_path / "main.tfs").write_text(text, encoding="utf-8")
    grammar = tfs.load(tmp_path / "main.tfs")
    assert [result.target for result in grammar.transfer("< hund >")] == [grammar.read("< gadget >")]
    assert next(grammar.transfer("< gadget >", reverse=True)).complete
