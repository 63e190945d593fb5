"""Test suites: running a file of inputs, saving the run, and comparing a later run with the saved one."""

from __future__ import annotations

import functools
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Literal

from attrs import asdict, frozen

from tfs import batch
from tfs.errors import Diagnostic, Error, ReadError, Source
from tfs.limits import Limits
from tfs.semantics import codecs
from tfs.text.decoding import decode
from tfs.text.saving import write
from tfs.text.sizes import read_file
from tfs.workbench.testing.running import Runner, reason

FORMAT, VERSION = "tfs-run", 1
PARSES_FORMAT = "tfs-parses"
"""The format of a run in which the sentences were only parsed."""

Kind = Literal["sentence", "representation"]


@frozen
class Item:
    """An input of a suite."""

    kind: Kind
    source: Source

    @property
    def text(self) -> str:
        return self.source.text.strip()


@frozen
class Record:
    """An input with its best result, or else with the reason why it has no result."""

    kind: Kind
    input: str
    result: str | None
    error: str | None


@frozen
class Change:
    """An input whose result is not the saved one. A `new` input was not saved, and a `dropped` one was not run."""

    kind: Literal["gained", "lost", "changed", "new", "dropped"]
    before: Record | None
    after: Record | None
    item: Item | None = None


def has_representations(source: Source) -> bool:
    """Tell whether a suite holds representations, rather than sentences."""
    used = (line.lstrip() for line in source.text.split("\n") if line.strip() and not line.lstrip().startswith("%"))
    return next(used, "").startswith(("<", "{")) or bool(codecs.recognise(source.text))


def read_suite(source: Source) -> list[Item]:
    """Read a suite: representations if it opens with a bracket, else a sentence on each line. `%` opens a comment."""
    path, lines = source.name, source.text.split("\n")
    used = [(n, line) for n, line in enumerate(lines, 1) if line.strip() and not line.lstrip().startswith("%")]
    if not used:
        raise Error(f"the suite {path} has no inputs")
    if has_representations(source):
        return [Item("representation", Source(path, text, n)) for n, text in codecs.split(f"{row}\n" for row in lines)]
    return [Item("sentence", Source(path, line, n)) for n, line in used]


def items_of(records: Iterable[Record], path: str) -> list[Item]:
    """Return the inputs of a saved run as a suite, numbered as if each were one line."""
    return [Item(record.kind, Source(f"<inputs of {path}>", record.input, n)) for n, record in enumerate(records, 1)]


def run_suite(
    runner: Runner,
    items: Sequence[Item],
    jobs: int | None = None,
    cluster: str | None = None,
    limits: Limits | None = None,
) -> list[Record]:
    """Return a record for each item. An item that is unreadable, hits a limit or kills its worker affects no other."""
    if any(item.kind == "sentence" for item in items):
        runner.translator.check({})  # a grammar that cannot translate at all is a wrong call
    limits = limits or runner.grammar.limits
    if jobs is None and cluster is None:
        return [_run(runner, limits, item) for item in items]
    task, records = functools.partial(_run_in_worker, runner.afresh(), limits), []
    sources = runner.grammar.internal.files.sources
    for item, results, error in batch.run(task, items, jobs=jobs, cluster=cluster):
        if error is not None and not isinstance(error, Error):
            raise error
        record, fired = results[0] if error is None else (Record(item.kind, item.text, None, str(error)), [])
        records.append(record)
        runner.fired.update(sources[number].at(offset) for number, offset in fired)
    return records


def _run_in_worker(shared: Runner, limits: Limits, item: Item) -> tuple[Record, list[tuple[int, int]]]:
    """Run an item in a worker. Fired rules are returned by file number, since a position holds its file's text."""
    runner, sources = shared.afresh(), shared.grammar.internal.files.sources
    record = _run(runner, limits, item)
    return record, [
        (sources.index(position.source), position.offset) for position in runner.fired if position.source in sources
    ]


def _run(runner: Runner, limits: Limits, item: Item) -> Record:
    try:
        is_text = item.kind == "sentence"
        with limits.allowance():
            given = item.text if is_text else runner.grammar.read(item.source, language=runner.source)
            result = next(runner.outputs(given, is_text)).value
            if not isinstance(result, str) and result.original is not None:
                result = result.write().rstrip("\n")
            return Record(item.kind, item.text, str(result), None)
    except Error as error:
        return Record(item.kind, item.text, None, reason(error))


