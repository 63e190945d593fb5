import json
import re
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples/ud"
ACTIVE, TREEBANK = str(EXAMPLES / "active.tfs"), (EXAMPLES / "sentences.conllu").read_text(encoding="utf-8")
SENTENCES = [f"{sentence}\n\n" for sentence in TREEBANK.strip().split("\n\n")]


def test_a_bad_sentence_is_named_by_its_line_and_costs_no_other(run):
    result = run("transfer", grammar="hierarchy/ud", stdin="\n" + TREEBANK.replace("\t6\tadvmod", "\t60\tadvmod"))
    assert (result.exit_code, result.stdout) == (1, TREEBANK.replace(SENTENCES[1], ""))
    assert result.stderr.startswith("<stdin>:14:21: error: the head 60 is no word of this sentence")


def test_a_faulty_first_line_does_not_hide_the_format(run):
    result = run("transfer", grammar="hierarchy/ud", stdin="My treebank\n\n" + TREEBANK + "1\tGo\t_\t_\n")
    assert result.stdout == TREEBANK
    assert re.findall(r"<stdin>:(\d+)", result.stderr) == ["1", str(TREEBANK.count("\n") + 3)]


def test_a_file_that_is_given_as_an_input_gets_a_hint(run):
    assert "put --input before it" in run("transfer", str(EXAMPLES / "sentences.conllu"), grammar=ACTIVE).stderr


def test_a_search_warns_of_a_tag_in_quotes(run):
    result = run("search", 'nsubj[GOV [UPOS "VERB"]]', "--count", grammar="hierarchy/ud", stdin=TREEBANK)
    assert "hint: write verb, without quotes" in result.stderr


def test_check_warns_of_a_rule_that_asks_for_a_word_without_its_edge(run, tmp_path):
    rules = tmp_path / "words.tfs"
    rules.write_text('use "hierarchy/ud".  rule #w & [UPOS pron] => #w with [UPOS noun].')
    assert "reach a word through its edge" in run("check", grammar=str(rules)).stderr


def test_json_has_one_line_for_each_sentence(run):
    lines = run("transfer", "--json", grammar="hierarchy/ud", stdin=TREEBANK).stdout.splitlines()
    assert [json.loads(line)["results"][0] + "\n" for line in lines] == SENTENCES


def test_why_names_the_words_and_shows_the_result_as_a_table(run):
    output = run("why", grammar=ACTIVE, stdin=SENTENCES[1]).stdout
    assert "result:\n# sent_id = 2\n# text = Then two neighbours painted the old fence.\n" in output
    assert "case(by-7) => obj(fence-4), nsubj(neighbours-9)" in output


def test_why_compares_with_an_expected_table(run):
    active = run("transfer", SENTENCES[1], grammar=ACTIVE).stdout
    assert run("why", SENTENCES[1], "--expect", active, grammar=ACTIVE).exit_code == 0
    other = run("why", SENTENCES[1], "--expect", active.replace("Mood=Ind", "Mood=Sub"), grammar=ACTIVE)
    assert "is expected to be sub, but is ind" in other.stdout


def test_why_and_test_report_a_result_that_is_no_tree(run):
    rule = "rule #edge & nsubj[GOV #verb, DEP #noun] => #edge, obj[GOV #verb, DEP #noun]."
    Path("loose.tfs").write_text(f'use "hierarchy/ud".  {rule}', encoding="utf-8")
    Path("suite.conllu").write_text(SENTENCES[0], encoding="utf-8")
    assert "transfer failed: the result is no tree" in run("why", SENTENCES[0], grammar="loose.tfs").stdout
    run("test", "--examples", "0", "--suite", "suite.conllu", "--save", "run.json", grammar="hierarchy/ud")
    later = run("test", "--examples", "0", "--suite", "suite.conllu", "--against", "run.json", grammar="loose.tfs")
    assert (later.exit_code, "the result is no tree" in later.stdout) == (1, True)


@pytest.mark.slow
def test_jobs_give_the_same_treebank(run):
    alone = run("transfer", grammar=ACTIVE, stdin=TREEBANK).stdout
    assert run("transfer", "--jobs", "2", grammar=ACTIVE, stdin=TREEBANK).stdout == alone != TREEBANK
