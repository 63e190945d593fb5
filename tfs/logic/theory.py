"""The theory of a grammar: its named and anonymous relations, and what the other packages ask about waiting goals."""

from __future__ import annotations

import threading
from collections.abc import Hashable, Iterator

from attrs import evolve

from tfs.errors import Position
from tfs.logic import comparison, residue
from tfs.logic.agenda import Cause
from tfs.logic.builtins import builtins
from tfs.logic.clauses import Clause, Key, Relation
from tfs.logic.constraints import Alternatives, Anonymous, Principle
from tfs.logic.covers import COVER, CoverResolution
from tfs.logic.defaults import filling
from tfs.logic.defaults.pieces import Piece, Sketch
from tfs.logic.defaults.waiting import Default
from tfs.logic.negation import INEQUATION, Conditional, Inequation
from tfs.logic.revision import Revision
from tfs.logic.store import Store
from tfs.structure.description import CALL, Description
from tfs.structure.goals import skeleton, stored_goals
from tfs.structure.kernel import Workspace
from tfs.structure.signature import Signature

_SIGNS = {"alternatives": ";", "negation": "~", "implication": "::", "principle": "::", "revision": "with"}


class _Relations(dict[Key, Relation]):
    """The relations by key. An anonymous relation is compiled when it is first looked up."""

    theory: Theory

    def __missing__(self, key: Key) -> Relation:
        return self.setdefault(key, self.theory.compile(key))


