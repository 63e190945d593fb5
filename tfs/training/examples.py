"""Reads the examples to learn from: [incr tsdb()] profiles, and files of JSON lines, which may be compressed.

A line has an `input`, and either the `derivation` that was meant or the translations to `accept`:

    {"input": "Kim naps", "derivation": "(clause (kim \\"Kim\\") (nap \\"naps\\"))"}
    {"input": "Kim naps", "accept": ["Kim dort"]}

A line may also be an input and its translation with a tab between them. Any further columns are passed over.
"""

from __future__ import annotations

import gzip
import io
import json
import lzma
import os
import zlib
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from tfs.errors import Error, Source
from tfs.limits import Limits
from tfs.text import decoding
from tfs.text.saving import note_input
from tfs.text.sizes import with_short_lines
from tfs.training.report import Report
from tfs.workbench.coverage.profiles import Profile

_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\0": lzma.open}


class Example(NamedTuple):
    """An input, with the text of its derivation or with its translations."""

    input: str
    derivation: str | None
    accept: tuple[str, ...]
    file: str
    line: int

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"

    @property
    def source(self) -> Source:
        return Source(self.file, self.input, self.line)


def read_examples(paths: Iterable[str | os.PathLike[str]], limits: Limits, report: Report) -> list[Example]:
    """Return the examples of some files. A bad line is noted in `report`. A damaged file raises `tfs.Error`."""
    examples: list[Example] = []
    for path in [os.fspath(path) for path in paths]:
        examples += _of_profile(path, limits, report) if os.path.isdir(path) else _of_lines(path, limits, report)
    return examples


def swapped(examples: Iterable[Example]) -> list[Example]:
    """Return the examples of the other direction. A translation that several inputs share accepts all of them."""
    found: dict[str, Example] = {}
    for example in examples:
        for text in filter(None, example.accept):
            known = found.get(text) or example._replace(input=text, accept=())
            found[text] = known._replace(accept=(*known.accept, example.input))
    return list(found.values())


def _of_profile(folder: str, limits: Limits, report: Report) -> Iterator[Example]:
    """An item's tree is the one that the treebank prefers, or else the only one that the item has."""
    for entry in os.scandir(folder):
        note_input(entry.path, entry.path)
    for outcome in Profile(folder, limits).outcomes():
        item, trees = outcome.item, [reading.derivation for reading in outcome.readings if reading.derivation]
        if trees and (outcome.count is None or len(trees) == outcome.count == 1):
            yield Example(item.text, trees[0], (), item.file, item.line)
        else:
            cause = "no reading of the item was chosen" if trees else "the item has no tree"
            report.omit(cause, f"{item.file}:{item.line}")


def _of_lines(path: str, limits: Limits, report: Report) -> Iterator[Example]:
    note_input(path, path)
    try:
        with open(path, "rb") as file:
            opener = next((one for mark, one in _DECOMPRESSORS.items() if file.peek(6).startswith(mark)), None)
            stream: io.BufferedReader = with_short_lines(opener(file) if opener else file, path, limits, lambda: None)
            for number, line in enumerate(decoding.lines(stream, path, decoding.named_encoding()), 1):
                try:
                    if line.strip():
                        yield _example(line, path, number)
                except ValueError as error:
                    report.reject(f"{path}:{number}", str(error))
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise Error(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None


def _example(line: str, file: str, number: int) -> Example:
    """Raises `ValueError` with a message that says what is wrong with the line."""
    if decoding.legible(line) != line:
        raise ValueError("the line is not UTF-8; --encoding names another encoding")
    if "\t" in line.strip() and not line.lstrip().startswith("{"):
        columns = [_tidy(column) for column in line.strip().split("\t")]
        return Example(columns[0], None, (columns[1],), file, number)
    try:
        record = json.loads(line)
    except json.JSONDecodeError as error:
        raise ValueError(f"the line is not JSON, from column {error.pos + 1} on") from None
    except RecursionError:
        raise ValueError("the line is nested too deeply") from None
    if not isinstance(record, dict) or not isinstance(text := record.get("input"), str) or not text.strip():
        raise ValueError('the line needs a sentence as its "input"')
    derivation, accept = record.get("derivation"), record.get("accept")
    if isinstance(derivation, str):
        return Example(_tidy(text), _tidy(derivation), (), file, number)
    accept = [accept] if isinstance(accept, str) else accept
    if isinstance(accept, list) and accept and all(isinstance(one, str) for one in accept):
        return Example(_tidy(text), None, tuple(map(_tidy, accept)), file, number)
    raise ValueError('the line needs a tree as its "derivation", or a list of translations as its "accept"')


def _tidy(text: str) -> str:
    """JSON can spell out half of a surrogate pair, which no file can hold."""
    return decoding.tidy(decoding.legible(text)).strip()
