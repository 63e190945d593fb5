"""Tables whose items stay pickled until they are used.

A sentence needs only a few of a grammar's thousands of entries and rules. So these are kept in a `LazyTable`, and
indexes refer to them by number. `dumps` pickles each table in small blocks, and after `pickle.loads` a table unpickles
a block when one of the block's items is first asked for.

>>> import pickle
>>> table = pickle.loads(dumps(LazyTable(["zero", "one", "two"], block_size=2), shared=[]))
>>> len(table), table[2]
(3, 'two')
"""

from __future__ import annotations

import copyreg
import io
import itertools
import pickle
import threading
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from tfs.limits import collector_paused

Item = TypeVar("Item")
_Reducers = dict[type, Callable[[Any], Any]]
_KEYS_PER_PART = 256


class LazyTable(Sequence[Item]):
    """An immutable sequence, without slices. Each item keeps its identity, also if several threads ask for it."""

    def __init__(self, items: Sequence[Item], block_size: int = 16) -> None:
        self._length, self._block_size = len(items), block_size
        self._blocks = dict(enumerate(items[start : start + block_size] for start in range(0, len(items), block_size)))
        self._pickled_blocks: Sequence[bytes] = ()
        self._shared: Sequence[object] = ()

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, number: int) -> Item:  # type: ignore[override]
        block, place = divmod(range(self._length)[number], self._block_size)
        return self._block(block)[place]

    def __iter__(self) -> Iterator[Item]:
        for start in range(0, self._length, self._block_size):
            yield from self._block(start // self._block_size)

    def _block(self, number: int) -> Sequence[Item]:
        if number not in self._blocks:
            unpickler = _BlockUnpickler(io.BytesIO(zlib.decompress(self._pickled_blocks[number])))
            unpickler.shared = self._shared
            with collector_paused():
                self._blocks.setdefault(number, unpickler.load())
        return self._blocks[number]


class LazyDict(Mapping[str, Item]):
    """An immutable mapping from strings, in many small parts. A look-up unpickles only the part that has its key."""

    def __init__(self, items: Mapping[str, Item]) -> None:
        parts: list[dict[str, Item]] = [{} for _ in range(len(items) // _KEYS_PER_PART + 1)]
        for key, item in items.items():
            parts[_number_of(key) % len(parts)][key] = item
        self._parts, self._length = LazyTable(parts, 1), len(items)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, key: str) -> Item:
        return self._parts[_number_of(key) % len(self._parts)][key]

    def __iter__(self) -> Iterator[str]:
        return itertools.chain.from_iterable(self._parts)


def _number_of(key: str) -> int:
    """Unlike `hash`, this number is the same in every process."""
    return zlib.crc32(key.encode(errors="surrogatepass"))


def dumps(root: object, shared: Sequence[object]) -> bytes:
    """Pickle `root`, with each `LazyTable` in it as blocks that are unpickled on demand.

    A block gets its own copy of everything that its items refer to, except for the objects in `shared`. So `shared`
    must list whatever the items refer to that is large, is changed later, or is compared by identity.
    """
    numbers = {id(part): number for number, part in enumerate(shared)}

    def reduce_shared(part: object) -> Any:
        return (_shared_object, (numbers[id(part)],)) if id(part) in numbers else part.__reduce_ex__(5)

    def reduce_table(table: LazyTable[Any]) -> Any:
        blocks = (table._block(number) for number in range(-(-len(table) // table._block_size)))
        # Compression pays, since every load reads and checks all blocks but opens few.
        pickled = [zlib.compress(_pickled(block, in_blocks), 1) for block in blocks]
        return LazyTable, ((),), vars(table) | {"_blocks": {}, "_pickled_blocks": pickled, "_shared": shared}

    in_blocks: _Reducers = dict.fromkeys(map(type, shared), reduce_shared)
    return _pickled(root, {LazyTable: reduce_table, type(threading.RLock()): lambda _: (threading.RLock, ())})


def _pickled(root: object, reducers: _Reducers) -> bytes:
    stream = io.BytesIO()
    pickler = pickle.Pickler(stream, 5)
    pickler.dispatch_table = {**copyreg.dispatch_table, **reducers}
    pickler.dump(root)
    return stream.getvalue()


def _shared_object(number: int) -> object:
    raise pickle.UnpicklingError("only the table of a block can look up the block's shared objects")


class _BlockUnpickler(pickle.Unpickler):
    shared: Sequence[object]

    def find_class(self, module: str, name: str) -> Any:
        return self.shared.__getitem__ if name == _shared_object.__name__ else super().find_class(module, name)
