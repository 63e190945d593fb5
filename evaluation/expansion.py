"""Compare the sizes of expanded instances of the ERG and Jacy with those that the LKB gave.

The folder corpus/ holds erg.tar.xz, jacy.tar.xz and reference/expand-*.jsonl.xz.
"""

from __future__ import annotations

import json
import lzma
import tarfile
import tempfile
from pathlib import Path

import tfs


def agrees(corpus: Path, name: str) -> bool:
    with tempfile.TemporaryDirectory() as folder, tarfile.open(corpus / f"{name}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
        grammar = tfs.load(Path(folder, name, "ace/config.tdl"), cache=False)
    with lzma.open(corpus / f"reference/expand-{name}.jsonl.xz", "rt", encoding="utf-8") as lines:
        cases = [json.loads(line) for line in lines]
    equal = 0
    for case in cases:
        ours, theirs = grammar.instance(case["instance"]).node_count, case["nodes"] - case["strings"]
        equal += ours == theirs
        if ours != theirs:
            print(f"{name} {case['instance']}: {ours} nodes, the LKB has {theirs}")
    print(f"expand {name}: {equal} of {len(cases)}")
    return 0 < equal == len(cases)


def passes(folder: Path) -> bool:
    """Print each instance whose size differs, and the number of those that agree."""
    results = [agrees(folder / "corpus", name) for name in ("erg", "jacy")]
    return all(results)
