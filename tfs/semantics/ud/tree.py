"""Reads the words, their heads and their order off a list of dependencies, and checks that they form a tree."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from tfs.errors import Error, enumeration
from tfs.semantics.ud.table import ABSENT, on_cycle
from tfs.semantics.ud.vocabulary import Vocabulary
from tfs.structure.graph import decode
from tfs.structure.lists import elements
from tfs.text.names import quote

ABOVE_ROOT, NO_HEAD = -1, -2
"""The heads 0 and _. Any other head is a word, which is known by its offset in the graph."""


class _Move(NamedTuple):
    """A word, perhaps with its whole phrase, goes directly before or after the word `mark`."""

    word: int
    is_phrase: bool
    mark: int
    is_after: bool


class Tree:
    """The dependency tree of a representation. Raises `tfs.Error` if the relations form none.

    `roots` is the number of words that may have the head 0.
    """

    def __init__(self, vocabulary: Vocabulary, graph: bytes, roots: int = 1) -> None:
        self._vocabulary, self.nodes = vocabulary, decode(graph)
        self.heads: dict[int, tuple[int, str]] = {}
        """For each word, its head and the label of its dependency."""
        self.enhanced: dict[int, list[tuple[int, str]]] = defaultdict(list)
        self._moves: list[_Move] = []
        for member in sorted(dict.fromkeys(elements(self.nodes)[0]), key=lambda member: self._is_a(member, "enhanced")):
            self._add(member)
        self._check(roots)
        self.empty_nodes = [node for node in self.enhanced if node not in self.heads]
        self.order = self._ordered([*self.heads, *self.empty_nodes])
        """The words and the empty nodes, from left to right."""

    def value(self, node: int, feature: str) -> int:
        """Return the node under a feature, or -1."""
        return self.nodes[node].arcs.get(self._vocabulary.features[feature], -1)

    def text(self, node: int, feature: str) -> str | None:
        """Return the string under a feature, unless a rule has left it open."""
        return None if (atom := self._atom(self.value(node, feature))) is None else str(atom)

    def number(self, node: int, feature: str) -> int | None:
        return atom if isinstance(atom := self._atom(self.value(node, feature)), int) else None

    def texts(self, node: int, feature: str) -> list[str]:
        """Return the strings in the list under a feature."""
        members = elements(self.nodes, self.value(node, feature))[0] if self.value(node, feature) >= 0 else []
        if None in (atoms := [self._atom(member) for member in members]):
            raise Error(f"the list {feature.upper()} of {self.name(node)} may hold only strings")
        return list(map(str, atoms))

    def name(self, word: int) -> str:
        """Return what messages call a word."""
        form, place = quote(self.text(word, "form") or ABSENT), self.number(word, "id")
        return f"the new word {form}" if place is None else f"{form} (word {place})"

    def _atom(self, node: int) -> str | int | None:
        return None if node < 0 else self._vocabulary.signature.value_of(self.nodes[node].type)

    def _is_a(self, node: int, kind: str) -> bool:
        return self._vocabulary.is_a(self.nodes[node].type, kind)

    def _add(self, member: int) -> None:
        if self._is_a(member, "dependency"):
            word, head = self.value(member, "dep"), self._head(member)
            if word in self.heads:
                labels = f"{self.heads[word][1]} and {self._label(member)}"
                raise Error(f"the result is no tree: {self.name(word)} has two heads, as {labels}")
            self.heads[word] = (NO_HEAD, ABSENT) if self._is_a(member, "unattached") else (head, self._label(member))
        elif self._is_a(member, "enhanced"):
            word = self.value(member, "dep")
            if word in self.heads or self._is_a(word, "empty_node"):  # a removed word takes its enhanced edges along
                is_open = word in self.heads and self.text(member, "label") is None
                self.enhanced[word].append(
                    (self._head(member), self.heads[word][1] if is_open else self._label(member))
                )
        elif self._is_a(member, "move"):
            self._moves.append(self._move(member))
        else:
            name = self._vocabulary.signature.describe(self.nodes[member].type)
            raise Error(f"CoNLL-U cannot hold {name}, which is no dependency; let a later stage remove it")

    def _head(self, edge: int) -> int:
        governor = self.value(edge, "gov")
        is_root = not self._is_a(governor, "word") and "root" in (self.text(edge, "label"), self._declared_label(edge))
        return ABOVE_ROOT if is_root or self._is_a(governor, "above_root") else governor

    def _declared_label(self, edge: int) -> str | None:
        return self._vocabulary.label(self.nodes[edge].type)

    def _label(self, edge: int) -> str:
        label, subtype = self.text(edge, "label") or self._declared_label(edge), self.text(edge, "subtype")
        if label is None:
            name = self._vocabulary.signature.describe(self.nodes[edge].type)
            raise Error(f"the edge to {self.name(self.value(edge, 'dep'))} has no label, but only the type {name}")
        return f"{label}:{subtype}" if subtype else label

    def _check(self, roots: int) -> None:
        if not self.heads:
            raise Error("the result has no words, and CoNLL-U cannot hold an empty sentence")
        for word, (head, label) in self.heads.items():
            if not self._is_a(word, "word"):
                raise Error(f"the result is no tree: the DEP of {label} is no word")
            if head >= 0 and head not in self.heads:
                fault = f"{self.name(head)}, which has no head itself" if self._is_a(head, "word") else "no word"
                raise Error(f"the result is no tree: {self.name(word)} is the {label} of {fault}")
        if (cyclic := on_cycle({word: head for word, (head, _) in self.heads.items()})) is not None:
            raise Error(f"the result is no tree: the heads of {self.name(cyclic)} lead back to that word")
        if len(found := [self.name(word) for word, (head, _) in self.heads.items() if head == ABOVE_ROOT]) > roots:
            raise Error(f"the result is no tree: it has {len(found)} roots, {enumeration(found)}")

    def _ordered(self, words: list[int]) -> list[int]:
        """Sort the words by their IDs, and carry out the moves. A removed word can still mark the place to move to."""
        marks = (move.mark for move in self._moves)
        placed = {word for word in (*words, *marks) if self.number(word, "id") is not None}
        order = sorted(placed, key=lambda word: (self.number(word, "id"), self.number(word, "row") or 0, word))
        moves = sorted(self._moves, key=lambda move: move.is_phrase)
        while moves:
            # A move waits for the moves of the word that marks its place, unless those moves wait for it in turn.
            moving, possible = {move.word for move in moves}, [move for move in moves if move.mark in placed]
            move = next((move for move in possible if move.mark not in moving), (possible or moves)[0])
            if move.mark not in placed or move.mark == move.word:
                raise Error(f"{self.name(move.word)} cannot move beside {self.name(move.mark)}, which has no place yet")
            order = self._moved(order, move)
            placed.add(move.word)
            moves.remove(move)
        if unplaced := set(words) - placed:
            raise Error(f"{self.name(min(unplaced))} has no place in the sentence; give it an ID, or add a move_word")
        present = set(words)
        return [word for word in order if word in present]

    def _move(self, member: int) -> _Move:
        word = self.value(member, "moved")
        sides = [side for side in ("before", "after") if self._is_a(self.value(member, side), "word")]
        if len(sides) != 1:
            raise Error(f"the move of {self.name(word)} needs a word in either BEFORE or AFTER")
        return _Move(word, self._is_a(member, "move_phrase"), self.value(member, sides[0]), sides[0] == "after")

    def _moved(self, order: list[int], move: _Move) -> list[int]:
        phrase = set(self._phrase(move.word)) - {move.mark} if move.is_phrase else {move.word}
        moved, rest = [word for word in order if word in phrase], [word for word in order if word not in phrase]
        place = rest.index(move.mark) + move.is_after
        return [*rest[:place], *moved, *([] if move.word in moved else [move.word]), *rest[place:]]

    def _phrase(self, word: int) -> Iterator[int]:
        dependents = defaultdict(list)
        for dependent, (head, _) in self.heads.items():
            dependents[head].append(dependent)
        todo = [word]
        while todo:
            yield todo[-1]
            todo += dependents[todo.pop()]
