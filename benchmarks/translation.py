"""Translation: the core German sentences into English, text to text, with a loaded grammar."""

import gc
import statistics
from collections.abc import Iterator
from functools import partial

import tfs
from benchmarks.corpus import records, shared
from benchmarks.table import Row, once

_MEDIAN, _SLOWEST = 0.015, 0.3


def translate(translator: tfs.Translator, text: str) -> str:
    return str(next(translator.translations(text)))


def run() -> Iterator[Row]:
    texts = [case["input"] for case in records(shared("cases/de-en.jsonl")) if case["tier"] == "core"]
    tfs.Translator.bundled.cache_clear()  # another benchmark may have used it
    translator = tfs.Translator.bundled("de", "en")
    gc.collect()  # what loading and other benchmarks left behind is no cost of a sentence
    for name in ("on first sight", "the second time"):
        times = [once(partial(translate, translator, text)) for text in texts]
        yield Row(f"median of {len(texts)} sentences, {name}", statistics.median(times), goal=_MEDIAN)
        yield Row(f"slowest, {name}", max(times), goal=_SLOWEST)
