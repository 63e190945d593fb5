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


def test_clauses_of_one_name_in_two_languages_get_a_warning():
    g = tfs.loads("language de.  kind() := 1.\nlanguage en.  kind() := 2.")
    assert [(one.code, one.position.line) for one in g.check()] == [("shared-relation", 2)]
