"""Pickles in which the numerous objects stay packed until they are first used.

A sentence needs a few of a grammar's thousands of entries and rules. Each is therefore a pickle of its own, a record.
In its place stands an empty instance of a subclass, which on the first access to an attribute fills itself from the
record and takes the real class. It keeps its identity, and from then on costs nothing.
"""

from __future__ import annotations

import copyreg
import io
import pickle
import threading
import zlib
from array import array
from collections.abc import Callable, Iterable, Sequence
from typing import Any

_Reduction = tuple[Any, ...]
_OFFSET = 8
_LARGEST_PLAIN_RECORD = 1500


def dumps(root: object, dormant: Iterable[type], shared: Sequence[object], tuples: Iterable[type] = ()) -> bytes:
    """Instances of the classes `dormant` become records, and named tuples of the classes `tuples` load faster.

    A record gets a copy of all that it refers to, except other records and the objects `shared`. So it must have no
    other part that is changed from outside, or is compared by identity.
    """
    kinds, numbers, places = list(dormant), dict[int, int](), {id(one): n for n, one in enumerate(shared)}
    records: list[object] = []

    def refer_to_record(one: object) -> _Reduction:
        if id(one) not in numbers:
            numbers[id(one)] = len(records)
            records.append(one)
        return _record, (numbers[id(one)], kinds.index(type(one)))

    def refer_to_shared(one: object) -> _Reduction | str:
        return (_shared, (places[id(one)],)) if id(one) in places else one.__reduce_ex__(pickle.HIGHEST_PROTOCOL)

    stream = io.BytesIO()

    def dump(one: object, table: dict[type, Callable[[Any], Any]], is_record: bool = False) -> int:
        part = io.BytesIO()
        pickler = pickle.Pickler(part, pickle.HIGHEST_PROTOCOL)
        pickler.dispatch_table = table
        pickler.dump(one)
        # All records are read and checked on each load, but few are opened.
        is_large = is_record and part.tell() > _LARGEST_PLAIN_RECORD
        stream.write(zlib.compress(part.getvalue(), 1) if is_large else part.getvalue())
        return stream.tell()

    table: dict[type, Callable[[Any], Any]] = {**copyreg.dispatch_table, **dict.fromkeys(kinds, refer_to_record)}
    ends = array("q", [dump(kinds, {})])
    at_root = {**table, **dict.fromkeys(tuples, _plain_tuple), type(threading.RLock()): _new_lock}
    ends.append(dump((root, shared), at_root))
    table.update(dict.fromkeys(map(type, shared), refer_to_shared))
    for one in records:  # which grows meanwhile
        state: Any = object.__getstate__(one)
        in_dictionary, in_slots = state if isinstance(state, tuple) else (state, {})
        ends.append(dump({**(in_dictionary or {}), **in_slots}, table, is_record=True))
    stream.write(ends.tobytes() + ends[-1].to_bytes(_OFFSET))
    return stream.getvalue()


def loads(data: memoryview) -> Any:
    """The root that `dumps` was given. Its records hold on to `data`."""
    return _Archive(data).open()


def _record(number: int, kind: int) -> object:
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
        self._ends = array("q")
        self._ends.frombytes(data[int.from_bytes(data[-_OFFSET:]) : -_OFFSET])
        self._lock = threading.RLock()
        self._records: list[object] = [None] * (len(self._ends) - 2)
        self._asleep: dict[int, int] = {}
        """The number of each record that is still empty, by its `id`."""
        self._shared: list[object] = []
        self._known = {(__name__, "_record"): self._record, (__name__, "_shared"): self._shared.__getitem__}
        self._classes = [self._dormant_class(kind) for kind in pickle.loads(data[: self._ends[0]])]

    def open(self) -> Any:
        root, shared = self._load(0)
        self._shared += shared
        return root

    def _load(self, part: int) -> Any:
        data = self._data[self._ends[part] : self._ends[part + 1]]
        unpickler = _Unpickler(io.BytesIO(data if data[:1] == pickle.PROTO else zlib.decompress(data)))
        unpickler.known = self._known
        return unpickler.load()

    def _record(self, number: int, kind: int) -> object:
        found = self._records[number]
        if found is None:
            found = self._records[number] = object.__new__(self._classes[kind])
            self._asleep[id(found)] = number
        return found

    def _dormant_class(self, kind: type) -> type:
        def wake(one: object) -> object:
            with self._lock:
                if id(one) in self._asleep:
                    for name, value in self._load(self._asleep[id(one)] + 1).items():
                        object.__setattr__(one, name, value)
                    object.__setattr__(one, "__class__", kind)
                    del self._asleep[id(one)]
            return one

        methods = {
            "__getattr__": lambda one, name: object.__getattribute__(wake(one), name),
            "__setattr__": lambda one, name, value: kind.__setattr__(wake(one), name, value),  # type: ignore[call-arg, arg-type]
            "__reduce_ex__": lambda one, protocol: wake(one).__reduce_ex__(protocol),
            # `dataclasses.replace` and the like make their copy by calling the class.
            "__new__": lambda _, *arguments, **fields: kind(*arguments, **fields),
        }
        return type(kind.__name__, (kind,), {"__slots__": (), "__module__": kind.__module__, **methods})
