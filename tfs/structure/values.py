"""A dense table for the strings and integers that a long stream of inputs brings.

A structure holds a value as a number, and may be kept by anyone, so no number can be taken back. A dictionary spends
over 100 bytes on each value; this table spends its text and about 12 more.
"""

from __future__ import annotations

from array import array
from zlib import crc32  # unlike `hash`, the same in every process

_STRING, _INTEGER = b"s", b"i"


class Values:
    """Numbers values from 0, by open addressing. Only one thread at a time may call `number`.

    >>> values = Values()
    >>> [values.number(value) for value in ("7", 7, "7")], values[1]
    ([0, 1, 0], 7)
    """

    def __init__(self) -> None:
        self._texts = bytearray()
        self._ends = array("I", [0])
        self._slots = array("i", [-1]) * 8

    def number(self, value: str | int) -> int:
        text = _STRING + value.encode(errors="surrogatepass") if isinstance(value, str) else b"%b%x" % (_INTEGER, value)
        slot = self._slot(text)
        number = self._slots[slot]
        if number < 0:
            number = self._slots[slot] = len(self._ends) - 1
            self._texts += text
            self._ends.append(len(self._texts))
            if 5 * len(self._ends) > 4 * len(self._slots):
                self._grow()
        return number

    def __getitem__(self, number: int) -> str | int:
        text = self._text(number)
        return text[1:].decode(errors="surrogatepass") if text.startswith(_STRING) else int(text[1:], 16)

    def _text(self, number: int) -> bytearray:
        return self._texts[self._ends[number] : self._ends[number + 1]]

    def _slot(self, text: bytes | bytearray) -> int:
        """Where the text's number is, or else belongs."""
        mask, slot, step = len(self._slots) - 1, crc32(text), 1
        while (number := self._slots[slot & mask]) >= 0 and self._text(number) != text:
            slot, step = slot + step, step + 1
        return slot & mask

    def _grow(self) -> None:
        self._slots = array("i", [-1]) * (2 * len(self._slots))
        for number in range(len(self._ends) - 1):
            self._slots[self._slot(self._text(number))] = number
