"""Translation, text to text, with a loaded grammar: the papers' sentences, and sentences that people wrote."""

import gc
import statistics
from collections.abc import Iterator, Sequence
from functools import partial

import tfs
from benchmarks.corpus import records, shared
from benchmarks.table import Row, once

_DIRECTIONS = (("de", "en"), ("de", "fr"), ("en", "de"))


def _times(translator: tfs.Translator, texts: Sequence[str]) -> list[float]:
    """Return the time that each text takes to its best translation, which may be in pieces."""
    gc.collect()  # what loading and other benchmarks left behind is no cost of a sentence
    return [once(partial(next, translator.translations(text, partial=True))) for text in texts]


def _fresh(source: str, target: str) -> tfs.Translator:
    tfs.Translator.bundled.cache_clear()
    return tfs.Translator.bundled(source, target)


def run() -> Iterator[Row]:
    texts = [case["input"] for case in records(shared("cases/de-en.jsonl")) if case["tier"] == "core"]
    translator = _fresh("de", "en")
    for name in ("on first sight", "the second time"):
        times = _times(translator, texts)
        yield Row(f"the papers: median of {len(texts)} sentences, {name}", statistics.median(times), goal=0.015)
        yield Row(f"the papers: slowest, {name}", max(times), goal=0.3)
    for source, target in _DIRECTIONS:
        texts = [case["input"] for case in records(shared(f"text/{source}-{target}-dev.jsonl"))]
        times, name = _times(_fresh(source, target), texts), f"Tatoeba, {source}-{target}"
        yield Row(f"{name}: median of {len(texts)} sentences", statistics.median(times), goal=0.025)
        yield Row(f"{name}: 99th percentile", statistics.quantiles(times, n=100)[-1], goal=1)
