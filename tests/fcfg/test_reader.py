"""The notation of `.fcfg` files, and the errors for files that break it."""

import pytest

import tfs
from tfs.errors import Source
from tfs.fcfg.reader import read_category
from tfs.fcfg.values import format_value


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("NP", "NP[]"),
        ("S[ -INV , +WH,]/NP[N = 1]/?x", "S[-INV, +WH]/NP[N=1]/?x[]"),
        ("A[F=sg, G='s\\'g', H=\"\", I=-3, J=None, K=True]", "A[F='sg', G=\"s'g\", H='', I=-3, J=None, +K]"),
        ("A[F=(1)[G=?x], H->(1)]", "A[F=(1)[G=?x], H->(1)]"),
        ("(1)A[F->(1)]", "(1)A[F->(1)]"),
        ("A[F=[a, B[], [], ?x]]", "A[F=['a', B[], [], ?x]]"),
        ("A[F=(/), G={/}, H=((a, b) + c), I={b, a, b}]", "A[F=(), G={/}, H=(a, b, c), I={a, b}]"),
        ("A[F=<\\x.(a(x) -> b(x))>, G=<c>]", "A[F=<\\x.(a(x) -> b(x))>, G=<c>]"),
        ("A-1[*slash*=B]", "A-1[]/B[]"),
    ],
)
def test_a_category_is_read(written, read):
    assert format_value(read_category(Source("<category>", written))) == read


@pytest.mark.parametrize(
    ("line", "column", "message"),
    [
        ("A B", 3, "expected ->"),
        ("A -> 'a", 6, "no closing quote"),
        ("A -> B [F=a]", 8, "needs a name"),
        ("A -> B # b", 8, "line of its own"),
        ("A -> ‘a’", 6, "plain quotes"),
        ("A → B", 3, "write the arrow as ->"),
        ("  | B", 3, "end a line with a backslash"),
        ("A -> 'a'.", 9, "needs no mark"),
        ("A -> N' B", 7, "as in Nbar"),
        ("N' -> B", 2, "as in Nbar"),
        ("A[F=a G=b] -> B", 7, "put a comma"),
        ("A[F=a +G] -> B", 7, "put a comma"),
        ("A[F=3sg] -> B", 6, "put quotes"),
        ("A[F=a|b] -> B", 6, "a production for each value"),
        ("A[F=+] -> B", 5, "as in [+AUX]"),
        ("A[F: a] -> B", 3, "as in [NUM=sg]"),
        ("A[V-FORM=a] -> B", 4, "no hyphen"),
        ("A[F=a -> B", 7, "expected a comma or ]"),
        ("A[F=a, F=b] -> B", 8, "given twice"),
        ("A[F] -> B", 4, "expected ="),
        ("A[F=] -> B", 5, "expected a value"),
        ("A[F=<a] -> B", 5, "no closing >"),
        ("A[F='\\x'] -> B", 5, "faulty escape"),
        ("A[F=(1)[]] -> B[F->(1)]", 20, "has the tag (1)"),
        ("A[F=(a b)] -> B", 8, "expected a comma, + or )"),
        ("?x -> ?x 'and' ?x", 1, "cannot be a variable"),
        ("A -> B[F=(?x, a)]", 6, "only on the left side"),
        ("% include more.fcfg", 3, "unknown directive % include"),
        ("% start A B", 11, "the end of the line"),
        ("A" + "[F=" * 200, 305, "nested more than 100 deep"),
    ],
)
def test_a_fault_has_its_place(line, column, message):
    with pytest.raises(tfs.GrammarError) as caught:
        tfs.loads(f"# first\nS -> A \\\n  A\n{line}\nS -> B", name="g.fcfg")
    [fault] = caught.value.diagnostics
    assert str(fault.position) == f"g.fcfg:4:{column}"
    assert message in str(fault)


def test_each_faulty_line_is_reported_and_a_continued_line_keeps_its_columns():
    with pytest.raises(tfs.GrammarError) as caught:
        tfs.loads("S A\nS -> A \\\n  B[", name="g.fcfg")
    assert [str(fault.position) for fault in caught.value.diagnostics] == ["g.fcfg:1:3", "g.fcfg:3:5"]


def test_a_file_without_productions_is_an_error():
    with pytest.raises(tfs.GrammarError, match="no productions"):
        tfs.loads("% start S", name="g.fcfg")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_loads_as_people_save_it(tmp_path, encoding):
    (tmp_path / "G.FCFG").write_bytes("%start S\r\n\r\nA\t-> 'adoró'\r\nS -> A \\\r\n A".encode(encoding))
    assert list(tfs.load(tmp_path / "G.FCFG").sentences()) == ["adoró adoró"]


def test_a_text_without_a_name_is_recognised_by_its_productions():
    assert list(tfs.loads("# words\n% start S\nS[F=a]/X -> 'a'\nS -> 'b' '.'").sentences()) == ["b ."]
    assert tfs.loads("% start\ns < top.\nphrase p: s -> s,\n s.").counts()["rules"] == 1
    with pytest.raises(tfs.GrammarError, match="write the arrow as ->"):
        tfs.loads("S → 'a'")


def test_a_word_that_no_sentence_can_have_gets_a_warning():
    warnings = tfs.loads("S -> 'New York' | '' | 'New' 'York' |").check()
    assert [(one.position.column, one.hint) for one in warnings] == [
        (6, "give each word its own quotes"),
        (19, "an empty production has no quotes"),
    ]
