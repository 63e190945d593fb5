"""The shortcut that spares most TDL files a search for typographic quotes must miss none."""

import pytest

from tfs.text.quotes import plain_tdl


@pytest.mark.parametrize("before", ["", "#| old\n; |# ", 'a := b """doc\n; ‘more’ """. ', "a := b & [ R ^x\n;$ ]. "])
def test_a_curled_string_is_found_after_whatever_ends_on_its_line(before):
    assert plain_tdl(before + "c := d & [ X “x” ].\n") == before + 'c := d & [ X "x" ].\n'


def test_a_comment_keeps_its_quotes():
    assert plain_tdl("; the word “x”\n") == "; the word “x”\n"
