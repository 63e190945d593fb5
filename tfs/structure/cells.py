"""Arrays of 32-bit integers for the interpreted kernel. The compiled kernel uses the C versions in cells.pxd."""

from typing import TypeAlias

Cells: TypeAlias = "memoryview[int]"


def of_graph(graph: bytes) -> Cells:
    return memoryview(graph).cast("i")


def of_buffer(buffer: bytearray) -> Cells:
    return memoryview(buffer).cast("i")


def of_flags(flags: bytes) -> bytes:
    return flags


def copy(target: Cells, start: int, source: Cells, count: int) -> None:
    target[start : start + count] = source[:count]


def freeze(source: Cells, count: int) -> bytes:
    return source[:count].tobytes()