class Theory:
    """Becomes the `theory` of a signature. Anonymous relations that say the same are compiled to one relation."""

    def __init__(self, signature: Signature) -> None:
        self.signature, signature.theory = signature, self
        self.relations = _Relations(builtins(signature))
        self.relations.theory = self
        self.relations.update({INEQUATION: Inequation(signature), COVER: CoverResolution(signature)})
        self.value_types = {signature.proper_type(signature.atom(value)) for value in ("", 0)}
        """The types `string` and `integer`."""
        self._lock = threading.RLock()
        self._anonymous: dict[Key, Anonymous] = {}
        self._keys: dict[Hashable, Key] = {}
        self._by_content: dict[Hashable, Relation] = {}
        self._entries: list[tuple[Key, Cause]] = []
        self._numbers: dict[Hashable, int] = {}
        self._defaults: dict[Piece, Default] = {}
        self._pieces: dict[Key, Piece] = {}
        self.type_defaults: dict[int, list[Piece]] = {}
        """The defaults that the constraints on each type state. Their paths start at the node of that type."""

    # ---- anonymous relations

    def declare(self, text: Anonymous) -> Key:
        """Return the key by which an anonymous relation is called. Reading the same text again gives the same key."""
        steps = [description.steps for description in (text.pattern, *text.options) if description is not None]
        content = text.kind, _place(text.position), text.tags, text.features, *steps
        with self._lock:
            if content not in self._keys:
                arity = 1 if text.kind == "revision" else len(text.tags)
                key = self._keys[content] = f"{_SIGNS[text.kind]} {len(self._keys) + 1}", arity
                self._anonymous[key] = text
            return self._keys[content]

    def is_anonymous(self, key: Key) -> bool:
        return key in self._anonymous or key in self._pieces or key in (INEQUATION, COVER)

    def text_of(self, key: Key) -> Anonymous | None:
        """Return an anonymous relation as it was read. An inequation, a cover and a named relation give None."""
        return self._anonymous.get(key)

    def compile(self, key: Key) -> Relation:
        text, signature = self._anonymous[key], self.signature
        if text.kind == "principle":
            return Principle(signature, key, text)
        relation: Relation
        content: Hashable
        if text.kind == "revision":
            relation, content = Revision(signature, key, text.features), frozenset(text.features)
        else:
            relation = options = Alternatives(signature, key, text)
            content = frozenset(map(self._content, options.clauses))
            if text.pattern is not None:
                consequences = None
                if text.options:  # a goal for the consequences may have to wait, so they need a key of their own
                    options.key = f"{key[0]} ;", key[1]
                    self._anonymous[options.key] = Anonymous("alternatives", text.position, text.tags, text.options)
                    consequences = self.relations[options.key] = options
                pattern = text.clause(signature, text.pattern)
                relation = Conditional(signature, key, pattern, consequences, text.kind == "implication")
                content = content, pattern and self._content(pattern)
        return self._by_content.setdefault((text.kind, key[1], content), relation)

    def _content(self, clause: Clause) -> Hashable:
        return clause.graph, clause.head, *((self.relations[call.relation], call.nodes) for call in clause.goals)

    def descriptions(self, key: Key) -> Iterator[tuple[Description, bool]]:
        """Yield the terms that an anonymous relation may give to its subject, each with whether it is denied."""
        text = self._anonymous.get(key)
        if text is not None:
            yield from ((option, False) for option in text.options)
            if text.kind == "negation" and text.pattern is not None:
                yield text.pattern, True

    # ---- defaults

    @property
    def has_defaults(self) -> bool:
        """Whether the grammar, or any term that has been read under it, has a default."""
        return bool(self._defaults)

    def default(self, piece: Piece) -> Default:
        """Return the anonymous relation for a piece of a default."""
        with self._lock:
            if piece not in self._defaults:
                key = f"/ {len(self._defaults) + 1}", len(piece.paths) - 1
                self._pieces[key] = piece
                self.relations[key] = self._defaults[piece] = Default(self.signature, key, piece)
            return self._defaults[piece]

    def take_defaults(self, owner: int, constraint: Description) -> Description:
        """Move the defaults of a type's constraint to `type_defaults`, and return the rest of the constraint."""
        calls = (
            [step for step in constraint.steps if step[0] == CALL and step[2] in self._pieces] if self._pieces else []
        )
        if not calls:
            return constraint
        pieces = Sketch(constraint.steps).from_root((self._pieces[call[2]], (*call[3], call[1])) for call in calls)
        moved = {call: piece for call, piece in zip(calls, pieces, strict=True) if piece is not None}
        self.type_defaults.setdefault(owner, []).extend(dict.fromkeys(moved.values()))
        return evolve(constraint, steps=tuple(step for step in constraint.steps if step not in moved))

    def owners(self, type_: int) -> list[int]:
        """Return the types that subsume a type and have defaults."""
        return [above for above in self.signature.constrained_above(type_) if above in self.type_defaults]

    def with_defaults(self, graph: bytes) -> bytes:
        return filling.filled(self.signature, graph)

    # ---- the numbers by which graphs store goals

    def number(self, key: Key, cause: Cause) -> int:
        content = key, _place(cause.position), cause.of_type, cause.is_due
        if content not in self._numbers:
            with self._lock:
                self._entries.append((key, cause))
                self._numbers.setdefault(content, len(self._entries) - 1)
        return self._numbers[content]

    def entry(self, number: int) -> tuple[Key, Cause]:
        return self._entries[number]

    # ---- graphs with goals

    def new_store(self, workspace: Workspace) -> Store:
        return Store(workspace)

    def is_quick_to_compare(self, graph: bytes) -> bool:
        """Return whether a graph has neither a waiting call of a named relation, nor a hidden node with features."""
        size, nodes = len(skeleton(graph)) // 4, memoryview(graph).cast("i")
        return all(
            self.is_anonymous(self.entry(number)[0]) and not any(nodes[node + 1] for node in offsets if node >= size)
            for number, offsets in stored_goals(graph)
        )

    def unentailed(self, general: bytes, specific: bytes) -> tuple[int, Position | None] | None:
        """Return the subject and the position of a goal of `general` that `specific` does not entail, if any."""
        component = comparison.first_unentailed(self, general, specific)
        return None if component is None else (component.goals[0][1][-1], component.goals[0][2].position)

    def generalized(self, common: bytes, a: bytes, b: bytes) -> bytes:
        return comparison.generalized(self, common, a, b)

    def without_implied_goals(self, graph: bytes) -> bytes:
        return residue.without_implied_goals(self, graph)

    def format(self, graph: bytes, full: bool, width: int | None) -> str:
        return residue.format_with_goals(self, graph, full, width)


def _place(position: Position | None) -> Hashable:
    """Return what is equal for the positions in two readings of one text."""
    return position and (position.source.name, position.source.text, position.source.first_line, position.offset)
