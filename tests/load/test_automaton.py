"""The quick loop over Lark's tables must give what Lark gives."""

import random
import re
from pathlib import Path

import pytest
from lark.exceptions import UnexpectedInput

from tfs.language import parser
from tfs.language.tree_builder import MalformedError

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").rglob("*.tfs"))
STATEMENTS = """use "a".  language de.  a, b < c & ~d.  t = a | b || c.  t :: [F.G < #x, _ | #y >, H "s" ; 3].  % note
f(#x) := g() where h(#x).  transfer de <=> en.  stage s in de.  rule r: a if b or (c, d) unless e <=> f with [G h].
word x : c = y weight 2 as p("a"), "b" : t but "c" parse-only.  phrase p: a -> ^b, c.  example "a" -> not "b"."""


def outcome(parse, text, start):
    try:
        return parse(text, start)
    except UnexpectedInput:
        return None
    except MalformedError as error:
        return error.message, error.at


def assert_alike(text, start="file"):
    ours = outcome(parser._automaton().parse, text, start)
    assert ours == outcome(parser._lark().parse, text, start), text
    return ours


def test_whole_files():
    for text in [STATEMENTS, *(path.read_text(encoding="utf-8") for path in EXAMPLES)]:
        assert isinstance(assert_alike(text), list)


@pytest.mark.parametrize("start", ["file", "lone_term"])
@pytest.mark.parametrize("text", ["", " % a.", "a", "a.", "a[F b] % c", "a b", "a < b. ?", "~[F a]"])
def test_ends_of_texts(text, start):
    assert_alike(text, start)


def test_damaged_statements():
    pieces, chance = re.findall(r"\w+|\s+|.", STATEMENTS), random.Random(1)
    accepted = set()
    for place in range(len(pieces)):
        damaged = [*pieces[:place], chance.choice(["", *pieces]), *pieces[place + 1 :]]
        accepted.add(assert_alike("".join(damaged)) is not None)
    assert accepted == {True, False}


def test_no_literal_is_matched_by_a_pattern():
    """Lark would tell the two apart in a second step, which the automaton lacks."""
    for lexer in set(parser._lark().parser.lexer.lexers.values()):
        assert lexer.scanner and not lexer.callback
