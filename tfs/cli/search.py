"""`tfs search`."""

from __future__ import annotations

import contextlib
import functools
import os
import sys
from collections import Counter
from collections.abc import Generator, Sequence
from typing import Any, NamedTuple

import attrs
import click

import tfs.batch
from tfs.batch.work import Outcome
from tfs.cli import console, inputs
from tfs.cli.batch import Batch
from tfs.cli.destinations import note_inputs
from tfs.cli.formats import LIST_NOTATION, Formats, input_format_option
from tfs.cli.options import language_option, with_all_results, with_grammar
from tfs.cli.progress import Progress
from tfs.cli.supervision import Supervisor
from tfs.errors import Error, Source
from tfs.limits import Limits
from tfs.load.grammar import Grammar
from tfs.search.corpus import Searcher, names_a_file
from tfs.search.display import NO_VALUE, Display, sentence_id
from tfs.search.keys import Key, read_key
from tfs.search.matching import Found
from tfs.search.notation import warn_of_quoted_values
from tfs.search.pattern import compile_pattern
from tfs.semantics.graph_formats import GRAPH_FORMATS
from tfs.structure.graph import Path
from tfs.structure.lists import make_list
from tfs.structure.structure import FeatureStructure

_ESCAPES = str.maketrans({"\t": "\\t", "\n": "\\n", "\r": "\\r"})
_SMALL_INPUT = 20_000
"""So many characters are quickly read, and the search observes its own limits. A longer input needs a supervisor."""


@click.command()
@click.argument("pattern")
@with_grammar
@click.option("-c", "--count", "counts", is_flag=True, help="Print only the number of matches.")
@click.option(
    "--by",
    "--group-by",
    "keys",
    metavar="KEY",
    multiple=True,
    help="Count the matches for each value of a tag or a path, such as '#v.LEMMA' or DEP.CASE. Repeatable.",
)
@click.option("--whole", is_flag=True, help="Print, or count, the inputs that have a match, instead of the matches.")
@language_option
@with_all_results
@input_format_option
def search(
    pattern: str,
    grammar: Grammar,
    batch: Batch,
    counts: bool,
    keys: Sequence[str],
    whole: bool,
    language: str | None,
    input_format: str | None,
) -> None:
    """Print or count the matches of a pattern in a corpus.

    PATTERN is the source side of a rule, such as 'nsubj[GOV #v, DEP [CASE nom]] unless obj[GOV #v]'. It only tests, and
    never adds a value. Each INPUT is the name of a file, or a representation. Without any, the inputs are read from
    --input or from standard input. An input without a match is no failure.
    """
    if whole and keys:
        raise click.UsageError("--whole cannot be combined with --by, which counts matches")
    files = [text for text in batch.texts if names_a_file(text)]
    for path in files:
        if path != "-" and (os.path.isdir(path) or not os.path.exists(path)):
            raise Error(f"{path} is a folder, and not a file" if os.path.isdir(path) else f"there is no file {path}")
    note_inputs(files)
    batch = attrs.evolve(batch, texts=[text for text in batch.texts if text not in files], files=[*files, *batch.files])
    keys = [key.strip() for option in keys for key in option.split(",")]
    counts = counts or bool(keys)
    task = _Task(
        grammar,
        inputs.argument(pattern, "<pattern>"),
        [inputs.argument(key, "<--by>") for key in keys],
        grammar.source_language(language),
        Formats(input_format),
        batch.search_limits(grammar.limits),
        1 if whole and (counts or not batch.as_json) else batch.count,
        describes=not counts and (batch.as_json or not whole),
    )
    task.prepared  # noqa: B018  (a mistake in the pattern is a wrong call)
    warn_of_quoted_values(task.pattern, grammar.signature)
    totals, failures = Counter[tuple[str, ...]](), 0
    progress = Progress(len(batch.texts), batch.files, live=not all(map(os.path.isfile, batch.files or ["-"])))
    with contextlib.closing(progress), contextlib.closing(_outcomes(task, batch)) as outcomes:
        for source, results, error in outcomes:
            rows = results[0] if results else []
            message = console.describe(error, f"{source.name}:{source.first_line}") if error else None
            failures += error is not None
            if error or (not counts and (rows or batch.as_json)):
                progress.clear_for([(error is not None, "")])
            if batch.as_json and not counts:
                console.write(_json_line(source, rows, message))
            elif message:
                console.print_message(message)
            elif counts:
                totals.update(rows)
            elif rows:
                console.write(_whole(source, task.formats) if whole else _lines(source, rows))
            progress.advance(source)
    if counts:
        _print_counts(totals, keys, batch.as_json)
    if failures:
        sys.exit(console.NO_RESULT)


class _Described(NamedTuple):
    """A match as plain data, which can pass between processes."""

    text: str
    words: list[str]
    ids: list[int | str]
    tags: dict[str, str]


