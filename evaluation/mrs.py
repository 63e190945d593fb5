"""Check that real MRSs pass through transfer unchanged, but for the one predicate that a rule renames.

The archives corpus/erg.tar.xz and corpus/jacy.tar.xz have files gold/*.jsonl, in which each item lists SimpleMRS
strings under "mrs".
"""

from __future__ import annotations

import importlib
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
    for format in codecs.READABLE:
        again = parts(importlib.import_module(f"delphin.codecs.{format}").decode(codecs.encode(target, format)))
        # MRX has no place for the sort of the top, which Jacy may leave at u.
        wanted = parts(mrx.decode(mrx.encode(expected)) if format == "mrx" else expected)
        yield from (f"{name} changed in {format}" for name, part in wanted.items() if again[name] != part)


def passes(folder: Path) -> bool:
    """Print each MRS that changes, and the number of those that stay intact."""
    grammar, all_intact = tfs.loads(RULES), True
    for name in ("jacy", "erg"):
        count = intact = 0
        for item, text in gold(folder / f"corpus/{name}.tar.xz"):
            try:
                found = [fault for reverse in (False, True) for fault in faults(grammar, text, reverse)]
            except Exception as error:  # one MRS must not hide the faults of the rest
                found = [repr(error)]
            count, intact = count + 1, intact + (not found)
            for fault in dict.fromkeys(found):
                print(f"{item}: {fault}")
        print(f"mrs {name}: {intact} of {count} MRSs are intact, in both directions")
        all_intact &= 0 < intact == count
    return all_intact
