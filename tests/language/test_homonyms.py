"""A predicate that two languages spell alike."""

import pytest

import tfs

GRAMMAR = """
    noun < top.
    language de.  hotel, see : noun.
    language en.  hotel, lake : noun.
    transfer de <=> en.
    rule hotel <=> hotel.
    rule see <=> lake.
"""


def test_transfer_reads_it_in_the_source_language():
    g = tfs.loads(GRAMMAR)
    assert str(next(g.transfer("< hotel, see >")).target) == "< en/hotel, lake >"
    assert str(next(g.transfer("< hotel, lake >", reverse=True)).target) == "< de/hotel, see >"


def test_other_languages_stay_readable():
    assert str(tfs.loads(GRAMMAR).read("< hotel, lake >", language="de")) == "< de/hotel, lake >"


def test_without_a_language_it_is_ambiguous():
    with pytest.raises(tfs.ReadError, match="de/hotel or en/hotel"):
        tfs.loads(GRAMMAR).read("< hotel >")


def test_each_language_calls_its_own_clauses():
    g = tfs.loads("""
        sign :: [N integer].  start s: sign.
        language de.  kind(_) := 1.  word a = sign[N kind(_)].
        language en.  kind(_) := 2.  word a = sign[N kind(_)].""")
    assert [[parse.sign["N"].value for parse in g.parse("a", language=name)] for name in ("de", "en")] == [[1], [2]]
    assert [solution.value for solution in g.query("kind(_)")] == [1, 2]
    assert g.check() == []


def test_a_file_is_read_once_in_each_language_that_a_use_names(tmp_path):
    (tmp_path / "core.tfs").write_text("noun :: [N integer].  word a = noun[N kind()].  start s: noun.")
    (tmp_path / "both.tfs").write_text("""
        use "core" in de.  use "core" in en.  use "core" in en.
        language de.  kind() := 1.
        language en.  kind() := 2.""")
    g = tfs.load(tmp_path / "both.tfs")
    signs = [str(parse.sign) for name in ("de", "en") for parse in g.parse("a", language=name)]
    assert signs == ["de/noun[N 1]", "en/noun[N 2]"]
