"""What the charts remember, pack or give up for speed changes no result."""

import tfs
from tfs.limits import collector_paused

TEXT = """
    colour = red | green.  sign :: [C colour, RELS list].  sign = w | low | high | s.
    word x : relation = w[RELS < _ >].  word y : relation = w[RELS < _ >].  relation < top.
    phrase any: low -> w.
    phrase only_green: low[C green] -> w.
    phrase said: s[C #c] -> "so", high[C #c].
    start s: s.
"""
PLAIN = TEXT + "phrase raised: high[C #c] -> low[C #c]."
CALLING = TEXT + "hue(red) := top.  hue(green) := top.  phrase raised: high[C #c] -> low[C #c] where hue(#c)."


def test_edges_below_a_call_keep_all_their_readings():
    assert len(list(tfs.loads(PLAIN).parse("so x"))) == 2
    assert len(list(tfs.loads(CALLING).parse("so x"))) == 3


def test_pieces_can_be_had_after_a_reading():
    parses = tfs.loads(PLAIN).parse("so x")
    next(parses)
    assert [piece.text for piece in parses.pieces()] == ["so x"]
    assert len(list(parses)) == 1


def test_one_input_leaves_nothing_for_the_next():
    grammar = tfs.loads(PLAIN)
    assert [list(grammar.generate(f"< {word} >")) for word in "xyx"] == [["so x"], ["so y"], ["so x"]]


def test_dropped_results_give_their_workspaces_back_without_a_collection():
    grammar = tfs.loads(PLAIN)
    idle = grammar.grammar_of(None).signature.idle
    with collector_paused():
        for start in (lambda: grammar.parse("so x"), lambda: grammar.generate("< x >")):
            results = start()
            next(results)
            count = len(idle)
            del results
            assert len(idle) == count + 1
