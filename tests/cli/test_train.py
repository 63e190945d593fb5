"""`tfs train` on treebanks of the example grammars."""

import gzip
import json
import lzma
import shutil
from itertools import product
from pathlib import Path

import pytest

import tfs
from tfs.training import optimiser

EXAMPLES = Path(__file__).parents[2] / "examples"
ENGLISH = str(EXAMPLES / "grammar/english.tfs")
NOUNS = ["dog", "fox", "mouse"]


def attachment(tree):
    return "verb" if "verb_pp" in str(tree) else "noun"


@pytest.fixture(scope="module")
def english():
    return tfs.load(ENGLISH)


@pytest.fixture(scope="module")
def treebank(english):
    """The grammar's weight attaches every phrase to the noun. In the treebank, one chases in a place."""
    lines = []
    for one, other, (verb, site) in product(NOUNS, NOUNS, [("chases", "verb"), ("watches", "noun")]):
        text = f"The {one} {verb} the {other} in the park."
        [parse] = [parse for parse in english.parse(text) if attachment(parse) == site]
        lines.append(json.dumps({"input": text, "derivation": parse.to_udf() if one == "dog" else str(parse)}) + "\n")
    return "".join(lines)


@pytest.fixture
def train(run):
    def invoke(content, *options):
        Path("trees").write_bytes(content if isinstance(content, bytes) else content.encode())
        return run("train", "-o", "model.mem", *options, "trees", grammar=ENGLISH)

    return invoke


def test_a_trained_model_ranks_new_sentences_as_the_treebank_does(run, train, treebank):
    result = train(treebank, "--held-aside", "20")
    assert result.exit_code == 0
    assert "trees: 18 counted, and 18 of them set against other readings" in result.stdout
    assert "the gold tree is first for 5 (100.0%)" in result.stdout
    sentences = ["The old dog chases a mouse in the city.", "The old dog watches a mouse in the city."]
    for options, sites in ([], ["noun", "noun"]), (["--model", "model.mem"], ["verb", "noun"]):
        found = [run("parse", "--format", "tree", *options, text, grammar=ENGLISH).stdout for text in sentences]
        assert list(map(attachment, found)) == sites


@pytest.mark.slow
@pytest.mark.parametrize("compress", [gzip.compress, lzma.compress])
def test_a_compressed_file_gives_the_same_model_and_a_damaged_one_an_error(train, treebank, compress):
    train(treebank)
    plain = Path("model.mem").read_text()
    data = compress(treebank.encode())
    assert (train(data).exit_code, Path("model.mem").read_text()) == (0, plain)
    result = train(data[:-30])
    assert (result.exit_code, Path("model.mem").read_text()) == (2, plain)
    assert result.stderr.startswith("error: cannot read trees: ")


@pytest.mark.slow
def test_workers_give_the_same_model(train, treebank):
    train(treebank, "--seed", "7")
    alone = Path("model.mem").read_text()
    assert (train(treebank, "--seed", "7", "--jobs", "2").exit_code, Path("model.mem").read_text()) == (0, alone)


def test_what_cannot_be_used_is_counted_by_its_cause(train, treebank):
    first = treebank.splitlines()[0]
    gold = json.loads(first)
    odd = [
        gold,
        {"input": "Dogs bark."},
        {**gold, "derivation": "(clause (dog"},
        {**gold, "derivation": gold["derivation"].replace(" park ", " garden ")},
        {**gold, "derivation": '(s (x "y"))'},
        {**gold, "input": "barks the"},
        {**gold, "input": "dog " * 21},
        {**gold, "input": "The dog barks" + " in the park" * 5},
        {**gold, "derivation": "(clause " * 300 + '(dog "dog")' + ")" * 300},
    ]
    result = train("\n".join([first, "{oops", *map(json.dumps, odd)]), "--limit", "training_edges=60")
    assert result.stderr.splitlines() == [
        "trees:2: warning: the line is not JSON, from column 2 on",
        'trees:4: warning: the line needs a tree as its "derivation", or a list of translations as its "accept"',
        "trees:5: warning: at character 9 of the derivation, this bracket is not closed",
    ]
    assert {" ".join(line.split()) for line in result.stdout.splitlines() if "(first at" in line} == {
        "3 the line cannot be read (first at trees:2)",
        "1 the same sentence has had the same tree before (first at trees:3)",
        "1 only counted: the tree has a rule or an entry that the grammar lacks (first at trees:6)",
        "1 the grammar has none of the tree's rules and entries (first at trees:7)",
        "1 only counted: the sentence has no parse (first at trees:8)",
        "1 only counted: the sentence is longer than the limit training_words=20 (first at trees:9)",
        "1 only counted: parsing reached the limit training_edges=60 (first at trees:10)",
        "1 the tree is more than 200 levels deep (first at trees:11)",
    }


