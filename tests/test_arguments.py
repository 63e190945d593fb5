"""Every public function refuses an argument of the wrong kind with `TypeError` or `tfs.Error`."""

import itertools
from collections.abc import Iterator
from pathlib import Path

import pytest

import tfs
import tfs.report

TEXT = """
num = sg | pl.  s :: [RELS list, NUM num].  relation < top.  start sentence: s.
language de.  word danke : relation = s[RELS < _ >].
language en.  word thanks : relation = s[RELS < _ >].
transfer de <=> en.  rule danke <=> thanks.
"""
G = tfs.loads(TEXT)
TERM, TYPE, BAG, LIMITS = G.term("[NUM sg]"), G.type("sg"), G.read("< danke >"), tfs.Limits()
RESULT, TRANSLATOR, REPORT = next(G.transfer(BAG)), tfs.Translator.of(G), tfs.report.Report()
ORDERED = tfs.load(Path(__file__).parents[1] / "examples/delphin/nl-en/config.tdl")
PAIR, CONTEXT = ("de", "en"), {"previous": "danke"}
FOLDING = {"style": "matrix", "depth": 3, "fold": ["NUM"], "unfold": ["NUM"]}

# Each function, with a right value for each of the arguments that are tried.
CALLS = [
    (tfs.load, {"path": "hierarchy/lists", "limits": LIMITS}),
    (tfs.loads, {"text": "a < b.", "name": "a", "limits": LIMITS}),
    (tfs.Limits, {"steps": 3, "seconds": 3}),
    (tfs.unify, {"a": TERM, "b": TERM, "at": ""}),
    (tfs.generalize, {"a": TERM, "b": TERM}),
    (tfs.default_unify, {"strict": TERM, "default": TERM}),
    (tfs.Representation, {"structure": BAG.structure}),
    (G.type, {"text": "sg"}),
    (G.term, {"text": "sg"}),
    (G.query, {"text": "sg", "limits": LIMITS, "trace": print}),
    (G.constraint, {"type": "sg"}),
    (G.rules, {"name": "danke"}),
    (G.relations, {"name": "danke"}),
    (G.instance, {"name": "danke"}),
    (G.check, {"rules": True, "reverse": True}),
    (G.read, {"text": "< danke >", "format": "tfs", "language": "de"}),
    (G.transfer, {"source": BAG, "reverse": False, "partial": True, "languages": PAIR, "limits": LIMITS}),
    (ORDERED.transfer, {"source": "[ RELS: < > ]", "limits": LIMITS}),
    (G.why, {"source": BAG, "rule": "danke", "expect": "< thanks >", "languages": PAIR, "context": CONTEXT}),
    (G.parse, {"text": "danke", "language": "de", "limits": LIMITS}),
    (G.generate, {"meaning": "< thanks >", "language": "en", "limits": LIMITS}),
    (TERM.get, {"path": "NUM"}),
    (lambda path: TERM[path], {"path": "NUM"}),
    (lambda path: path in TERM, {"path": "NUM"}),
    (TERM.shares, {"path": "NUM", "other_path": "NUM"}),
    (TERM.subsumes, {"other": TERM}),
    (TERM.mismatch, {"other": TERM}),
    (TERM.unified, {"other": TERM, "at": ""}),
    (lambda other: TERM & other, {"other": TERM}),
    (TERM.format, {"width": 3}),
    (TYPE.subsumes, {"other": TYPE}),
    (lambda a, b: TYPE & a | b, {"a": TYPE, "b": TYPE}),
    (BAG.format, {"width": 3}),
    (BAG.readings, {"limits": LIMITS}),
    (tfs.Translator, {"parser": G, "rules": G, "generator": G, "source": "de", "target": "en"}),
    (tfs.Translator.of, {"grammar": G}),
    (TRANSLATOR.translations, {"text": "danke", "context": CONTEXT, "after": None, "limits": LIMITS}),
    (tfs.draw.text, {"subject": TERM, **FOLDING}),
    (tfs.report.fragment, {"subject": TERM}),
    (REPORT.add, {"text": "a", "outcomes": [RESULT], "source": BAG, "error": "a", "place": "a"}),
    (tfs.batch.run, {"task": G.query, "inputs": ["sg"], "count": 3, "timeout": 3, "executor": None}),
    (tfs.delphin.Parser, {"grammar": G, "language": "de", "max_results": 3, "limits": LIMITS}),
    (tfs.delphin.Transferer, {"grammar": G, "source": "de", "target": "en"}),
    (tfs.delphin.Generator, {"grammar": G, "language": "en"}),
    (tfs.strategies.types, {"grammar": G, "below": "num"}),
    (tfs.strategies.structures, {"grammar": G, "root": "s", "max_steps": 3}),
    (tfs.strategies.representations, {"grammar": G, "language": "de", "max_relations": 3}),
    (tfs.strategies.matching, {"grammar": G, "rule": "danke", "max_extra": 3}),
]
STRANGERS = [3, b"NUM", {"NUM": 3}, [3], object(), G, TERM, TYPE, BAG, RESULT]
ALSO_RIGHT = {
    "type": [TYPE],
    "below": [TYPE],
    "root": [TYPE, TERM],
    "expect": [BAG],
    "meaning": [BAG],
    "source": [BAG],
    "subject": [TERM, TYPE, BAG, RESULT],
    "inputs": STRANGERS,
}
# An integer is an index into a list, and `term` takes data and structures.
ALSO_RIGHT |= dict.fromkeys(["path", "other_path", "at"], (STRANGERS[0], STRANGERS[3]))
ALSO_RIGHT_FOR = {G.term: (STRANGERS[3], TERM), G.read: (BAG,)}


def run(function, arguments):
    outcome = function(**arguments)
    return list(itertools.islice(outcome, 2)) if isinstance(outcome, Iterator) else outcome


@pytest.mark.parametrize(("function", "right"), CALLS, ids=[function.__qualname__ for function, _ in CALLS])
def test_an_argument_of_the_wrong_kind_is_refused(function, right):
    run(function, right)
    accepted = []
    for name, stranger in itertools.product(right, STRANGERS):
        is_like = isinstance(right[name], type(stranger)) and not isinstance(stranger, dict | list)
        also_right = [*ALSO_RIGHT.get(name, ()), *ALSO_RIGHT_FOR.get(function, ())]
        if (is_like and type(stranger) is not object) or any(stranger is one for one in also_right):
            continue
        try:
            accepted.append((name, stranger, run(function, {**right, name: stranger})))
        except (TypeError, tfs.Error):
            pass
        except Exception as error:
            accepted.append((name, stranger, error))
    assert not accepted


@pytest.mark.parametrize("function", [tfs.load, tfs.loads, tfs.translate, G.term, G.constraint, G.transfer, TERM.get])
def test_none_is_refused_and_named(function):
    with pytest.raises(TypeError, match=r"the argument `\w+` must be .*str.*, not None"):
        function(None)
