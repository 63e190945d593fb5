"""Random operations on random structures, on which the kernel in use must agree with its interpreted source."""

from __future__ import annotations

import functools
import importlib.util
import random
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tfs
from tfs.structure import kernel

_GRAMMAR = """number = one | many.  thing < top.  a, b, c, chain < thing.  a :: [A top].  b :: [B top].
c :: [C number, D string].  ab = a & b.  ab :: [A #x, B #x].  chain :: [NEXT top, MORE list].
long < chain.  long :: [MORE < a, b, c, a, b, c >]."""
_TERMS = """_; one; ~one; a; b; c; ab; long; "x"; 7; [A #x, NEXT #x]; [A.A.A b]; [B [C many, D "x"]]; < _, #x, #x | _ >
    ; [NEXT.NEXT #x, MORE < #x >]"""


@functools.cache
def _interpreted() -> Any:
    spec = importlib.util.spec_from_file_location("interpreted_kernel", Path(kernel.__file__).with_name("kernel.py"))
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def interpreted_methods() -> list[Any]:
    """For the fuzzer to take its coverage from."""
    return [method for method in vars(_interpreted().Workspace).values() if callable(method)]


@functools.cache
def _structures(cramped: bool) -> list[tfs.FeatureStructure]:
    grammar = tfs.loads(_GRAMMAR, limits=tfs.Limits(nodes=300 if cramped else 20_000))
    return [grammar.term(text) for text in _TERMS.split(";")]


class _Pair:
    """Two workspaces that get the same calls."""

    def __init__(self, signature: Any) -> None:
        self._workspaces = kernel.Workspace(signature), _interpreted().Workspace(signature)

    def __call__(self, method: str, *arguments: object) -> Any:
        results = []
        for workspace in self._workspaces:
            try:
                results.append(getattr(workspace, method)(*arguments))
            except tfs.LimitError:
                results.append(tfs.LimitError)
        assert results[0] == results[1], f"{method}{arguments}: {results}"
        if results[0] is tfs.LimitError:
            raise tfs.LimitError("nodes", 0, method)
        return results[0]


class _Machine:
    """Keeps to the kernel's contract: it names only live nodes, and undoes after a failure."""

    def __init__(self, structures: list[tfs.FeatureStructure], choices: Iterator[int]) -> None:
        self.signature = structures[0].signature
        self.graphs = [structure.graph for structure in structures]
        self.types = [structure.type.number for structure in structures]
        self.features = sorted(self.signature.features.values())
        self.call, self.choices = _Pair(self.signature), choices
        self.nodes = [self.call("copy_in", self.graphs[0])]
        self.marks = [(self.call("mark"), 1)]

    def pick(self, options: Any) -> Any:
        return options[next(self.choices, 0) % len(options)]

    def step(self, operation: int) -> None:
        mark, count = self.call("mark"), len(self.nodes)
        try:
            succeeded = self._change(operation) if operation < 16 else self._inspect(operation)
        except tfs.LimitError:
            succeeded = False
        if not succeeded:
            self.call("undo", mark)
            del self.nodes[count:]

    def _keep(self, node: int) -> bool:
        self.nodes.append(node)
        return node >= 0

    def _change(self, operation: int) -> bool:
        call, pick, node = self.call, self.pick, self.pick(self.nodes)
        match operation:
            case 0 | 1 | 2:
                return self._keep(call("copy_in", pick(self.graphs)))
            case 3 | 4 | 5:
                return bool(call("unify", node, pick(self.nodes)))
            case 6 | 7:
                return self._keep(call("descend", node, pick(self.features)))
            case 8:
                return bool(call("narrow", node, pick(self.types)))
            case 9:
                return bool(call("entailed", node, pick(self.nodes)))
            case 10:
                return self._keep(call("without", node, (pick(self.features),)))
            case 11:
                call("replace", node, pick(self.features), pick(self.nodes))
            case 12:
                call("fix" if pick([0, 1]) else "components", [node, pick(self.nodes)])
            case 13:
                call("redirect", node, pick(self.nodes))
            case 14:
                self.marks.append((call("mark"), len(self.nodes)))
            case _:
                del self.marks[max(1, len(self.marks) - pick([0, 1, 2])) :]
                call("undo", self.marks[-1][0])
                del self.nodes[self.marks[-1][1] :]
        return True

    def _inspect(self, operation: int) -> bool:
        call, pick, node = self.call, self.pick, self.pick(self.nodes)
        match operation:
            case 16 | 17:
                if (graph := call("extract", node)) is not None:
                    assert call("extract", call("copy_in", graph)) == graph, "a graph is not in its normal form"
                    assert call("mismatch", graph, graph) < 0, "a graph does not subsume itself"
                    self.graphs.append(graph)
            case 18:
                call("extract_restricted", node, bytes(pick([0, 0, 1]) for _ in range(pick(self.features))))
            case 19:
                call("mismatch", pick(self.graphs), pick(self.graphs))
                call("skolems", pick(self.graphs))
            case 20:
                paths = array("i", [2, 0, pick(self.features), 1, pick(self.features), 0, 1, 2]).tobytes()
                types = call("types_at", node, paths), call("types_at", pick(self.nodes), paths)
                call("compatible", *types)
                call("compare", *types)
            case _:
                call("reachable", node)
                call("arcs", node)
                call("refined_since", pick(self.marks)[0])
                call("touched_since", pick(self.marks)[0])
        return True


def run(data: bytes) -> None:
    """Each byte is one choice. The first decides whether the limit on nodes is within easy reach."""
    choices = iter(data)
    machine = _Machine(_structures(next(choices, 0) % 2 == 1), choices)
    for operation in choices:
        machine.step(operation % 22)


def seeds() -> list[bytes]:
    """Short, since the interpreted kernel is slow under a sanitizer."""
    return [random.Random(number).randbytes(50 * number) for number in range(1, 10)]
