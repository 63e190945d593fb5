"""Questions about a grammar alone: near misses, rules on phrases, and stored derivations."""

import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import tfs
from tfs.cli import main
from tfs.errors import Source
from tfs.workbench.derivations import is_derivation, read_derivation, split_derivations
from tfs.workbench.why.phrases import RuleQuestion

EXAMPLES = Path(__file__).parents[3] / "examples"
TEXT = """\
case = nom | gen.  num = sg | pl.
sign :: [CASE case, NUM num].  sign = s | np | det | n | vp | stem.
word der = det[CASE nom].
word des = det[CASE gen].
word hund = n[CASE nom, NUM sg].
word hundes = n[CASE gen, NUM sg].
word hunde = n[CASE nom, NUM pl].
word bellt = vp[NUM sg].
phrase determined: np[CASE #c, NUM #n] -> det[CASE #c], n[CASE #c, NUM #n].
phrase bare: np[CASE #c, NUM #n] -> n[CASE #c & nom, NUM #n].
phrase possessed: np[CASE #c, NUM #n] -> np[CASE #c, NUM #n], np[CASE gen].
phrase clause: s -> np[CASE nom, NUM #n], vp[NUM #n].
start sentence: s.
"""
GRAMMAR = tfs.loads(TEXT)


def test_a_clash_inside_the_longest_pieces_is_found():
    failure = GRAMMAR.why("der hund des hund bellt").failure
    assert "[des] [hund bellt]" in failure.message
    clash, *origins = failure.reasons[:3]
    assert (clash.rule.name, clash.predicates, clash.path) == ("determined", ("des", "hund"), ("CASE",))
    assert [(origin.types, origin.rule.name) for origin in origins] == [(("gen",), "des"), (("nom",), "hund")]


def test_a_second_clash_is_announced():
    assert "one more clash" in str(GRAMMAR.why("der hunde des hund bellt"))


def test_a_search_that_is_cut_short_says_so():
    explanation = GRAMMAR.why("der hund des hund bellt", limits=tfs.Limits(trial_edges=3))
    assert "trial_edges=3" in str(explanation)


def ask(rule, text, daughter=None):
    return RuleQuestion(GRAMMAR, None, rule, daughter, GRAMMAR.limits).explain(text)


@pytest.mark.parametrize(
    ("rule", "text", "daughter", "clash"),
    [
        ("clause", "[der hund] [bellt]", None, None),
        ("clause", "[der hunde] [bellt].", None, (("NUM",), ("pl", "sg"))),
        ("determined", "der hund [des][hund] bellt", None, (("CASE",), ("gen", "nom"))),
        ("determined", "[@des] [@hundes]", None, None),
        ("possessed", "[der hund]", 2, (("CASE",), ("gen", "nom"))),
        ("possessed", "[der hund]", 1, None),
        ("possessed", "[@bare]", 2, (("CASE",), ("gen", "nom"))),
        ("bare", "hundes", None, (("CASE",), ("nom", "gen"))),
        ("sentence", "der hund", None, ((), ("s", "np"))),
    ],
)
def test_a_rule_is_tried_on_phrases(rule, text, daughter, clash):
    failure = ask(rule, text, daughter).failure
    assert (failure and (failure.reasons[0].path, failure.reasons[0].types)) == clash


def test_without_brackets_the_uses_of_a_rule_are_listed():
    assert ask("determined", "der hund des hundes").result.endswith("joins [der] [hund] and [des] [hundes]")


@pytest.mark.parametrize(
    ("text", "error"), [("[hund der] [bellt]", "makes no phrase of [hund der]"), ("[katze] [bellt]", '"katze"')]
)
def test_a_daughter_that_does_not_exist_is_named(text, error):
    assert error in ask("clause", text).error


@pytest.mark.parametrize(
    ("rule", "text", "daughter", "message"),
    [
        ("claus", "x", None, "did you mean clause"),
        ("hund", "x", None, "an entry can only be tried as a daughter"),
        ("clause", "[hund]", None, "has 2 daughters, not 1"),
        ("clause", "[hund] [bellt]", 2, "has no daughter 3"),
        ("clause", "[[der] hund] [bellt]", None, "1:1: error: this bracket"),
        ("clause", "[@hunt] [bellt]", None, "did you mean hund"),
    ],
)
def test_a_wrong_question_is_an_error(rule, text, daughter, message):
    with pytest.raises(tfs.Error, match=message):
        ask(rule, text, daughter)


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("", "", None),
        ("hundes = n[CASE gen", "hundes = n[CASE nom", "does not take [des] [hundes]"),
        ("phrase possessed", "phrase possesses", "no rule possessed for [der hund des hundes]; did you mean possesses"),
        ("word bellt", "word bellte", "no entry bellt"),
        ("word bellt", 'word "bellte" bellt', 'does not analyse "bellt"'),
        ("np[CASE gen].", "det, np.", "does not have 2 daughters"),
        ("sentence: s", "sentence: np", "start sentence"),
    ],
)
def test_a_stored_derivation_breaks_where_the_grammar_has_changed(old, new, error):
    parse = next(GRAMMAR.parse("der hund des hundes bellt"))
    for stored in (parse.to_udf(), parse.to_udf(indent=True), parse.tree.to_udf(), str(parse)):
        found = tfs.loads(TEXT.replace(old, new)).why(stored).error
        assert found is None if error is None else error in found


