"""JSON for dicts and lists that share parts or have cycles.

A shared dict is written once, with the key `$id`, and elsewhere as `{"$ref": 1}`. A shared list is written as
`{"$id": 1, "$values": [...]}`. Parts that lie very deep are listed under the root's key `$nodes`, since JSON readers
recurse. A variable is `{"$variable": "x"}`, and the `...` of an open list is `{"$more": true}`. A feature whose name
begins with `$` gets a second `$`.
"""

from __future__ import annotations

import json
import math
from collections import Counter
from typing import Any

from tfs.errors import Diagnostic, ReadError, Source
from tfs.structure.values import Trail, Variable, fault

_DEEPEST = 50
_COMPANIONS = {"$ref": (), "$variable": (), "$more": (), "$values": ("$id", "$nodes")}
"""The keys that make an object something other than a dict, each with the other keys that such an object may have."""


def dumps(data: object, indent: int | None) -> str:
    return json.dumps(as_tree(data, is_for_json=True), ensure_ascii=False, indent=indent)


def loads(text: str | bytes) -> Any:
    """Return the data of a JSON text. Raises `ReadError`."""
    try:
        tree = json.loads(text.removeprefix("\ufeff") if isinstance(text, str) else text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise ReadError(
            Diagnostic(f"this is not JSON: {error.msg}", Source("<json>", error.doc).at(error.pos))
        ) from None
    except RecursionError:
        raise ReadError(Diagnostic("the JSON is nested too deeply", hint="list deep parts under $nodes")) from None
    except ValueError as error:
        raise ReadError(Diagnostic(f"the JSON cannot be read: {error}")) from None
    return from_tree(tree)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        raise ValueError(f"an object has the key {Counter(key for key, _ in pairs).most_common(1)[0][0]!r} twice")
    return result


def as_tree(data: Any, is_for_json: bool = False) -> Any:
    """Return a shallow tree for some data, with references in the place of shared parts."""
    counts, containers = Counter([id(data)]), [data] if isinstance(data, dict | list) else []
    for container in containers:
        for value in container.values() if isinstance(container, dict) else container:
            if isinstance(value, dict | list):
                counts[id(value)] += 1
                containers += [value] if counts[id(value)] == 1 else []
    numbers: dict[int, int] = {}
    deep: list[Any] = []
    unfinished: list[tuple[Any, Any, int, Trail]] = []

    def written(value: Any, depth: int, trail: Trail) -> Any:
        if not isinstance(value, dict | list):
            return _leaf(value, trail, is_for_json)
        if id(value) in numbers:
            return {"$ref": numbers[id(value)]}
        whole: Any = {} if isinstance(value, dict) else []
        inner = whole
        if counts[id(value)] > 1 or depth == _DEEPEST:
            numbers[id(value)] = len(numbers) + 1
            whole = {"$id": len(numbers)}
            inner = whole if isinstance(value, dict) else whole.setdefault("$values", inner)
        unfinished.append((value, inner, depth % _DEEPEST, trail))
        if depth < _DEEPEST:
            return whole
        deep.append(whole)
        return {"$ref": len(numbers)}

    root = written(data, 0, None)
    for value, inner, depth, trail in unfinished:
        if isinstance(value, list):
            inner += [written(item, depth + 1, (trail, index)) for index, item in enumerate(value)]
        else:
            for key, item in value.items():
                inner["$" + key if key.startswith("$") else key] = written(item, depth + 1, (trail, key))
    return {**(root if isinstance(root, dict) else {"$values": root}), "$nodes": deep} if deep else root


def _leaf(value: object, trail: Trail, is_for_json: bool) -> Any:
    if isinstance(value, Variable):
        return {"$variable": value.name}
    if value is ...:
        return {"$more": True}
    is_plain = value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))
    if is_for_json and not is_plain:
        raise fault(trail, f"JSON has no form for the value {value}")
    return value


def from_tree(tree: Any) -> Any:
    """Return the data that `as_tree` has written. Raises `DataError`."""
    root: list[Any] = [None]
    todo: list[tuple[Any, Any, Any, Trail]] = [(tree, root, 0, None)]
    if isinstance(tree, dict) and "$nodes" in tree:
        todo += [(part, [None], 0, (None, "$nodes")) for part in _list_at(tree, "$nodes", None)]
    numbered: dict[int | str, Any] = {}
    references = []
    for given, container, key, trail in todo:
        marks = given if type(given) is dict else {}
        value = _list_at(given, "$values", trail) if "$values" in marks else given
        for mark, companions in _COMPANIONS.items():
            if mark in marks and (extra := sorted(marks.keys() - {mark, *companions})):
                raise fault(trail, f"an object with {mark} cannot also have the key {extra[0]}")
        if "$ref" in marks:
            references.append((_number_at(marks, "$ref", trail), container, key, trail))
        elif "$variable" in marks:
            value = Variable(str(marks["$variable"]))
        elif "$more" in marks:
            value = ...
        elif type(value) is list:
            items, value = value, [None] * len(value)
            todo += [(item, value, index, (trail, index)) for index, item in enumerate(items)]
        elif type(value) is dict:
            value = {}
            for name, item in marks.items():
                if name != "$id" and (name != "$nodes" or given is not tree):
                    feature = name[1:] if name.startswith("$$") else name
                    todo.append((item, value, feature, (trail, feature)))
        if "$id" in marks and numbered.setdefault(_number_at(marks, "$id", trail), value) is not value:
            raise fault(trail, f"two objects have the $id {marks['$id']}")
        container[key] = value
    for number, container, key, trail in references:
        if number not in numbered:
            raise fault(trail, f"no object has the $id {number}")
        container[key] = numbered[number]
    return root[0]


def _list_at(marks: dict[str, Any], key: str, trail: Trail) -> list[Any]:
    if not isinstance(found := marks[key], list):
        raise fault(trail, f"{key} must be a list")
    return found


def _number_at(marks: dict[str, Any], key: str, trail: Trail) -> int | str:
    if not isinstance(found := marks[key], int | str):
        raise fault(trail, f"{key} must be an integer or a string")
    return found
