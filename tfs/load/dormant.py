"""Pickles in which the numerous objects stay packed until they are first used.

A sentence needs a few of a grammar's thousands of entries and rules. Such records are therefore pickled apart, in
small blocks. In the place of each stands an empty instance of a subclass, which on the first access to an attribute
is filled from its block and takes the real class. It keeps its identity, and from then on costs nothing.
"""

from __future__ import annotations

import copyreg
import io
import itertools
import pickle
import threading
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from tfs.limits import collector_paused

_Reduction = tuple[Any, ...]
_Table = dict[type, Callable[[Any], Any]]
_OFFSET = 8
_LARGEST_BLOCK = 64


def dumps(root: object, dormant: Mapping[type, int], shared: Sequence[object], tuples: Iterable[type] = ()) -> bytes:
    """Instances of the classes `dormant` become records, so many to a block. The named tuples `tuples` load faster.

    A record gets a copy of all that it refers to, except other records and the objects `shared`. So it must have no
    other part that is changed from outside, or is compared by identity.
    """
    places = {id(one): place for place, one in enumerate(shared)}
    numbers: dict[int, int] = {}
    blocks: list[list[object]] = []
    filling: dict[type, int] = {}

    def refer_to_record(one: object) -> _Reduction:
        if id(one) not in numbers:
            kind = type(one)
            if kind not in filling or len(blocks[filling[kind]]) == min(dormant[kind], _LARGEST_BLOCK):
                filling[kind] = len(blocks)
                blocks.append([])
            numbers[id(one)] = filling[kind] * _LARGEST_BLOCK + len(blocks[filling[kind]])
            blocks[filling[kind]].append(one)
        return _record, (numbers[id(one)],)

    def refer_to_shared(one: object) -> _Reduction | str:
        return (_shared, (places[id(one)],)) if id(one) in places else one.__reduce_ex__(pickle.HIGHEST_PROTOCOL)

    table: _Table = {**copyreg.dispatch_table, type(threading.RLock()): _new_lock}
    table.update(dict.fromkeys(dormant, refer_to_record))
    table.update(dict.fromkeys(tuples, _plain_tuple))
    parts = [_pickled((root, shared), table)]
    table.update(dict.fromkeys(map(type, shared), refer_to_shared))
    for number, block in enumerate(blocks):  # which grows meanwhile
        if filling.get(type(block[0])) == number:
            del filling[type(block[0])]
        # Compressed, since all blocks are read and checked on each load, but few are opened.
        parts.append(zlib.compress(_pickled([_attributes(one) for one in block], table), 1))
    ends = list(itertools.accumulate(map(len, parts)))
    return b"".join([*parts, pickle.dumps((ends, [type(block[0]) for block in blocks])), ends[-1].to_bytes(_OFFSET)])


def _pickled(one: object, table: _Table) -> bytes:
    stream = io.BytesIO()
    pickler = pickle.Pickler(stream, pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = table
    pickler.dump(one)
    return stream.getvalue()


def _attributes(one: object) -> dict[str, object]:
    state: Any = object.__getstate__(one)
    in_dictionary, in_slots = state if isinstance(state, tuple) else (state, {})
    return {**(in_dictionary or {}), **in_slots}


def loads(data: memoryview) -> Any:
    """The root that `dumps` was given. Its records hold on to `data`."""
    return _Archive(data).open()


def _record(number: int) -> object:
    raise pickle.UnpicklingError("a record can be read only from its archive")


def _shared(place: int) -> object:
    raise pickle.UnpicklingError("a shared object can be read only from its archive")


def _plain_tuple(one: tuple[Any, ...]) -> _Reduction:
    return tuple.__new__, (type(one), tuple(one))


def _new_lock(lock: object) -> _Reduction:
    return threading.RLock, ()


class _Unpickler(pickle.Unpickler):
    known: dict[tuple[str, str], Any]

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) not in self.known:
            self.known[module, name] = super().find_class(module, name)
        return self.known[module, name]


class _Archive:
    def __init__(self, data: memoryview) -> None:
        self._data = data
        self._ends, self._kinds = pickle.loads(data[int.from_bytes(data[-_OFFSET:]) : -_OFFSET])
        self._lock = threading.RLock()
        self._records: dict[int, object] = {}
        self._asleep: dict[int, int] = {}
        """The number of each record that is still empty, by its `id`."""
        self._shared: list[object] = []
        self._known = {(__name__, "_record"): self._record, (__name__, "_shared"): self._shared.__getitem__}
        self._classes = {kind: self._dormant_class(kind) for kind in set(self._kinds)}

    def open(self) -> Any:
        root, shared = self._load(self._data[: self._ends[0]])
        self._shared += shared
        return root

    def _load(self, data: bytes | memoryview) -> Any:
        unpickler = _Unpickler(io.BytesIO(data))
        unpickler.known = self._known
        with collector_paused():
            return unpickler.load()

    def _record(self, number: int) -> object:
        found = self._records.get(number)
        if found is None:
            found = self._records[number] = object.__new__(self._classes[self._kinds[number // _LARGEST_BLOCK]])
            self._asleep[id(found)] = number
        return found

    def _wake(self, one: object) -> object:
        """Fill a record and the others of its block. If that is interrupted, it can be begun again."""
        with self._lock:
            if id(one) in self._asleep:
                block = self._asleep[id(one)] // _LARGEST_BLOCK
                states = self._load(zlib.decompress(self._data[self._ends[block] : self._ends[block + 1]]))
                for number, state in enumerate(states, block * _LARGEST_BLOCK):
                    if id(record := self._record(number)) in self._asleep:
                        for name, value in state.items():
                            object.__setattr__(record, name, value)
                        object.__setattr__(record, "__class__", self._kinds[block])
                        del self._asleep[id(record)]
        return one

    def _dormant_class(self, kind: Any) -> type:
        methods = {
            "__getattr__": lambda one, name: object.__getattribute__(self._wake(one), name),
            "__setattr__": lambda one, name, value: kind.__setattr__(self._wake(one), name, value),
            "__reduce_ex__": lambda one, protocol: self._wake(one).__reduce_ex__(protocol),
            # `attrs.evolve` and the like make their copy by calling the class.
            "__new__": lambda _, *arguments, **fields: kind(*arguments, **fields),
        }
        return type(kind.__name__, (kind,), {"__slots__": (), "__module__": kind.__module__, **methods})
