"""`tfs train` learns a tagger, in both notations, and `--prune` uses it."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import tfs
from tfs.cli.parse import parse as parse_command
from tfs.grammar.tagging.pruning import Pruner

pytest.importorskip("scipy")

GRAMMAR = """
s | w.
word the = w.  word they = w.  word old = w.
word walk stroll = w.  word walk go = w.  word walk never = w.  word "they walk" idiom = w.
phrase pair: s -> w, w.
start sentence: s.  start single: w.
"""
TREES = {
    "the walk": '(pair (the "the") (stroll "walk"))',
    "They walk": '(pair (they "They") (go "walk"))',
    "old walk": '(pair (missing "old") (stroll "walk"))',
}


def training(grammar, trees, folder, held_aside=0):
    lines = [json.dumps({"input": text, "derivation": tree}) for text, tree in trees.items()]
    (folder / "trees.jsonl").write_text("\n".join(lines))
    return tfs.train(grammar, folder / "trees.jsonl", held_aside=held_aside)


def trained(grammar, trees, folder):
    """So few trees give only mild thresholds, so the model gets a strict one."""
    pruner = Pruner.from_weights(training(grammar, trees, folder).model.weights)
    tfs.Model(pruner._replace(thresholds=[0.1], border_thresholds=[0.05]).weights()).write(folder / "model.mem")
    return folder / "model.mem"


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return trained(tfs.loads(GRAMMAR), TREES, tmp_path_factory.mktemp("tagger"))


def last_words(grammar, sentence):
    return sorted([*parse.tree.walk()][-1].name for parse in grammar.parse(sentence, prune=True))


def test_the_context_decides_which_words_are_kept(model):
    grammar = tfs.loads(GRAMMAR).with_model(model)
    assert last_words(grammar, "the walk") == ["stroll"]
    assert last_words(grammar, "They walk") == ["go"]


def test_a_tree_with_an_unknown_entry_is_learnt_from(model):
    assert Pruner.from_weights(tfs.Model.read(model).weights).tagger.clues["-1:old"]["bare:stroll"] > 0


def test_a_new_entry_is_kept_but_not_one_that_training_saw_lose(model):
    grammar = tfs.loads(GRAMMAR + "word walk path = w.").with_model(model)
    assert last_words(grammar, "the walk") == ["path", "stroll"]


@pytest.mark.slow
def test_the_thresholds_spare_the_right_words_that_were_held_aside(tmp_path):
    trees = {f"{first}{' ' * spaces}walk": TREES["the walk"] for first in ("the", "The") for spaces in range(1, 121)}
    found = training(tfs.loads(GRAMMAR), trees, tmp_path, held_aside=0.6)
    assert Pruner.from_weights(found.model.weights).thresholds == [0.02, 0.0002]
    assert found.report.findings[-1].endswith("pruning keeps 100.0%, and 50.0% of all words")


def test_a_rule_is_barred_where_the_trees_never_have_it(tmp_path):
    text = "s < top.  word a = s.  word b = s.  phrase one: s -> s, s.  phrase two: s -> s, s.  start sentence: s."
    trees = {f"a{' ' * n}b": '(one (a "a") (b "b"))' for n in range(1, 40)}
    trees |= {f"b{' ' * n}a": '(two (b "b") (a "a"))' for n in range(1, 40)}
    grammar = tfs.loads(text).with_model(trained(tfs.loads(text), trees, tmp_path))
    assert [[parse.tree.name for parse in grammar.parse(one, prune=True)] for one in ("a b", "b a")] == [
        ["one"],
        ["two"],
    ]


def test_the_command_prunes_and_refuses_to_without_a_model(model, tmp_path):
    (tmp_path / "g.tfs").write_text(GRAMMAR)
    arguments = ["-g", str(tmp_path / "g.tfs"), "--prune", "--all", "--format", "tree", "the walk"]
    assert CliRunner().invoke(parse_command, [*arguments, "--model", str(model)]).stdout.strip() == TREES["the walk"]
    assert "pruning needs a model" in str(CliRunner().invoke(parse_command, arguments).exception)


def test_a_tdl_grammar_is_pruned_by_its_chains_of_lexical_rules(tmp_path):
    grammar = tfs.load(Path(__file__).parents[2] / "examples/tdl/config.tdl")
    trees = {text: next(grammar.parse(text)).to_udf() for text in ("the cat slept", "the fly stopped")}
    ranked = grammar.with_model(trained(grammar, trees, tmp_path))
    for text in trees:
        whole, pruned = ranked.parse(text), ranked.parse(text, prune=True)
        charts = [parses.workings() for parses in (pruned, whole)]
        assert str(next(pruned)) == str(next(whole)) == str(next(grammar.parse(text)))
        fewer, more = (sum(map(len, chart.cells.values())) for chart in charts)
        assert fewer < more
