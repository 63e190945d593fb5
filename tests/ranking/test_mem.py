"""Reading and writing `.mem` files, and the model that a TDL grammar's configuration names."""

import pickle
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tfs
from tfs.errors import Source
from tfs.ranking.mem import parse_model

MODEL = r""":begin :model 2.
*feature-grandparenting* := 1.
:begin :features 3.
(0) [1 (0) Noun_LE "ice ] \"cream"] -0.5 {3 1 1 1} [0 1]
(1) [1 (1) ^ clause np vp] 1.25e-1 {1 1 1 1} [0 1]
(2) [10 (2) "the" det noun] 2 {1 1 1 1} [0 1]
:end :features.
:end :model.
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\n\n"])
def test_a_model_of_the_lkb_is_read_however_it_was_saved(tmp_path, encoding, line_end):
    (tmp_path / "a.mem").write_bytes(MODEL.replace("\n", line_end).encode(encoding))
    assert tfs.Model.read(tmp_path / "a.mem").weights == {
        (1, 0, "noun_le", '"ice ] "cream"'): -0.5,
        (1, 1, "^", "clause", "np", "vp"): 0.125,
        (10, 2, '"the"', "det", "noun"): 2,
    }


symbols = st.text('a "\\][{}();:\n\tü', min_size=1, max_size=5)
features = st.builds(lambda size, row: (102, size, *row), st.integers(0, 3), st.lists(symbols, max_size=3))


@given(st.dictionaries(features, st.floats(allow_nan=False, allow_infinity=False), max_size=3))
def test_a_written_model_reads_back(tmp_path_factory, weights):
    path = tmp_path_factory.getbasetemp() / "written.mem"
    tfs.Model(weights).write(path)
    assert tfs.Model.read(path).weights == weights


@pytest.mark.parametrize(
    ("old", "new", "place", "message"),
    [
        ("1.25e-1", "nan", "5:28", "no finite number"),
        ("1.25e-1", "1,25", "5:28", "no finite number"),
        ("np vp]", "np vp", "5:1", "no line of a ranking model"),
        ("(1) ^", "(4) ^", "5:12", "lacks an ancestor"),
        ('"the"', '"the', "6:13", "never closed"),
        (":end :features.\n:end :model.\n", "", "6:46", "cut off"),
        (MODEL, "import os", "1:1", "no line of a ranking model"),
        (MODEL, "", "1:1", "holds no ranking model"),
    ],
)
def test_a_damaged_model_is_an_error_with_its_line(old, new, place, message):
    with pytest.raises(tfs.ReadError, match=f"a.mem:{place}: error: .*{message}"):
        parse_model(Source("a.mem", MODEL.replace(old, new)))


def configured(tmp_path, setting, model):
    shutil.copytree(Path(__file__).parents[2] / "examples/tdl", tmp_path, dirs_exist_ok=True)
    with (tmp_path / "config.tdl").open("a") as config:
        config.write(setting)
    if model:
        (tmp_path / "a.mem").write_text(model)
    return tfs.load(tmp_path / "config.tdl")


@pytest.mark.parametrize("setting", ['maxent-model := "a.mem".', "maxent-model := a.mem.s\n"])
def test_the_model_of_a_configuration_is_used_and_pickled(tmp_path, setting):
    grammar = configured(tmp_path, setting, "(0) [101 (0) the] 1.5")
    parse = next(grammar.parse("the cat slept"))
    assert parse.score == parse.tree.weight == 1.5
    assert next(grammar.generate(parse.semantics)).score == pytest.approx(1.5, abs=0.1)
    assert next(grammar.with_model(None).parse("the cat slept")).score < 0
    stored = pickle.dumps(grammar)
    assert next(pickle.loads(stored).parse("the cat slept")).score == 1.5


def test_a_missing_model_is_said_once_and_a_damaged_one_is_an_error(tmp_path, caplog):
    grammar = configured(tmp_path, 'maxent-model := "a.mem".', None)
    assert next(grammar.parse("the cat slept"))
    assert caplog.text.count("a.mem is missing") == 1
    with pytest.raises(tfs.GrammarError, match=r"a\.mem:1:21"):
        configured(tmp_path, 'maxent-model := "a.mem".', "(0) [1 (0) det the] x").parse("the cat slept")


def test_a_model_has_a_size_limit_of_its_own(tmp_path):
    (tmp_path / "a.mem").write_text(MODEL)
    assert tfs.loads("a < top.", limits=tfs.Limits(file_size=50)).with_model(tmp_path / "a.mem")
    with pytest.raises(tfs.ReadError, match="model_size"):
        tfs.loads("a < top.", limits=tfs.Limits(model_size=50)).with_model(tmp_path / "a.mem")
