import io
import json

import conllu
import pytest
from click.testing import CliRunner

import tfs
from tfs.cli import main

PATTERNS = [
    ('nsubj[GOV [UPOS verb], DEP [LEMMA "Hund"]]', ["Hund sieht", "Hunde bellen"]),
    ("nsubj", ["Hund sieht", "Kim gesehen", "Hunde bellen"]),
    ("nsubj:pass", ["Kim gesehen"]),
    ("#r & nsubj unless #r & nsubj:pass", ["Hund sieht", "Hunde bellen"]),
    ("obl:when", ["Gestern gesehen"]),
    ("nsubj[DEP [CASE nom]]", ["Hund sieht", "Hunde bellen"]),
    ("nsubj[DEP ~[CASE nom]]", ["Kim gesehen"]),
    ("[UPOS noun]", ["Hund", "Katzen", "Hunde"]),
    ("#n & [UPOS noun] if nsubj[DEP #n] unless det[GOV #n]", ["Hunde"]),
    ("nsubj[GOV #v] unless obj[GOV #v]", ["Kim gesehen", "Hunde bellen"]),
    ("dependency[GOV #v & [UPOS verb], DEP #d] if #d & after(#v)", ["sieht Katzen"]),
    ("nsubj[GOV.NUMBER #a, DEP.NUMBER #b & sing] where subsumes(#a, #b)", ["Hund sieht"]),
    ('obj[DEP.MISC < "SpaceAfter=No" >]', ["sieht Katzen"]),
    ('nsubj[DEP.OTHER-FEATS < "Style=Coll" >]', ["Kim gesehen"]),
    ('enhanced[LABEL "nsubj:pass"]', ["Kim gesehen"]),
    ("root[DEP.ROW 2]", ["bellen"]),
    ('[FORM "Kim"] ; [LEMMA "Katze"]', ["Katzen", "Kim"]),
    ("#a & [UPOS noun] if nsubj[DEP ~#a]", ["Katzen"]),
]


@pytest.fixture
def run(tmp_path, monkeypatch, treebank):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "de.conllu").write_text(treebank, encoding="utf-8")

    def invoke(*arguments, stdin=None):
        return CliRunner().invoke(main, ["search", "-g", "hierarchy/ud", *arguments], stdin, catch_exceptions=False)

    return invoke


@pytest.mark.parametrize(("pattern", "words"), PATTERNS)
def test_an_excerpt_has_the_matches_of_the_whole_sentence(ud, run, treebank, pattern, words):
    sentences = [ud.read(text) for text in treebank.split("\n\n")[:-1]]
    assert [" ".join(match.words) for match in ud.search(pattern, sentences)] == words
    records = map(json.loads, run(pattern, "--json", "de.conllu").stdout.splitlines())
    assert [" ".join(found) for record in records for found in record["words"]] == words


def test_a_constraint_of_the_user_s_is_applied_to_the_whole_word(treebank):
    g, errors = tfs.loads('use "hierarchy/ud".  obj :: [DEP.CASE dat].'), []
    assert [match.sentence_id for match in g.search("nsubj", treebank, on_error=errors.append)] == ["s2", "s3"]
    assert "breaks a constraint" in str(errors[0])


def test_a_corpus_is_a_path_a_file_a_text_or_sentences(ud, run, treebank, tmp_path):
    for corpus in ("de.conllu", [tmp_path / "de.conllu"], io.StringIO(treebank), conllu.parse(treebank)):
        assert [match.sentence_id for match in ud.search("nsubj[DEP.CASE nom]", corpus)] == ["s1", "s3"]
    with pytest.raises(FileNotFoundError):
        list(ud.search("nsubj", "missing.conllu"))


def test_each_match_is_printed_with_its_place(run):
    result = run("nsubj[DEP.CASE nom]", "-i", "de.conllu")
    assert result.stdout == "de.conllu:1: s1: 2/Hund 3/sieht\nde.conllu:13: s3: 1/Hunde 2/bellen\n"
    assert result.exit_code == 0


@pytest.mark.parametrize(
    ("arguments", "output"),
    [
        (["nsubj", "--count"], "3\n"),
        (["iobj", "--count"], "0\n"),
        (["[UPOS noun]", "--count", "--whole"], "2\n"),
        (["nsubj[GOV #v]", "--by", "#v.LEMMA"], "2\tsehen\n1\tbellen\n"),
        (["#r & nsubj", "--by", "r,DEP.CASE"], "2\tnsubj\tnom\n1\tnsubj:pass\t_\n"),
        (["#r & obl", "--by", "#r", "--by", "DEP"], "1\tobl:when\tGestern\n"),
        (["obj", "--by", "DEP.MISC", "--json"], '{"count": 1, "values": {"DEP.MISC": "SpaceAfter=No"}}\n'),
    ],
)
def test_counts(run, treebank, arguments, output):
    result = run(*arguments, stdin=treebank)
    assert (result.stdout, result.exit_code) == (output, 0)


def test_matching_sentences_are_printed_as_they_were_written(run, treebank):
    assert run("dependency", "--whole", "de.conllu").stdout == treebank
    assert run("aux", "--whole", "de.conllu").stdout == treebank.split("\n\n")[1] + "\n\n"


@pytest.mark.parametrize("workers", [[], pytest.param(["--jobs", "2"], marks=pytest.mark.slow)])
def test_a_bad_sentence_is_named_by_its_line_and_costs_no_other(run, treebank, workers):
    result = run("nsubj", "--by", "DEP.LEMMA", *workers, stdin=treebank.replace("4\taux", "9\taux"))
    assert (result.stdout, result.exit_code) == ("2\tHund\n", 1)
    assert result.stderr.startswith("<stdin>:9:")


def test_json_has_a_line_for_each_input(run, treebank):
    result = run("obj[DEP #o]", "--json", stdin=treebank.replace("4\taux", "9\taux"))
    first, second, third = map(json.loads, result.stdout.splitlines())
    assert (first["results"], first["ids"], first["tags"]) == (["3/sieht 4/Katzen"], [[3, 4]], [{"#o": "Katzen"}])
    assert "the head 9" in second["error"]
    assert (third["id"], third["line"], third["results"], third["error"]) == ("s3", 13, [], None)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nsubj[DEP.LEMMA Hund]"], 'write the string as "Hund"'),
        (["nsubj", "--by", "LEMMA"], "did you mean GOV.LEMMA or DEP.LEMMA?"),
        (["nsubj[GOV #v]", "--by", "#w"], "the pattern has #v"),
        (["nsubj", "missing.conllu"], "there is no file missing.conllu"),
    ],
)
def test_a_wrong_call_gets_a_hint(run, arguments, words):
    result = run(*arguments)
    assert result.exit_code == 2
    assert words in result.stderr


def test_a_tag_in_quotes_gets_a_warning(run):
    result = run('nsubj[GOV.UPOS "VERB", DEP.LEMMA "Hund"]', "--count", "de.conllu")
    assert (result.stdout, result.stderr.count("warning")) == ("0\n", 1)
    assert "write verb, without quotes" in result.stderr