def compare(runner: Runner, items: Sequence[Item], records: Sequence[Record], saved: Sequence[Record]) -> list[Change]:
    """Return the changes against a saved run, in the suite's order. Inputs are identified ignoring white space."""
    old, changes = {_key(record): record for record in saved}, []
    for item, after in zip(items, records, strict=True):
        before = old.get(_key(after))
        if before is None:
            changes.append(Change("new", None, after, item))
        elif before.result is None and after.result is not None:
            changes.append(Change("gained", before, after, item))
        elif before.result is not None and after.result is None:
            changes.append(Change("lost", before, after, item))
        elif before.result != after.result and not _are_equal_bags(runner, before, after):
            changes.append(Change("changed", before, after, item))
    present = set(map(_key, records))
    return changes + [Change("dropped", before, None) for key, before in old.items() if key not in present]


def _key(record: Record) -> str:
    if record.kind == "sentence":
        return " ".join(record.input.split())
    return "".join(record.input.split()).removesuffix(".")


def _are_equal_bags(runner: Runner, *records: Record) -> bool:
    if records[0].kind == "sentence":
        return False
    try:
        before, after = (runner.grammar.read(str(record.result), None, runner.target) for record in records)
        return before == after
    except Error:  # the saved result has a name that the grammar has since lost
        return False


def save(path: str, languages: tuple[str, str] | None, records: Sequence[Record]) -> None:
    """Save a run. A failure or an interruption leaves an existing file intact. Raises `tfs.Error`."""
    write_run(path, {"format": FORMAT, "version": VERSION, "languages": languages, "items": [*map(asdict, records)]})


def write_run(path: str, content: dict[str, Any]) -> None:
    write(path, (json.dumps(content, ensure_ascii=False, indent=2) + "\n").encode(errors="backslashreplace"))


def check_destination(path: str) -> None:
    """Raise `tfs.Error` if the folder is missing, or if saving would overwrite anything but a saved run."""
    target = Path(path)
    if not target.resolve().parent.is_dir():
        raise Error(f"cannot write {path}: there is no such folder")
    if target.exists() and not target.is_file():
        raise Error(f"cannot write {path}: it is not a regular file")
    if target.exists() and target.stat().st_size:
        try:
            read_run(path)
        except Error as error:
            raise Error(f"{path} exists and is not a saved run; delete it or choose another name") from error


def load(path: str, languages: tuple[str, str] | None, limits: Limits | None = None) -> list[Record]:
    """Return the records of a run that was saved for these languages. Raises `tfs.Error`."""
    content = read_run(path, limits)
    if content["format"] != FORMAT:
        raise Error(f"{path} holds parses, so it cannot be compared with the results of transfer")
    if content.get("version") != VERSION:
        raise Error(f"{path} has the format version {content.get('version')!r}, and this tfs reads only {VERSION}")
    ours, theirs = languages and list(languages), content.get("languages")
    if theirs != ours:
        hint = "; add or drop --reverse" if ours and theirs == ours[::-1] else ""
        raise Error(f"{path} was saved for the languages {json.dumps(theirs)}, not {json.dumps(ours)}{hint}")
    if not isinstance(content.get("items"), list):
        raise Error(f"{path} has no list of items")
    return [_record(item, f"item {number} of {path}") for number, item in enumerate(content["items"], 1)]


def read_run(path: str, limits: Limits | None = None) -> dict[str, Any]:
    """Return the content of a saved run in either format. Raises `tfs.Error`."""
    source, hint = Source(path, decode(read_file(path, limits or Limits()), path)), "--save writes one"
    try:
        content = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise ReadError(Diagnostic(f"this is not a saved run: {error.msg}", source.at(error.pos), hint)) from None
    except (RecursionError, ValueError):
        content = None
    if not isinstance(content, dict) or content.get("format") not in (FORMAT, PARSES_FORMAT):
        raise ReadError(Diagnostic("this is not a saved run", source.at(0), hint))
    return content


def _record(item: object, place: str) -> Record:
    match item:
        case {
            "kind": "sentence" | "representation" as kind,
            "input": str(text),
            "result": str() | None as result,
            **rest,
        }:
            return Record(kind, text, result, None if result is not None else str(rest.get("error") or "no result"))
    raise Error(f"{place} needs a kind (sentence or representation), an input and a result")