@pytest.mark.parametrize(
    ("file", "sentence"),
    [
        ("grammar/english.tfs", "An old fox watched 3 mice near Berlin."),
        ("delphin/dutch/config.tdl", "De muizen dutten."),
        ("tdl/config.tdl", "the mice slept"),
    ],
)
def test_each_reading_can_be_built_again(file, sentence):
    grammar = tfs.load(EXAMPLES / file)
    assert {grammar.why(parse.to_udf()).error for parse in grammar.parse(sentence)} == {None}


def test_the_marks_and_tokens_of_other_programs_are_passed_over():
    udx = '(root (7 ^a@type -1.5e-3 0 2 (8 b 0 0 2 ("ad hoc" 3 "token [ +FORM \\"(\\" ]" 4 "token"))))'
    top = read_derivation(Source("a", udx))
    assert (str(top), top.root) == ('(a (b "ad hoc"))', "root")
    assert [line for line, _ in split_derivations([udx + "\n", "\n", "(a\n", ' (b "("))\n', '(c "c")'])] == [1, 3, 5]


@pytest.mark.parametrize("text", ["(1) Kim naps.", "(Kim naps.)", '(He said "no") Kim naps.', "Kim (a dog) naps."])
def test_a_sentence_in_brackets_is_no_derivation(text):
    assert not is_derivation(text)


@pytest.mark.parametrize("text", ['(a (b "c")', '(a (b "c")))', "(a (b))", '(a (b "c))'])
def test_a_faulty_derivation_is_an_error_with_its_place(text):
    with pytest.raises(tfs.ReadError, match=r"a:1:\d+: error"):
        read_derivation(Source("a", text))


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("g.tfs").write_text(TEXT, encoding="utf-8")
    shutil.copytree(EXAMPLES / "tdl", "tdl")
    return lambda *arguments: CliRunner().invoke(main, arguments, catch_exceptions=False)


def test_unify_takes_names_and_a_daughter(run):
    assert run("unify", "-g", "g.tfs", "determined", "--daughter", "1", "des", "n[NUM pl]").stdout == (
        "np[CASE gen, NUM pl]\n"
    )
    assert run("unify", "-g", "g.tfs", "des", "[NUM pl]").stdout == "det[CASE gen, NUM pl]\n"
    result = run("unify", "-g", "g.tfs", "determined", "--daughter", "1", "des", "hund")
    assert (result.exit_code, "clash at CASE of daughter 2" in result.stderr) == (1, True)


def test_a_suite_points_to_the_edit_that_broke_it(run):
    Path("suite.txt").write_text("der hund bellt\nhund bellt\n", encoding="utf-8")
    run("test", "-g", "g.tfs", "--suite", "suite.txt", "--save", "run.json")
    Path("g.tfs").write_text(TEXT.replace("hund = n[CASE nom", "hund = n[CASE gen"), encoding="utf-8")
    output = run("test", "-g", "g.tfs", "--against", "run.json").stdout
    assert "most derivations break:\n  2 sentences: gen from word hund (g.tfs:5)\n" in output


def test_under_tdl_an_affix_that_rejects_its_stem_is_a_near_miss(run):
    output = run("why", "-g", "tdl/config.tdl", "the cated slept").stdout
    assert 'the lexical rules do not make "cated" from the known stem "cat"' in output
    assert "near miss: lexical" in output
    assert "is written at tdl/types.tdl:" in output


def test_a_name_is_a_transfer_rule_unless_the_input_has_brackets(run):
    rules = "relation < top.  language de.  a : relation.  language en.  b : relation.  transfer de <=> en.\n"
    Path("rules.tfs").write_text(rules + "rule clause: a <=> b.  rule other: a <=> b.", encoding="utf-8")
    why = ("why", "-g", "rules.tfs", "--parser", "g.tfs", "--rule")
    assert "phrase clause" in run(*why, "clause", "[hund] [bellt]").stdout
    assert "rule clause" in run(*why, "clause", "< a >").stdout
    assert "rule other" in run(*why, "other", "< a >").stdout
