"""`tfs train`."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path

import click

from tfs.cli import console, options
from tfs.cli.destinations import check_destination, note_inputs
from tfs.cli.progress import Steps
from tfs.errors import Error
from tfs.load.grammar import Grammar
from tfs.ranking.mem import read_model
from tfs.text.saving import protecting_inputs
from tfs.training import learning


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(exists=True))
@options.with_grammar
@options.with_roots
@click.option("-o", "--output", metavar="MODEL", required=True, help="Write the model to this .mem file.")
@options.language_option
@click.option("--from", "source", metavar="LANGUAGE", help="The source language of the translations.")
@click.option("--to", "target", metavar="LANGUAGE", help="The target language of the translations.")
@click.option("--swap", is_flag=True, help="Take each translation as the input, and its input as the translation.")
@click.option(
    "--held-aside",
    metavar="PERCENT",
    type=click.IntRange(0, 99),
    default=5,
    help="Measure the accuracy on this share of the inputs. Default: 5.",
)
@click.option("--seed", metavar="N", type=int, default=0, help="Decides which inputs are held aside. Default: 0.")
@options.timeout_option
@options.worker_options
def train(
    grammar: Grammar,
    files: tuple[str, ...],
    output: str,
    language: str | None,
    source: str | None,
    target: str | None,
    swap: bool,
    held_aside: int,
    seed: int,
    jobs: int | None,
    cluster: str | None,
) -> None:
    """Learn a ranking model from treebanks or from translations.

    A FILE is an [incr tsdb()] profile, or has JSON lines with "input" and either a "derivation" or the translations to
    "accept", or has a sentence, a tab and a translation on each line. It may be compressed with gzip or xz.
    Give the model to parse, generate or translate with --model.
    """
    note_inputs([str(path) for file in map(Path, files) for path in (file.iterdir() if file.is_dir() else [file])])
    _check_output(output)
    languages = grammar.internal.transfer.languages_for(source, target, grammar.name) if source or target else None
    # The optimiser gains nothing from threads, which only spin and make its sums depend on the number of cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with contextlib.closing(Steps()) as steps:
        training = learning.train(
            grammar,
            files,
            language=language,
            languages=languages,
            swap=swap,
            held_aside=held_aside / 100,
            seed=seed,
            jobs=jobs,
            cluster=cluster,
            limits=options.given_limits(),
            progress=steps.show,
        )
    for warning in training.report.warnings():
        console.print_message(warning)
    training.save(output)
    console.write(f"{training.report}\nwrote {len(training.model.weights):,} weights to {output}")


def _check_output(path: str) -> None:
    """Training takes long, so a model that could not be written is refused before the work begins."""
    folder = Path(path).resolve().parent
    if not folder.is_dir():
        raise Error(f"cannot write {path}: there is no such folder")
    if Path(path).is_dir():
        raise Error(f"cannot write {path}: it is a folder")
    if (Path(path).is_file() or not Path(path).exists()) and not os.access(folder, os.W_OK):
        raise Error(f"cannot write {path}: the folder is not writable")
    if _is_model(path):  # it may be replaced, even if the grammar's configuration names it
        return
    check_destination(path)
    if Path(path).is_file() and Path(path).stat().st_size:
        raise Error(f"{path} exists and is not a ranking model; delete it or choose another name")


def _is_model(path: str) -> bool:
    with contextlib.suppress(Error), protecting_inputs():  # looking at the file does not make it an input
        return Path(path).is_file() and read_model(path) is not None
    return False