@pytest.mark.parametrize("content", ["", "[1]\n", '{"input": "x", "derivation": "(s (x \\"y\\"))"}'])
def test_no_model_is_written_without_an_example(train, content):
    result = train(content)
    assert (result.exit_code, Path("model.mem").exists()) == (2, False)
    assert result.stderr.startswith("error: there is no example to learn from")


@pytest.mark.parametrize(
    ("output", "message"),
    [("trees", "reads this file"), ("rules.tfs", "not a ranking model"), ("no/m", "no such folder"), (".", "a folder")],
)
def test_an_unfit_output_is_refused(train, treebank, output, message):
    result = train(treebank, "-o", output)
    assert (result.exit_code, Path("trees").read_text()) == (2, treebank)
    assert message in result.stderr


def test_without_scipy_the_message_names_the_extra(train, treebank, monkeypatch):
    monkeypatch.setattr(optimiser, "find_spec", lambda name: None)
    result = train(treebank)
    assert (result.exit_code, "pip install 'tfs-transfer[train]'" in result.stderr) == (2, True)


def test_a_profile_gives_its_preferred_trees(run, english):
    texts = [f"The {noun} chases the fox in the park." for noun in NOUNS] + ["The dog barks.", "The dog the."]
    Path("suite.txt").write_text("\n".join(texts))
    run("test", "--suite", "suite.txt", "--profile", "gold", grammar=ENGLISH)
    with open("gold/relations", "a") as schema:
        schema.write("\npreference:\n  parse-id :integer :key\n  t-version :integer\n  result-id :integer\n")
    Path("gold/preference").write_text("1@1@1\n2@1@0\n2@2@1\n")
    training = tfs.train(english, "gold", held_aside=0)
    assert training.report.findings[0] == "trees: 3 counted, and 2 of them set against other readings"
    assert training.report.omitted == {"no reading of the item was chosen": 1, "the item has no tree": 1}
    assert attachment(next(english.with_model(training.model).parse(texts[2]))) == "verb"


@pytest.mark.slow
def test_a_tdl_grammar_is_trained_again_into_the_model_that_its_configuration_names(run):
    shutil.copytree(EXAMPLES / "tdl", "tdl")
    english = Path("tdl/english.tdl").read_text()
    rival = 'jazz-cat := noun-lexeme & [ STEM < "cat" >, KEY.PRED "_cat_n_2_rel" ].\n'
    Path("tdl/english.tdl").write_text(english.replace("kitty   :=", rival + "kitty :="))
    text = "The cat slept."
    last = [*tfs.load("tdl/config.tdl").parse(text)][-1]
    Path("trees").write_text(json.dumps({"input": text, "derivation": last.to_udf().upper()}))
    assert str(next(tfs.load("tdl/config.tdl").parse(text))) != str(last)
    with open("tdl/config.tdl", "a") as config:
        config.write('maxent-model := "own.mem".\n')
    for _ in range(2):
        assert run("train", "-o", "tdl/own.mem", "trees", grammar="tdl/config.tdl").exit_code == 0
        assert str(next(tfs.load("tdl/config.tdl").parse(text))) == str(last)
