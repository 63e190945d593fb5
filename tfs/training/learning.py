"""`tfs.train`, which reads the examples and hands each kind to its own way of learning."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import Any

from attrs import frozen

from tfs.arguments import checks_arguments
from tfs.errors import Error
from tfs.limits import Limits
from tfs.load.grammar import Grammar
from tfs.pipeline.texts import Pipeline
from tfs.ranking.mem import write_model
from tfs.ranking.model import Feature, Model
from tfs.training.examples import read_examples, swapped
from tfs.training.optimiser import require_optimiser
from tfs.training.report import Report
from tfs.training.settings import Settings
from tfs.training.tagging import learn_tagger
from tfs.training.translations import learn_from_translations
from tfs.training.treebank import learn_from_trees
from tfs.training.trees import read_trees
from tfs.version import VERSION


@frozen
class Training:
    """The `model` that `tfs.train` has learnt, and the `report` on its examples and its accuracy.

    The report prints as the summary of `tfs train`. It has the `findings`, the number of `omitted` examples for each
    cause, and the `faults` of bad lines.

    >>> import pathlib, tfs
    >>> g = tfs.loads("s < top.  word hello = s.  start sentence: s.")
    >>> _ = pathlib.Path("trees.jsonl").write_text('{"input": "hello", "derivation": "(hello \\\\"hello\\\\")"}\\n{')
    >>> tfs.train(g, "trees.jsonl").report.faults
    ['trees.jsonl:2: warning: the line is not JSON, from column 2 on']
    """

    model: Model
    report: Report

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as a `.mem` file, with the report's findings as comments. Raises `tfs.Error`."""
        write_model(self.model, path, [f"Learnt by tfs {VERSION}.", *self.report.findings])


@checks_arguments
def train(
    grammar: Grammar,
    files: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    language: str | None = None,
    languages: tuple[str, str] | None = None,
    swap: bool = False,
    held_aside: float = 0.05,
    seed: int = 0,
    jobs: int | None = None,
    cluster: Any = None,
    limits: Limits | None = None,
    progress: Callable[[str, int, int], object] | None = None,
) -> Training:
    """Learn a ranking model, as `tfs train` does. This needs SciPy.

    Args:
        grammar: The grammar whose results the model is to rank. A model that the grammar already has is ignored.
        files: [incr tsdb()] profiles, or files of JSON lines with `input` and either `derivation` or `accept`.
        language: The language of the trees, if the grammar has several.
        languages: The source and the target language of the translations. The default is the grammar's first pair.
        swap: Whether each translation is taken as the input, and its input as the translation.
        held_aside: The share of the inputs on which the accuracy is measured.
        seed: Decides which inputs are held aside. The same seed gives the same model.
        jobs: The number of processes to start.
        cluster: A Dask client, or the address of a Dask scheduler.
        limits: The bounds on the work for each input.
        progress: A function that is told the name of each step, its finished parts and the number of its parts.

    Raises:
        Error: SciPy is missing, a file cannot be read, or no example can be used.

    >>> import pathlib, tfs
    >>> g = tfs.loads("s < top.  word hello = s.  start sentence: s.")
    >>> _ = pathlib.Path("trees.jsonl").write_text('{"input": "hello", "derivation": "(hello \\\\"hello\\\\")"}')
    >>> print(tfs.train(g, "trees.jsonl").report.findings[0])
    trees: 1 counted, and 0 of them set against other readings
    """
    if not 0 <= held_aside < 1:
        raise ValueError(f"held_aside must be at least 0 and less than 1, not {held_aside}")
    require_optimiser()
    settings = Settings(
        limits=limits or grammar.limits,
        jobs=jobs,
        cluster=cluster,
        seed=seed,
        held_aside=held_aside,
        progress=progress or (lambda step, done, total: None),
    )
    report = Report()
    examples = read_examples([files] if isinstance(files, str | os.PathLike) else files, settings.limits, report)
    weights: dict[Feature, float] = {}
    has_trees = any(example.derivation is not None for example in examples)
    if has_trees and (trees := read_trees(examples, grammar.grammar_of(language), report)):
        weights |= learn_from_trees(grammar, language, trees, settings, report)
        weights |= learn_tagger(grammar, language, trees, settings, report)
    if translated := [example for example in examples if example.accept]:
        pipeline = Pipeline(grammar, grammar, grammar, *(languages or ()))
        weights |= learn_from_translations(pipeline, swapped(translated) if swap else translated, settings, report)
    if not report.findings:
        raise Error("\n".join(["there is no example to learn from", *report.warnings(), *report.omissions()]))
    return Training(Model(weights), report)
