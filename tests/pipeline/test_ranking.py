"""A ranking model orders translations, within what selection allows."""

import json
import pickle

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import tfs
from tfs.cli import main
from tfs.ranking.model import Template

GRAMMAR = """
thing < top.
relation :: [INST thing].
sign :: [INDEX thing, RELS list].
sign = np | a | n.
entry() := [INDEX #x, RELS < [INST #x] >].
phrase modified: np[INDEX #x] -> a[INDEX #x], n[INDEX #x].
start phrase: np.

language de.
word große : relation = a & entry().
word Frau : relation = n & entry().  word Stadt : relation = n & entry().  word Pause : relation = n & entry().
word Bank geldbank : relation = n & entry() weight 1.
word Bank sitzbank : relation = n & entry().

language en.
word big : relation = a & entry().  word tall : relation = a & entry().  word long : relation = a & entry().
word woman : relation = n & entry().  word interval : relation = n & entry().
word city : relation = n & entry().  word town city : relation = n & entry().
word bank : relation = n & entry().  word bench : relation = n & entry().

transfer de <=> en.
rule große -> big.
rule große -> tall.
rule große[INST #x] if pause[INST #x] -> long.
rule frau -> woman.  rule stadt -> city.  rule pause -> interval.  rule geldbank -> bank.  rule sitzbank -> bench.
"""
TALL = (Template.TRANSFER_RULE, 0, "große>tall")
TALL_WOMAN = (Template.RULE_BESIDE, 0, "große>tall", "frau")
BENCH = (Template.SOURCE_TREE, 0, "sitzbank")
TOWN = (Template.TARGET_WORDS, 2, "big", "town")
PAIR = (Template.WORD_PAIR, 0, "frau", "tall")


@pytest.fixture(scope="module")
def grammar():
    return tfs.loads(GRAMMAR)


def translations(grammar, weights, text):
    return list(tfs.Translator.of(grammar.with_model(weights and tfs.Model(weights))).translations(text))


@pytest.mark.parametrize(
    ("feature", "text", "best"),
    [
        (TALL, "große Stadt", "tall city"),
        (TALL_WOMAN, "große Frau", "tall woman"),
        (TALL_WOMAN, "große Stadt", "big city"),
        (BENCH, "große Bank", "big bench"),
        (TOWN, "große Stadt", "big town"),
        (PAIR, "große Frau", "tall woman"),
        (TALL, "große Pause", "long interval"),
    ],
)
def test_each_kind_of_feature_can_decide(grammar, feature, text, best):
    assert translations(grammar, {feature: 5.0}, text)[0] == best


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.fixed_dictionaries(dict.fromkeys([TALL, TALL_WOMAN, BENCH, TOWN, PAIR], st.floats(-5, 5))),
    st.sampled_from(["große Stadt", "große Frau", "große Bank", "große Pause"]),
)
def test_a_model_changes_only_the_order(grammar, weights, text):
    ranked = translations(grammar, weights, text)
    assert sorted(ranked) == sorted(translations(grammar, None, text))
    [best] = ranked[0].segments
    assert all(best.score >= rival.score for rival in best.rivals)
    learnt = sum(weights.get(feature, 0) * value for feature, value in best.features.items())
    assert best.score == pytest.approx(best.parse.score + best.sentence.score + learnt)


def test_a_priority_beats_the_model():
    grammar = tfs.loads(GRAMMAR.replace("-> big.", "-> big priority 1."))
    assert translations(grammar, {TALL: 50.0}, "große Frau") == ["big woman"]


def test_a_model_survives_an_edit_of_the_grammar():
    grammar = tfs.loads("\n\n" + GRAMMAR.replace("rule große -> tall", "rule renamed: große -> tall"))
    assert translations(grammar, {TALL: 5.0}, "große Frau")[0] == "tall woman"


def test_a_pickled_translator_keeps_its_model(grammar):
    translator = pickle.loads(pickle.dumps(tfs.Translator.of(grammar.with_model(tfs.Model({TALL: 5.0})))))
    assert next(translator.translations("große Frau")) == "tall woman"


def test_why_names_the_features_and_the_rule_that_the_model_chose(grammar):
    ranked = grammar.with_model(tfs.Model({TALL_WOMAN: 1.5, TALL: -0.5}))
    for expect in (None, "big woman"):
        [account] = ranked.why("große Frau", expect=expect).accounts
        assert (account.preference.winner, account.preference.loser) == ("tall woman", "big woman")
        assert list(map(str, account.preference.factors)) == [
            "+1.50  the winner has the transfer rule große -> tall beside frau",
            "-0.50  the winner has the transfer rule große -> tall",
        ]
    assert "tall" in ranked.why("große Frau").accounts[0].target


def test_training_prefers_the_human_translations(grammar, tmp_path):
    pytest.importorskip("scipy")
    pairs = {"große Frau": "tall woman", "große Stadt": "big town", "große Bank": "big bench"}
    lines = [json.dumps({"input": text, "accept": [wanted]}) for text, wanted in pairs.items()]
    (tmp_path / "pairs.jsonl").write_text("\n".join(lines * 10), encoding="utf-8")
    (tmp_path / "back.tsv").write_text("".join(f"{en}\t{de}\n" for de, en in pairs.items()), encoding="utf-8")
    model = tfs.train(grammar, tmp_path / "pairs.jsonl", held_aside=0).model
    rule, wording, reading = (translations(grammar, model.weights, text)[0] for text in pairs)
    assert (rule, wording, reading.split()[-1]) == ("tall woman", "big town", "bench")
    assert "3 inputs translated" in str(tfs.train(grammar, tmp_path / "back.tsv", swap=True, held_aside=0).report)


def test_the_command_takes_a_model_and_gives_scores(tmp_path):
    (tmp_path / "g.tfs").write_text(GRAMMAR, encoding="utf-8")
    tfs.Model({TALL: 1.5}).write(tmp_path / "m.mem")
    arguments = ["translate", "-g", str(tmp_path / "g.tfs"), "--json", "--all", "große Frau", "--model"]
    record = json.loads(CliRunner().invoke(main, [*arguments, str(tmp_path / "m.mem")]).stdout)
    assert (record["results"], record["scores"]) == (["tall woman", "big woman"], [1.5, 0])
    assert json.loads(CliRunner().invoke(main, [*arguments, "none"]).stdout)["results"][0] == "big woman"


@pytest.mark.slow
def test_a_users_file_has_the_bundled_model_which_spares_the_users_rules():
    own = """use "grammar/de".  use "grammar/en".
        language en.  word flick : noun = countable(info_medium) as regular_noun.
        transfer de <=> en.  rule film -> flick.
        use "transfer/de-en"."""
    assert tfs.translate("Er kaufte den Film.") == "He bought the movie."
    assert next(tfs.Translator.of(tfs.loads(own)).translations("Er kaufte den Film.")) == "He bought the flick."
