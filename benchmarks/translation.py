"""Translation: German to English, for the median and the slowest of the test sentences.

`python -m benchmarks.translation CASES` takes the core cases of a file with one JSON object a line instead.
"""

import json
import statistics
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import tfs
from benchmarks.table import Row, once, table

_ROUNDS = 3


def own_sentences() -> list[str]:
    files = sorted((Path(__file__).parent.parent / "tests/translation/de-en").glob("*.txt"))
    lines = [line for file in files for line in file.read_text(encoding="utf-8").splitlines()]
    return [text for line in lines if (text := line.partition("%")[0].partition("|")[0].strip())]


def times(translator: tfs.Translator, text: str) -> tuple[float, float]:
    """From text to text, and for transfer alone. The first translation has built the signs of the words."""
    sources = [segment.source for segment in next(translator.translations(text)).segments]
    calls = (
        lambda: next(translator.translations(text)),
        lambda: [next(translator.grammar.transfer(source)) for source in sources],
    )
    whole, transfer = (min(once(call) for _ in range(_ROUNDS)) for call in calls)
    return whole, transfer


def run(texts: Sequence[str] = ()) -> Iterator[Row]:
    translator, texts, measured = tfs.Translator.bundled("de", "en"), texts or own_sentences(), []
    for text in texts:
        try:
            measured.append(times(translator, text))
        except tfs.TranslationError:
            continue  # the first row tells how many were left out
    whole, transfer = zip(*measured, strict=True)
    yield Row(f"text to text, median of {len(whole)} translated of {len(texts)}", statistics.median(whole), goal=0.05)
    yield Row("text to text, slowest", max(whole))
    yield Row("transfer, median", statistics.median(transfer), goal=0.002)
    yield Row("transfer, slowest", max(transfer))


if __name__ == "__main__":
    cases = [json.loads(line) for name in sys.argv[1:] for line in Path(name).read_text(encoding="utf-8").splitlines()]
    rows = list(run([case["input"] for case in cases if case["tier"] == "core"]))
    print(table(rows))
    sys.exit(any(row.missed for row in rows))
