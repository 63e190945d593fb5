"""A compact table of atoms: the strings and integers that a long stream of inputs brings.

A structure holds an atom as a number, and a user may keep any structure, so no number can ever be reused. A dictionary
needs over 100 bytes for each atom. This table needs the atom's text and about 12 bytes more.
"""

from __future__ import annotations

from array import array
from zlib import crc32  # unlike `hash`, the same in every process

_STRING, _INTEGER = b"s", b"i"


class AtomTable:
    """A hash table with open addressing that numbers atoms from 0. Only one thread at a time may call `number`.

    >>> atoms = AtomTable()
    >>> [atoms.number(value) for value in ("7", 7, "7")], atoms[1]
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
        """Return the slot that holds a text's number, or else the free slot where the number belongs."""
        mask, slot, step = len(self._slots) - 1, crc32(text), 1
        while (number := self._slots[slot & mask]) >= 0 and self._text(number) != text:
            slot, step = slot + step, step + 1
        return slot & mask

    def _grow(self) -> None:
        self._slots = array("i", [-1]) * (2 * len(self._slots))
        for number in range(len(self._ends) - 1):
            self._slots[self._slot(self._text(number))] = number
