"""Escapes in strings and in names in backticks."""

import json
import pickle
import zlib

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import tfs
from tfs.load import pickling
from tfs.text.names import fold, quote, spell

GRAMMAR = tfs.loads("w :: [ORTH string].")
texts = st.text() | st.text('\\"`“”nua0\n\r\x00\x85\u0303\u2028\u212b\ufeff😀')


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r"a\u00f1o \xf1 \U000000F1", "año ñ ñ"),
        (r"\ud83d\ude00 \U0001f600", "😀 😀"),
        (r"\n\t\r\b\f", "\n\t\r\b\f"),
        (r"\" \` \' \/ \\n \-", "\" ` ' / \\n -"),
        (r"C:\data \0 \u12 \xg \ud800 \U00110000 \ä", r"C:\data \0 \u12 \xg \ud800 \U00110000 \ä"),
    ],
)
def test_an_escape_gives_its_character_and_no_other_backslash_is_dropped(written, meant):
    assert GRAMMAR.term(f'"{written}"').value == meant
    assert str(tfs.loads(f"`{written}` < top.").type(f"`{written}`")) == spell(fold(meant))


@given(texts)
@example("\n\u0303")
def test_a_string_is_read_from_json_and_reads_back_as_printed(text):
    structure = GRAMMAR.term(f"[ORTH {json.dumps(text)}]")
    assert structure["ORTH"].value == text
    assert GRAMMAR.term(str(structure)) == structure == pickle.loads(pickle.dumps(structure))
    assert len(str(structure).splitlines()) == 1


@given(texts)
def test_a_name_reads_back_as_printed(text):
    name = quote(f"*{text}", "`")
    grammar = tfs.loads(f"{name} :: [{name} string].")
    structure = grammar.term(f'[{name} "a"]')
    assert grammar.term(str(structure)) == structure
    assert structure[structure.features[0]].value == "a"


def test_check_points_to_a_backslash_that_begins_no_escape():
    (warning,) = tfs.loads('% C:\\data\nw :: [A "\\\\d \\u00f1", B "C:\\data"].').check()
    assert (warning.code, str(warning.position)) == ("unknown-escape", "<string>:2:28")


def test_a_pickle_from_before_these_escapes_keeps_its_meaning():
    text = r'`a\qb` :: [ORTH "a\u00f1o \\d\n"].'
    packed = zlib.compress(json.dumps({"sources": [["old.tfs", text]], "links": []}).encode())
    grammar = pickling.revive("a pickle of the first notation", packed, {})
    assert grammar.term("aqb")["ORTH"].value == "au00f1o \\d\n"
