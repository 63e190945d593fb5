import json
from pathlib import Path

import pytest

TOY = str(Path(__file__).parents[1] / "translate/toy.tfs")


@pytest.fixture
def translate(run):
    return lambda *arguments, **options: run("translate", *arguments, grammar=TOY, **options)


def test_a_failure_does_not_stop_the_other_inputs(translate):
    result = translate(stdin="Hund miaut\nZora bellt\n")
    assert (result.exit_code, result.stdout) == (1, "Zora barks\n")
    assert ':1:6: error: parsing failed: unknown word "miaut"' in result.stderr
    assert 'guessed at the unknown word "Zora"' in result.stderr


def test_json_marks_a_partial_result(translate):
    result = translate("--json", "--partial", "Zora gähnt")
    record = json.loads(result.stdout)
    assert (record["results"], record["complete"], record["guessed"]) == (["Zora … [gähnt]"], [False], [["Zora"]])
    assert result.exit_code == 1
    assert "no rule translates gähnt" in record["error"]


def test_only_a_dialogue_chains_the_inputs(translate):
    assert translate("Hund", "er bellt").stdout == "dog\nhe barks\n"
    assert translate("--dialogue", "Hund", "er bellt").stdout == "dog\nit barks\n"


def test_trace_shows_each_stage(translate):
    stages = [line.split(":")[0].strip() for line in translate("--trace", "Hund").stderr.splitlines()]
    assert stages == ["text", "parse", "source", "transfer", "target", "sentence"]


@pytest.mark.parametrize("wrong", ["--context=mood", "--context=mood=glad", "--context=colour=red", "--to=fr"])
def test_a_wrong_call(translate, wrong):
    result = translate(wrong, "Hund")
    assert (result.exit_code, result.stdout) == (2, "")


def test_tdl_grammars_exchange_mrss_with_the_rules(run):
    config = str(Path(__file__).parents[2] / "examples/tdl/config.tdl")
    Path("swap.tfs").write_text(
        """use "hierarchy/mrs".
        the_q, _sleep_v_1 : relation.
        language aa.  _cat_n_1 : relation.
        language bb.  _mouse_n_1 : relation.
        transfer aa <=> bb.  rule _cat_n_1 <=> _mouse_n_1.""",
        encoding="utf-8",
    )
    result = run("translate", "--parser", config, "--generator", config, "the cats will sleep", grammar="swap.tfs")
    assert result.stdout.lower() == "the mice will sleep\n", result.stderr


@pytest.mark.parametrize("strategy", ["signs", "dependence"])
def test_a_recursive_strategy_takes_the_context_and_traces_its_heads(translate, strategy):
    result = translate("--strategy", strategy, "--json", "--trace", "--context", "mood=upset", "Hund bellt")
    record = json.loads(result.stdout)
    assert record["results"] == ["cur barks"]
    assert any(line.startswith("recursion:") and "hund -> cur" in line for line in record["trace"][0])


def test_tau_applies_the_transfer_rules_unless_the_grammar_has_a_relation_tau(run):
    assert run("tau", "--format", "text", "Hund bellt", grammar=TOY).stdout == "dog barks\n"
    Path("own.tfs").write_text(Path(TOY).read_text(encoding="utf-8") + "tau(_) := < cat >.", encoding="utf-8")
    assert run("tau", "--format", "tfs", "Hund bellt", grammar="own.tfs").stdout == "< cat >.\n"
