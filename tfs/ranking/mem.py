"""Reads and writes `.mem` files, the ranking models of ACE and the LKB. Each feature has one line:

    (0) [1 (1) clause vp v_np_le np] 0.25 {0 0 0 0} [0 0]

The line has a serial number, then the template, its parameter and the symbols in square brackets, and then the weight.
The counts after the weight bear on no result. Lines that begin otherwise are settings of the trainer, or comments.
"""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Iterable
from os import PathLike, fspath

from tfs.errors import Diagnostic, LimitError, NotFoundError, ReadError, Source
from tfs.limits import Limits, collector_paused
from tfs.ranking.model import Feature, Model, Template
from tfs.text import saving
from tfs.text.decoding import decode
from tfs.text.names import fold
from tfs.text.sizes import read_file

_LINE = re.compile(
    r"""^[ \t]*(?:
        \(\d+\)[ \t]*\[(\d{1,9})[ \t]+\((\d{0,9})[^()\n]*\)[ \t]*(.*)\][ \t]+([^\s{}\[\]]+)
        (?:[ \t]+\{[^{}\n]*\})?(?:[ \t]+\[[^\[\]\n]*\])?
        |[;:*].*|(.*?)
    )[ \t]*$""",
    re.MULTILINE | re.VERBOSE,
)
_SYMBOL = re.compile(r'(?:\\.|"(?:\\.|[^"\\])*"|[^\s"\\])+|(\S)')
_PLAIN = re.compile(r'(?:[^"\\]++|"[^"\\\s]*+")*+')
"""Symbols that have no space and no escape within them."""
_ESCAPE = re.compile(r"\\(.)")
_LINE_BREAKS = {"\n": "n", "\r": "r"}
_UNESCAPED = {letter: char for char, letter in _LINE_BREAKS.items()}
_EXAMPLE = "a feature is written as in `(0) [1 (0) clause np vp] 0.25`"


def read_model(path: str | PathLike[str], limits: Limits | None = None) -> Model:
    """Read a `.mem` file. Raises `tfs.NotFoundError` if it is missing, and `tfs.ReadError` if it is damaged."""
    name = fspath(path)
    try:
        return parse_model(Source(name, decode(read_file(path, limits or Limits()), name)))
    except OSError as error:
        raise NotFoundError(f"cannot read the model {name}: {error.strerror}") from None
    except LimitError as error:
        raise ReadError(Diagnostic(str(error))) from error


def parse_model(source: Source) -> Model:
    """Return the model that a text holds. Raises `tfs.ReadError` at the first damaged line."""
    weights: dict[Feature, float] = {}
    text, has_begun = source.text, ":begin :features" in source.text
    with collector_paused():
        for line in _LINE.finditer(text):
            template, parameter, symbols, weight, other = line.groups()
            if template:
                written = fold(symbols) if int(template) == Template.LOCAL_TREE else symbols
                feature: Feature = (
                    int(template),
                    int(parameter or 0),
                    *map(sys.intern, _symbols(written, source, line)),
                )
                if feature[0] == Template.LOCAL_TREE and len(feature) < int(parameter or 0) + 3:
                    raise ReadError(
                        Diagnostic("this local tree lacks an ancestor or its mother", source.at(line.start(3)))
                    )
                weights[feature] = _weight(weight, source, line)
            elif other and (other[0] == "(" or not has_begun or text.rfind(":begin :features", 0, line.start()) >= 0):
                raise ReadError(Diagnostic("this is no line of a ranking model", source.at(line.start(5)), _EXAMPLE))
    if has_begun and ":end :features" not in text:
        end = source.at(len(text.rstrip()))
        raise ReadError(Diagnostic("the model is cut off: the line `:end :features.` is missing", end))
    if not has_begun and not weights:
        raise ReadError(Diagnostic("this file holds no ranking model", source.at(0), _EXAMPLE))
    return Model(weights)


def _symbols(text: str, source: Source, line: re.Match[str]) -> list[str]:
    if _PLAIN.fullmatch(text):
        return text.split()
    symbols = list(_SYMBOL.finditer(text))
    if unclosed := next((symbol for symbol in symbols if symbol[1]), None):
        raise ReadError(Diagnostic("this word is never closed", source.at(line.start(3) + unclosed.start())))
    return [_ESCAPE.sub(lambda found: _UNESCAPED.get(found[1], found[1]), symbol[0]) for symbol in symbols]


def _weight(text: str, source: Source, line: re.Match[str]) -> float:
    try:
        weight = float(text)
    except ValueError:
        weight = math.nan
    if not math.isfinite(weight):
        raise ReadError(Diagnostic(f"the weight {text} is no finite number", source.at(line.start(4))))
    return weight


def write_model(model: Model, path: str | PathLike[str], comments: Iterable[str] = ()) -> None:
    """Write a `.mem` file, with some lines of comment at its top. Raises `tfs.Error` if that fails."""
    lines = [f";;; {line}" for comment in comments for line in comment.splitlines()]
    lines += [":begin :model 1.", f":begin :features {len(model.weights)}."]
    for number, (feature, weight) in enumerate(model.weights.items()):
        # ACE takes the weight from between the last two pairs of square brackets, so its features need the counts.
        counts = " {0 0 0 0} [0 0]" if feature[0] == Template.LOCAL_TREE else ""
        lines.append(f"({number}) {written(feature)} {float(weight)!r}{counts}")
    saving.write(path, "\n".join([*lines, ":end :features.", ":end :model.", ""]).encode())


def written(feature: Feature) -> str:
    """Return a feature as a `.mem` file has it.

    >>> print(written((Template.LOCAL_TREE, 0, "noun", '"ice cream"')))
    [1 (0) noun "ice cream"]
    """
    symbols = [_escaped(str(symbol)) for symbol in feature[2:]]
    return f"[{int(feature[0])} ({feature[1]}) {' '.join(symbols)}]"


def _escaped(symbol: str) -> str:
    def escape(found: re.Match[str]) -> str:
        return "\\" + _LINE_BREAKS.get(found[0], found[0])

    if len(symbol) > 1 and symbol[0] == symbol[-1] == '"':
        return '"' + re.sub(r'["\\\n\r]', escape, symbol[1:-1]) + '"'
    return re.sub(r'["\\\s]', escape, symbol)