@attrs.frozen(slots=False)
class _Task:
    """Searches one input. For each match, it returns a description or, if it does not describe, the values of keys."""

    grammar: Grammar
    pattern: Source
    keys: Sequence[Source]
    language: str | None
    formats: Formats
    limits: Limits
    most: int | None
    describes: bool
    texts: dict[tuple[Path, int], str] = attrs.Factory(dict)
    """The texts of the values that this process has shown."""

    @functools.cached_property
    def prepared(self) -> tuple[Searcher, list[Key]]:
        """Each process compiles the pattern for itself, since it may number the grammar's types in its own way."""
        grammar, language = self.grammar, self.language
        pattern = compile_pattern(grammar.internal.reader, self.pattern, language)
        keys, features = [read_key(pattern, key) for key in self.keys], grammar.signature.features
        shown = {feature for key in keys for feature in key.path}
        is_shown = {"id": self.describes, "form": self.describes or not all(key.path for key in keys)}
        is_shown["form"] |= any(key.path[-1:] in [(features.get("gov"),), (features.get("dep"),)] for key in keys)
        shown |= {features[name] for name in is_shown if is_shown[name] and name in features}
        return Searcher(grammar, pattern, language, self.limits, shown), keys

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "prepared"} | {"texts": {}}

    def __call__(self, source: Source) -> list[Any]:
        (searcher, keys), format_ = self.prepared, self.formats.of(source.text)
        with self.limits.allowance():
            graph, found = searcher.search(inputs.checked(source), format_)
            found = found[: self.most]
            if not found or not (keys or self.describes):
                return [()] * len(found)
            display = Display(self.grammar.signature, graph, self.texts)
            if self.describes:
                return [self._described(graph, display, match, format_) for match in found]
            return [tuple([self._value(display, match, key) for key in keys]) for match in found]

    def _value(self, display: Display, match: Found, key: Key) -> str:
        start = match.relations[0] if key.tag is None else match.tags[key.tag]
        if isinstance(start, bytes):
            return Display(self.grammar.signature, start).text(0, key.path)
        return NO_VALUE if start is None else display.text(start, key.path)

    def _described(self, graph: bytes, display: Display, match: Found, format_: str) -> _Described:
        tags = {f"#{tag}": self._value(display, match, Key(tag, ())) for tag in match.tags}
        if words := display.words(match.relations):
            text = " ".join([*(f"{id_}/{form}" for id_, form in words), *display.constants(match.relations)])
            return _Described(text, [form for _, form in words], [id_ for id_, _ in words], tags)
        predicates = list(map(display.text, match.relations))
        if format_ != LIST_NOTATION:
            spans = map(display.span, match.relations)
            return _Described(" ".join(map(str.__add__, predicates, spans)), predicates, [], tags)
        with self.grammar.signature.workspace() as workspace:
            base = workspace.copy_in(graph)
            part = workspace.extract(make_list(workspace, [base + relation for relation in match.relations]))
        return _Described(str(FeatureStructure(self.grammar.signature, part or graph)), predicates, [], tags)


def _outcomes(task: _Task, batch: Batch) -> Generator[Outcome[Source], None, None]:
    """Search each input, on the workers that the options ask for."""
    sources = iter(batch.reader(task.formats.split))
    if batch.jobs is not None or batch.cluster is not None:
        live = not all(map(os.path.isfile, batch.files or ([] if batch.texts else ["-"])))
        yield from tfs.batch.run(task, sources, jobs=batch.jobs, cluster=batch.cluster, live=live)
        return
    for source in sources:
        outcomes: list[Outcome[Source]] = []
        if len(source.text) > _SMALL_INPUT:
            Supervisor(task, outcomes.append).run([source])
        else:
            try:
                outcomes.append(Outcome(source, [task(source)], None))
            except Exception as error:  # even a bug must not stop the other inputs
                outcomes.append(Outcome(source, [], error))
        yield from outcomes


def _lines(source: Source, matches: Sequence[_Described]) -> str:
    name = sentence_id(source.text)
    place = f"{source.name}:{source.first_line}: " + (f"{name}: " if name else "")
    return "\n".join(place + match.text for match in matches)


def _whole(source: Source, formats: Formats) -> str:
    """Return an input as it was written, and so that the next input can follow it."""
    format_, text = formats.of(source.text), source.text.strip()
    if format_ in GRAPH_FORMATS:
        return text + "\n"
    return text + "." if format_ == LIST_NOTATION and text.endswith(">") else text


def _json_line(source: Source, matches: Sequence[_Described], error: str | None) -> str:
    text = inputs.legible(source.text).strip()
    content = {"input": text, "results": [match.text for match in matches], "error": error}
    place = {"file": source.name, "line": source.first_line, "id": sentence_id(text)}
    details = {key: [getattr(match, key) for match in matches] for key in ("words", "ids", "tags")}
    return console.json_line(content | place | details)


def _print_counts(totals: Counter[tuple[str, ...]], keys: Sequence[str], as_json: bool) -> None:
    """Print the number of matches or, with keys, that of each group: the largest first, and then by the alphabet."""
    groups = sorted(totals.items(), key=lambda group: (-group[1], group[0])) if keys else [((), totals.total())]
    lines = []
    for values, count in groups:
        if as_json:
            lines.append(console.json_line({"count": count, "values": dict(zip(keys, values, strict=True))}))
        else:
            lines.append("\t".join([str(count), *(value.translate(_ESCAPES) for value in values)]))
    if lines:
        console.write("\n".join(lines))
