"""Check that real MRSs pass through transfer unchanged, but for the one predicate that a rule renames.

The archives corpus/erg.tar.xz and corpus/jacy.tar.xz have files gold/*.jsonl, in which each item lists SimpleMRS
strings under "mrs".
"""

from __future__ import annotations

import contextlib
import importlib
import itertools
import json
import tarfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from delphin.codecs import mrx, simplemrs
from delphin.mrs import is_isomorphic

import tfs
from tfs.semantics import codecs

RULES = """
use "hierarchy/mrs".
language ja.  _inu_n : relation.
language en.  _dog_n_1 : relation.
transfer ja <=> en.
rule _inu_n <=> _dog_n_1.
"""
LEAST_STABLE = 0.95
"""Some MRSs give two relations one ARG0, or have no top. Their graphs stand for no MRS."""


def gold(archive: Path) -> Iterator[tuple[str, str]]:
    """Each gold MRS of an archive, with its file and item."""
    with tarfile.open(archive) as files:
        for entry in files:
            if "/gold/" in entry.name and entry.name.endswith(".jsonl") and (lines := files.extractfile(entry)):
                for item in map(json.loads, lines):
                    yield from ((f"{entry.name} {item['id']}", text) for text in item["mrs"])


def parts(mrs: codecs.MRS) -> dict[str, object]:
    """All that an MRS says. Transfer keeps the names of variables, so the parts can be compared as they are."""
    return {
        "top": mrs.top,
        "index": mrs.index,
        "relations": Counter(
            (ep.predicate, ep.label, frozenset(ep.args.items()), ep.cfrom, ep.cto, ep.surface) for ep in mrs.rels
        ),
        "handle constraints": Counter(map(tuple, mrs.hcons)),
        "individual constraints": Counter(map(tuple, mrs.icons)),
        "properties": mrs.variables,
    }


def faults(grammar: tfs.Grammar, text: str, reverse: bool) -> Iterator[str]:
    """What differs after transfer, in each format that PyDelphin can read again."""
    old, new = ("_dog_n_1", "_inu_n") if reverse else ("_inu_n", "_dog_n_1")
    expected = simplemrs.decode(text)
    for relation in expected.rels:
        if relation.predicate == old:
            relation.predicate = new
    result = next(grammar.transfer(text, reverse=reverse, partial=True))
    yield from (str(problem) for problem in result.problems if problem.kind != "untranslated")
    target = result.target.to_mrs()
    if not is_isomorphic(target, expected):
        yield "the result is not isomorphic"
    for format in codecs.MRS_FORMATS:
        again = parts(importlib.import_module(f"delphin.codecs.{format}").decode(codecs.encode(target, format)))
        # MRX has no place for the sort of the top, which Jacy may leave at u.
        wanted = parts(mrx.decode(mrx.encode(expected)) if format == "mrx" else expected)
        yield from (f"{name} changed in {format}" for name, part in wanted.items() if again[name] != part)


def stable_dependencies(grammar: tfs.Grammar, texts: list[str]) -> float:
    """The share of the DMRSs and EDSs of some MRSs whose text is the same after it was read and written again."""
    outcomes = []
    for text, format in zip(texts, itertools.cycle(codecs.READABLE[len(codecs.MRS_FORMATS) :])):
        with contextlib.suppress(tfs.Error):  # PENMAN holds no unconnected graph
            written = codecs.encode(grammar.read(text).to_mrs(), format)
            outcomes.append(False)
            outcomes[-1] = codecs.encode(grammar.read(written).to_mrs(), format) == written
    return sum(outcomes) / len(outcomes)


def passes(folder: Path) -> bool:
    """Print each MRS that changes, and the number of those that stay intact."""
    grammar, all_intact = tfs.loads(RULES), True
    for name in ("jacy", "erg"):
        count = intact = 0
        items = list(gold(folder / f"corpus/{name}.tar.xz"))
        for item, text in items:
            try:
                found = [fault for reverse in (False, True) for fault in faults(grammar, text, reverse)]
            except Exception as error:  # one MRS must not hide the faults of the rest
                found = [repr(error)]
            count, intact = count + 1, intact + (not found)
            for fault in dict.fromkeys(found):
                print(f"{item}: {fault}")
        print(f"mrs {name}: {intact} of {count} MRSs are intact, in both directions")
        stable = stable_dependencies(grammar, [text for _, text in items])
        print(f"mrs {name}: {stable:.1%} of their DMRSs and EDSs are read and written unchanged")
        all_intact &= 0 < intact == count and stable >= LEAST_STABLE
    return all_intact
