"""Finding and decoding files, and `use`."""

import pytest

import tfs


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        path = tmp_path / f"{name}.tfs"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return write


@pytest.mark.parametrize("name", ["parts/a", "parts/a.tfs"])
def test_use_looks_beside_the_file_that_says_it(write, name):
    write("b", "wrong < t.")
    write("parts/b", "right < t.")
    write("parts/a", 'use "b".')
    assert tfs.load(write("main", f'use "{name}".')).type("right & t") == "right"


def test_use_falls_back_on_the_library(write):
    assert tfs.load(write("main", 'use "hierarchy/umrs".')).type("qeq").features == ("HI", "LO")


def test_a_file_beside_hides_a_bundled_one(write):
    write("hierarchy/umrs", "qeq :: [MINE top].")
    assert tfs.load(write("main", 'use "hierarchy/umrs".')).type("qeq").features == ("MINE",)


def test_a_file_is_read_once_by_whatever_path(write):
    write("parts/rules", "rule hund -> dog.")
    head = "r :: [HD top].  language de. hund : r.  language en. dog : r.  transfer de <=> en."
    g = tfs.load(write("main", f'{head} use "parts/rules". use "parts/../parts/rules.tfs".'))
    assert g.counts()["rules"] == 1
    assert str(next(g.transfer("< hund >")).target) == "< dog >"


def test_files_may_use_each_other(write):
    write("b", 'use "a".  use "b".  u :: [F t].')
    assert tfs.load(write("a", 'use "b".  t = x | y.')).term("[F ~x]")["F"].type == "y"


def test_a_used_file_starts_outside_any_language_and_its_own_ends_with_it(write):
    write("part", "common < top.  language en.  dog < common.")
    g = tfs.load(write("main", 'language de.  use "part".  hund < common.'))
    assert g.type("de/common").subsumes(g.type("hund"))
    assert g.type("en/common").subsumes(g.type("dog"))


def test_a_missing_file_is_reported_where_it_is_used_with_a_neighbour(write):
    write("sorts", "")
    with pytest.raises(tfs.GrammarError, match=r"(?s)main.tfs:2:5: .*'srots'.*did you mean sorts\?"):
        tfs.load(write("main", '\nuse "srots".'))


def test_a_missing_root_suggests_a_bundled_grammar():
    with pytest.raises(tfs.GrammarError, match="did you mean hierarchy/umrs"):
        tfs.load("hierarchy/umrss")


def test_a_folder_is_no_grammar(tmp_path):
    with pytest.raises(tfs.GrammarError, match="no file"):
        tfs.load(tmp_path)


def test_an_error_in_a_used_file_names_that_file(write):
    part = write("part", "\na < .")
    with pytest.raises(tfs.GrammarError) as caught:
        tfs.load(write("main", 'use "part".'))
    assert [str(fault.position) for fault in caught.value.diagnostics] == [f"{part}:2:5"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(write, encoding, line_end):
    g = tfs.load(write("main", f"% a comment{line_end}t = büro | amt.{line_end}".encode(encoding)))
    assert g.type("t & ~amt") == "büro"


def test_another_encoding_is_refused_at_its_first_odd_byte(write):
    with pytest.raises(tfs.GrammarError, match=r"(?s)main.tfs:2:2: .*save the file as UTF-8"):
        tfs.load(write("main", b"\nb\x81ro < t."))
