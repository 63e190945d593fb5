"""`--jobs` and `--cluster`: workers record what they would print, and this process prints it in order."""

from __future__ import annotations

import contextlib
import functools
import os
from typing import TYPE_CHECKING

import tfs.batch
from tfs.cli import console, inputs
from tfs.cli.progress import Progress
from tfs.errors import Source

if TYPE_CHECKING:
    from tfs.cli.batch import Batch, Handler


def distribute(batch: Batch, handler: Handler, split: inputs.Splitter) -> int:
    """Pass each input to a worker, and return the number of inputs without a result."""
    files = batch.files if batch.texts or batch.files else ["-"]
    live = not all(path != "-" and os.path.isfile(path) for path in files)
    task, sources = functools.partial(_recorded, handler), iter(batch.reader(split))
    outcomes, failures = tfs.batch.run(task, sources, jobs=batch.jobs, cluster=batch.cluster, live=live), 0
    progress = Progress(len(batch.texts), files, live)
    with console.replaying() as replay, contextlib.closing(outcomes), contextlib.closing(progress):
        for source, results, error in outcomes:
            if error is None:
                succeeded, transcript = results[0]
            else:
                succeeded = False
                with console.recording() as transcript:
                    handler.fail(source, error)
            progress.clear_for(transcript)
            replay(transcript)
            progress.advance(source)
            failures += not succeeded
    return failures


def _recorded(handler: Handler, source: Source) -> tuple[bool, console.Transcript]:
    with console.recording() as transcript:
        return handler(source), transcript
