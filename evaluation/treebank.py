"""Check that a real treebank passes through transfer byte for byte, and stays well formed when rules rewrite it.

The file corpus/de_pud.conllu.xz is the German PUD treebank of Universal Dependencies.
"""

from __future__ import annotations

import lzma
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import conllu

import tfs
from evaluation.data import count_faultless

RULES = """
use "hierarchy/ud".
rule punct[DEP #mark] unless dependency[GOV #mark] => .
rule #edge & nsubj[GOV #verb, DEP #subject] => #edge, move_phrase[MOVED #subject, AFTER #verb].
"""
REWRITE_EVERY = 4


def edges(sentence: conllu.TokenList) -> list[tuple[str, str, str]]:
    """Each dependency other than punctuation, as its label and the forms of its two words."""
    forms = {word["id"]: word["form"] for word in sentence} | {0: ""}
    words = (word for word in sentence if isinstance(word["id"], int) and word["deprel"] != "punct")
    return sorted((word["deprel"], forms[word["head"]], word["form"]) for word in words)


def faults_of_rewriting(path: Path) -> Iterator[str | None]:
    """For a sample of the sentences, what is wrong after the punctuation has gone and the subjects have moved."""
    grammar = tfs.loads(RULES)
    for source in list(grammar.read_all(path))[::REWRITE_EVERY]:
        written = next(grammar.transfer(source)).target.write()
        (before,), (after,) = conllu.parse(source.write()), conllu.parse(written)
        covered = {n for token in after if isinstance(ids := token["id"], tuple) for n in range(ids[0], ids[2] + 1)}
        letters = "".join(token["form"] for token in after if token["id"] not in covered)
        is_right = edges(before) == edges(after) and "".join(after.metadata["text"].split()) == "".join(letters.split())
        is_stable = grammar.read(written).write() == written
        yield None if is_right and is_stable else f"{before.metadata['sent_id']} is rewritten wrongly:\n{written}"


def passes(folder: Path) -> bool:
    """Print whether the treebank comes back unchanged, and each sentence that is rewritten wrongly."""
    path = folder / "corpus/de_pud.conllu.xz"
    original = lzma.decompress(path.read_bytes())
    command = [sys.executable, "-m", "tfs", "transfer", "-g", "hierarchy/ud", "--input", str(path)]
    is_intact = subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout == original
    print(f"treebank: its {len(original)} bytes come back {'unchanged' if is_intact else 'changed'}")
    faults = list(faults_of_rewriting(path))
    right = count_faultless(faults)
    print(f"treebank: {right} of {len(faults)} sentences are rewritten rightly")
    return is_intact and 0 < right == len(faults)
