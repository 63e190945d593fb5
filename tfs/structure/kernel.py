"""The unifier. Cython compiles this file with the declarations in kernel.pxd, and the file also runs as plain Python.

A *graph* is a feature structure stored as immutable `bytes` of 32-bit cells. A node is its type, the number of cells in
its arcs, and for each arc the feature and the distance to its value. So `pair[L #1 & sg, R #1]` is the cells `pair, 4,
L, 6, R, 6, sg, 0`. Features are sorted and nodes are in depth-first order, so equal structures are equal bytes.

Since arcs are relative, a graph is copied into a *workspace* as one block. Unification changes the copy destructively,
and records each write on a trail, as in Warren's (1983) machine. A result is extracted only after success (Tomabechi
1991), and a search backtracks by undoing the trail. No method recurses.

In a workspace, a negative type cell is a forwarding pointer. The low bit of a node's second cell marks the node as
*fixed*: it belongs to the input of a match, and may not be merged with another fixed node.

A graph may end in the goals that still wait on its nodes (see `goals`). Copying such a graph in hands its goals to the
workspace's goal store, and a successful unification wakes them. Without such graphs, the store is never made.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from tfs.errors import LimitError
from tfs.structure import cells

if TYPE_CHECKING:
    from tfs.structure.cells import Cells
    from tfs.structure.goals import GoalStore
    from tfs.structure.signature import Signature

ATOM = 1 << 29
"""Each type number from this one on stands for one string or integer."""

SKOLEM = ATOM + (1 << 28)
"""Type numbers from this one on are the generator's Skolem constants. SKOLEM is also the feature that holds them."""

_ATOM = ATOM
_SKOLEM = SKOLEM
_CELLS_PER_NODE = 4
_MOST_CELLS = 1 << 29
_LARGEST_MEET_CACHE = 1 << 19


class Workspace:
    """Scratch space in which one thread unifies. A node is an address in the heap, and -1 means "no node"."""

    heap: Cells
    seen: Cells
    trail: Cells
    stack: Cells
    output: Cells
    meets: Cells

    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self.constraints = signature.constraints
        self.acyclic = signature.acyclic
        self.limit = min(signature.limits.nodes * _CELLS_PER_NODE, _MOST_CELLS)
        self.top = self.trail_top = self.generation = self.misses = 0
        self.capacity = self.trail_capacity = self.stack_capacity = self.output_capacity = 0
        self.heap_buffer = self.trail_buffer = self.stack_buffer = self.output_buffer = bytearray()
        self.clash_left = self.clash_right = -1
        self.log: list[tuple[int, int]] | None = None
        self.dormant = False
        """Whether goals are only collected, and not run."""
        self.merges_fixed = False
        """Whether two fixed nodes may be merged, as when a goal asks what could become true of them."""
        self._store: GoalStore | None = None
        self._stamp = -1
        self._grow_heap(0)
        self._grow_trail()
        self._grow_stack(0)
        self._grow_output(0)
        self._new_meet_cache(256)

    # ---- memory. A method that may grow an array invalidates local copies of the pointer to it.

    def _larger(self, buffer: bytearray, needed: int) -> bytearray:
        if needed > self.limit:
            raise LimitError("nodes", self.signature.limits.nodes, "a structure grew too large")
        return buffer + bytes(4 * min(max(2 * needed, 512), self.limit + 8) - len(buffer))

    def _grow_heap(self, needed: int) -> None:
        buffer = self._larger(self.heap_buffer, needed)
        self.seen_buffer = bytearray(len(buffer))
        self.seen = cells.of_buffer(self.seen_buffer)
        self.heap_buffer = buffer
        self.heap = cells.of_buffer(buffer)
        self.capacity = len(buffer) // 4

    def _grow_trail(self) -> None:
        self.trail_buffer = self._larger(self.trail_buffer, self.trail_top + 2)
        self.trail = cells.of_buffer(self.trail_buffer)
        self.trail_capacity = len(self.trail_buffer) // 4

    def _grow_stack(self, needed: int) -> None:
        self.stack_buffer = self._larger(self.stack_buffer, needed)
        self.stack = cells.of_buffer(self.stack_buffer)
        self.stack_capacity = len(self.stack_buffer) // 4

    def _grow_output(self, needed: int) -> None:
        self.output_buffer = self._larger(self.output_buffer, needed)
        self.output = cells.of_buffer(self.output_buffer)
        self.output_capacity = len(self.output_buffer) // 4

    def _allocate(self, count: int) -> int:
        node = self.top
        if node + count > self.capacity:
            self._grow_heap(node + count)
        self.top = node + count
        return node

    def _next_generation(self) -> int:
        """Return a stamp that no cell of `seen` bears yet, so that a traversal need not clear that array."""
        self.generation += 1
        if self.generation == _MOST_CELLS:
            self.seen_buffer = bytearray(4 * self.capacity)
            self.seen = cells.of_buffer(self.seen_buffer)
            self.generation = 1
        return self.generation

    # ---- the trail

    def _write(self, address: int, value: int, refines: bool) -> None:
        """Change a cell so that `undo` restores it. The refinement of a fixed node is recorded as `~address`."""
        if self.trail_top + 2 > self.trail_capacity:
            self._grow_trail()
        self.trail[self.trail_top] = ~address if refines else address
        self.trail[self.trail_top + 1] = self.heap[address]
        self.trail_top += 2
        self.heap[address] = value

    def mark(self) -> int:
        """Return a mark for the present state. `undo` can return to the same mark any number of times."""
        state = self.trail_top
        return state << 32 | self.top

    def undo(self, mark: int) -> None:
        """Take back everything that was copied in or unified since `mark`. The mark 0 empties the workspace."""
        keep = mark >> 32
        self.top = mark & 0x7FFFFFFF
        entry = self.trail_top if self.top else keep
        while entry > keep:
            entry -= 2
            address = self.trail[entry]
            self.heap[~address if address < 0 else address] = self.trail[entry + 1]
        self.trail_top = keep
        if self._stamp >= self.top:
            self._stamp = self.store().undo(self.top)

    def refined_since(self, mark: int) -> list[int]:
        """Return the fixed nodes that have become more specific since `mark`, by their addresses at that time."""
        found = []
        entry = mark >> 32
        top = mark & 0x7FFFFFFF
        while entry < self.trail_top:
            address = self.trail[entry]
            if address < 0 and ~address < top:
                found.append(~address)
            entry += 2
        return found

    def touched_since(self, mark: int) -> list[int]:
        """Return the nodes that existed at `mark` and have since changed, or have had another merged into them."""
        found = []
        top = mark & 0x7FFFFFFF
        for entry in range(mark >> 32, self.trail_top, 2):
            address = self.trail[entry]
            if address < 0:
                address = ~address
            if address < top:
                found.append(address)
                if 0 <= ~self.heap[address] < top:
                    found.append(~self.heap[address])
        return found

    def written_since(self, mark: int) -> list[int]:
        """Return the address of each cell that has been changed since `mark`."""
        found = []
        for entry in range(mark >> 32, self.trail_top, 2):
            address = self.trail[entry]
            found.append(~address if address < 0 else address)
        return found

    # ---- waiting goals

    def store(self) -> GoalStore:
        """Return the store of the goals that wait on this workspace's nodes."""
        if self._store is None:
            self._store = self.signature.theory.new_store(self)
        return self._store

    def has_goals(self) -> bool:
        """Return whether any goal waits in the workspace."""
        return self._stamp >= 0 and self.store().has_goals()

    def stamp(self) -> int:
        """Reserve an address for a change to the goal store. Undoing that address also undoes the change."""
        self._stamp = self._allocate(2)
        return self._stamp

    # ---- types

    def _new_meet_cache(self, slots: int) -> None:
        """Allocate an empty cache. Its zeros are valid entries, which say that the meet of top and top is top."""
        self.meets_buffer = bytearray(12 * slots)
        self.meets = cells.of_buffer(self.meets_buffer)
        self.meet_mask = slots - 1
        self.misses = 0

    def _meet(self, a: int, b: int) -> int:
        """Look up `Signature.meet_code` through a direct-mapped cache, which grows when it misses often."""
        if a >= _ATOM and b >= _ATOM:  # pairs of atoms are countless, and would crowd the types out of the cache
            return 2 * a if a == b else -2
        # The high bits count too, or else the n-th string would always evict the n-th type. The sum fits in 31 bits.
        slot = 3 * (((a & 0x7FFF) * 40503 + (b & 0x7FFF) * 20011 + (a >> 15) * 977 + (b >> 15) * 613) & self.meet_mask)
        if self.meets[slot] == a and self.meets[slot + 1] == b:
            return self.meets[slot + 2]
        code = self.signature.meet_code(a, b)
        self.meets[slot] = a
        self.meets[slot + 1] = b
        self.meets[slot + 2] = code
        self.misses += 1
        if 2 * self.misses > self.meet_mask and self.meet_mask + 1 < _LARGEST_MEET_CACHE:
            self._new_meet_cache(min(8 * (self.meet_mask + 1), _LARGEST_MEET_CACHE))
        return code

    def meet(self, a: int, b: int) -> int:
        """Return the greatest lower bound of two types, or -1 if they do not unify."""
        return a if a == b else self._meet(a, b) >> 1

    def type_subsumes(self, general: int, specific: int) -> bool:
        """Return whether the type `general` subsumes the type `specific`."""
        return general == specific or general == 0 or self._meet(general, specific) >> 1 == specific

    # ---- nodes

    def copy_in(self, graph: bytes) -> int:
        """Copy a graph into the workspace and return its base address. The node at offset n is then at base + n."""
        count = len(graph) >> 2
        node = self._allocate(count + (count & 1))  # nodes stay at even addresses, which `seen` relies on
        cells.copy(self.heap, node, cells.of_graph(graph), count)
        if count and self.heap[node + count - 1] > 0:
            self.store().mount(graph, node)
        return node

    def bare(self, type_: int, features: tuple[int, ...]) -> int:
        """Create a node with the given features, in ascending order, and values of type top. Apply no constraint."""
        width = 2 * len(features)
        node = self._allocate(2 + 2 * width)
        heap = self.heap
        heap[node] = type_
        heap[node + 1] = width
        for arc in range(0, width, 2):
            heap[node + 2 + arc] = features[arc >> 1]
            heap[node + 3 + arc] = 2 + width + arc
            heap[node + 2 + width + arc] = heap[node + 3 + width + arc] = 0
        return node

    def create(self, type_: int) -> int:
        """Create the most general structure of a type. Return its root, or -1 if the type's constraints clash."""
        if type_ >= _ATOM or type_ == 0:
            return self.bare(type_, ())
        graph = self.constraints.get(type_)
        if graph is None:
            graph = self.signature.constraint(type_)
            if graph is None:
                return -1
        node = self.copy_in(graph)
        if self.log is not None:
            self.log.append((node, type_))
        return node

    def find(self, node: int) -> int:
        """Dereference a node: follow its forwarding pointers to the node that now stands for it."""
        while self.heap[node] < 0:
            node = ~self.heap[node]
        return node

    def type_of(self, node: int) -> int:
        return self.heap[self.find(node)]

    def is_fixed(self, node: int) -> bool:
        return self.heap[self.find(node) + 1] & 1 != 0

    def _slot(self, node: int, feature: int) -> int:
        """Return the address of the cell that leads from a dereferenced node to a feature's value, or -1."""
        slot = node + 2
        end = slot + (self.heap[node + 1] & ~1)
        while slot < end:
            if self.heap[slot] == feature:
                return slot + 1
            slot += 2
        return -1

    def value(self, node: int, feature: int) -> int:
        """Return the value of a feature, or -1 if the node lacks the feature."""
        node = self.find(node)
        slot = self._slot(node, feature)
        return -1 if slot < 0 else self.find(node + self.heap[slot])

    def follow(self, node: int, path: tuple[int, ...]) -> int:
        """Return the value at a path, or -1 if the node lacks the path."""
        for feature in path:
            node = self.value(node, feature)
            if node < 0:
                return -1
        return self.find(node)

    def arcs(self, node: int) -> list[tuple[int, int]]:
        """Return the features of a node, each with its value."""
        node = self.find(node)
        found = []
        for slot in range(node + 2, node + 2 + (self.heap[node + 1] & ~1), 2):
            found.append((self.heap[slot], self.find(node + self.heap[slot + 1])))
        return found

    def narrow(self, node: int, type_: int) -> bool:
        """Unify a node with a type, and return whether that succeeded."""
        if self.type_subsumes(type_, self.type_of(node)):
            return True
        other = self.create(type_)
        return other >= 0 and self.unify(node, other)

    def descend(self, node: int, feature: int) -> int:
        """Return a feature's value, first narrowing the node to the feature's introducing type; -1 on a clash."""
        found = self.value(node, feature)
        if found < 0:
            other = self.create(self.signature.introducing_type[feature])
            if other >= 0 and self.unify(node, other):
                found = self.value(node, feature)
        return found

    def replace(self, node: int, feature: int, value: int) -> None:
        """Overwrite the value of a feature, without unifying. Do nothing if the node lacks the feature."""
        node = self.find(node)
        slot = self._slot(node, feature)
        if slot >= 0:
            self._write(slot, value - node, False)

    def redirect(self, node: int, successor: int) -> None:
        """Forward `node` to `successor`, without unifying them."""
        node = self.find(node)
        successor = self.find(successor)
        if node != successor:
            self._write(node, ~successor, False)

    # ---- unification and subsumption

    def unify(self, left: int, right: int) -> bool:
        """Unify two nodes, apply the constraint of each type that a node is thereby narrowed to, and wake goals.

        Returns:
            Whether unification succeeded. If not, `clash_left` and `clash_right` are the nodes that clash, and the
            caller must undo. If a goal has failed, both are the node that the goal is about.
        """
        start = self.trail_top
        self.stack[0] = left
        self.stack[1] = right
        depth = 2
        while depth:
            depth -= 2
            heap = self.heap
            a = self.stack[depth]
            b = self.stack[depth + 1]
            while heap[a] < 0:
                a = ~heap[a]
            while heap[b] < 0:
                b = ~heap[b]
            if a == b:
                continue
            a_fixed = heap[a + 1] & 1
            b_fixed = heap[b + 1] & 1
            code = 2 * heap[a] if heap[a] == heap[b] else self._meet(heap[a], heap[b])
            if code < 0 or (a_fixed and b_fixed and (heap[a] != heap[b] or heap[a] < _ATOM) and not self.merges_fixed):
                return self._clash(a, b)
            constraint = -1
            if code & 1:
                constraint = self.create(code >> 1)
                if constraint < 0:
                    return self._clash(a, b)
                heap = self.heap

            i = a + 2
            j = b + 2
            a_end = i + heap[a + 1] - a_fixed
            b_end = j + heap[b + 1] - b_fixed
            if depth + a_end - i + 2 > self.stack_capacity:
                self._grow_stack(depth + a_end - i + 2)
            stack = self.stack
            if constraint >= 0:
                stack[depth] = a
                stack[depth + 1] = constraint
                depth += 2
            common = 0
            while i < a_end and j < b_end:
                if heap[i] == heap[j]:
                    stack[depth] = a + heap[i + 1]
                    stack[depth + 1] = b + heap[j + 1]
                    depth += 2
                    common += 2
                    i += 2
                    j += 2
                elif heap[i] < heap[j]:
                    i += 2
                else:
                    j += 2

            # A fixed node keeps its address if it can, so that a match that refines nothing changes nothing.
            if common == b_end - b - 2 and not b_fixed:
                merged = a
            elif common == a_end - a - 2 and (b_fixed or not a_fixed):
                merged = b
            else:
                merged = self._merge_arcs(a, b, a_end - a + b_end - b - 4 - common)
            if merged != a:
                self._write(a, ~merged, a_fixed != 0 and merged != b)
            if merged != b:
                self._write(b, ~merged, b_fixed != 0)
            if self.heap[merged] != code >> 1:
                self._write(merged, code >> 1, self.heap[merged + 1] & 1 != 0)
        return self._stamp < 0 or self.dormant or self.store().propagate(start << 32)

    def _clash(self, left: int, right: int) -> bool:
        self.clash_left = left
        self.clash_right = right
        return False

    def _merge_arcs(self, a: int, b: int, width: int) -> int:
        """Create a node that has the arcs of both `a` and `b`."""
        node = self._allocate(2 + width)
        heap = self.heap
        heap[node] = 0
        heap[node + 1] = width | ((heap[a + 1] | heap[b + 1]) & 1)
        i = a + 2
        j = b + 2
        a_end = i + (heap[a + 1] & ~1)
        b_end = j + (heap[b + 1] & ~1)
        for slot in range(node + 2, node + 2 + width, 2):
            if j >= b_end or (i < a_end and heap[i] <= heap[j]):
                if j < b_end and heap[i] == heap[j]:
                    j += 2
                heap[slot] = heap[i]
                heap[slot + 1] = a + heap[i + 1] - node
                i += 2
            else:
                heap[slot] = heap[j]
                heap[slot + 1] = b + heap[j + 1] - node
                j += 2
        return node

    def entailed(self, pattern: int, node: int) -> bool:
        """Return whether `pattern` subsumes `node`, and bind each node of the pattern to its counterpart.

        The counterparts become fixed. A pattern node that is fixed, or bound by an earlier call, matches only itself.
        After a failure, `clash_left` and `clash_right` are the nodes that differ, and the caller must undo.
        """
        self.stack[0] = pattern
        self.stack[1] = node
        depth = 2
        heap = self.heap
        while depth:
            depth -= 2
            a = self.find(self.stack[depth])
            b = self.find(self.stack[depth + 1])
            if a == b or (heap[a] >= _ATOM and heap[a] == heap[b]):
                continue
            if heap[a + 1] & 1 or not self.type_subsumes(heap[a], heap[b]):
                return self._clash(a, b)
            if depth + heap[a + 1] > self.stack_capacity:
                self._grow_stack(depth + heap[a + 1])
            for i in range(a + 2, a + 2 + heap[a + 1], 2):
                slot = self._slot(b, heap[i])
                if slot < 0:
                    return self._clash(a, b)
                self.stack[depth] = a + heap[i + 1]
                self.stack[depth + 1] = b + heap[slot]
                depth += 2
            self._write(a, ~b, False)
            if not heap[b + 1] & 1:
                self._write(b + 1, heap[b + 1] | 1, False)
        return True

    def mismatch(self, general: bytes, specific: bytes) -> int:
        """Return -1 if `general` subsumes `specific`, else the offset of the first node of `general` that does not."""
        count = _skeleton_size(general)
        if count > self.output_capacity:
            self._grow_output(count)
        image = self.output
        g = cells.of_graph(general)
        s = cells.of_graph(specific)
        for a in range(count):
            image[a] = -1
        a = image[0] = 0
        while a < count:  # a node comes after the one that it is first reached from, so its image is known
            b = image[a]
            if not self.type_subsumes(g[a], s[b]):
                return a
            j = b + 2
            b_end = j + s[b + 1]
            for i in range(a + 2, a + 2 + g[a + 1], 2):
                while j < b_end and s[j] < g[i]:
                    j += 2
                if j == b_end or s[j] != g[i]:
                    return a
                value = b + s[j + 1]
                known = image[a + g[i + 1]]
                if known < 0:
                    image[a + g[i + 1]] = value
                elif known != value and (s[known] != s[value] or s[known] < _ATOM):
                    return a + g[i + 1]
            a += 2 + g[a + 1]
        return -1 if 4 * count == len(general) or self.signature.theory.unentailed(general, specific) is None else 0

    # ---- walks

    def _gather(self, root: int, generation: int, label: int) -> int:
        """Put the unvisited nodes reachable from `root` on the stack, stamp them with `label`, and count them."""
        heap = self.heap
        seen = self.seen
        root = self.find(root)
        if seen[root] == generation:
            return 0
        seen[root] = generation
        seen[root + 1] = label
        self.stack[0] = root
        done = 0
        count = 1
        while done < count:
            node = self.stack[done]
            done += 1
            if count + heap[node + 1] > self.stack_capacity:
                self._grow_stack(count + heap[node + 1])
            for slot in range(node + 3, node + 3 + (heap[node + 1] & ~1), 2):
                value = self.find(node + heap[slot])
                if seen[value] != generation:
                    seen[value] = generation
                    seen[value + 1] = label
                    self.stack[count] = value
                    count += 1
        return count

    def reachable(self, root: int) -> list[int]:
        """Return `root` and every node that is reachable from it, except strings and integers."""
        found = []
        for entry in range(self._gather(root, self._next_generation(), 0)):
            if self.heap[self.stack[entry]] < _ATOM:
                found.append(self.stack[entry])
        return found

    def fix(self, roots: list[int]) -> None:
        """Mark the roots and all nodes reachable from them as fixed, so that no two of them can be merged."""
        generation = self._next_generation()
        for root in roots:
            for entry in range(self._gather(root, generation, 0)):
                node = self.stack[entry]
                if not self.heap[node + 1] & 1:
                    self._write(node + 1, self.heap[node + 1] | 1, False)

    def components(self, roots: list[int]) -> list[int]:
        """Return for each root the index of the first root connected to it by shared nodes other than atoms."""
        generation = self._next_generation()
        leaders = list(range(len(roots)))
        for label in range(len(roots)):
            count = self._gather(roots[label], generation, label)
            _unite(leaders, label, self.seen[self.find(roots[label]) + 1])
            for entry in range(count):
                node = self.stack[entry]
                for slot in range(node + 3, node + 3 + (self.heap[node + 1] & ~1), 2):
                    value = self.find(node + self.heap[slot])
                    if self.heap[value] < _ATOM and self.seen[value + 1] != label:
                        _unite(leaders, label, self.seen[value + 1])
        for label in range(len(roots)):
            leaders[label] = leaders[leaders[label]]
        return leaders

    def extract(self, root: int) -> bytes | None:
        """Return the graph rooted in a node, or None if that has a cycle and the signature allows none."""
        return self.extract_restricted(root, b"")

    def extract_restricted(self, root: int, restrictor: bytes) -> bytes | None:
        """Extract a graph without the features whose bytes in `restrictor` are not zero (Shieber 1985)."""
        generation = self._next_generation()
        heap = self.heap
        seen = self.seen
        hidden = cells.of_flags(restrictor)
        known = len(restrictor)
        size = 0
        depth = 0
        node = self.find(root)
        while True:
            # Write the node with the heap addresses of its values, which the walk replaces as it reaches them.
            end = node + 2 + (heap[node + 1] & ~1)
            if size + end - node > self.output_capacity:
                self._grow_output(size + end - node)
            if depth + 3 > self.stack_capacity:
                self._grow_stack(depth + 3)
            output = self.output
            stack = self.stack
            slot = size + 2
            for arc in range(node + 2, end, 2):
                if heap[arc] >= known or not hidden[heap[arc]]:
                    output[slot] = heap[arc]
                    output[slot + 1] = node + heap[arc + 1]
                    slot += 2
            output[size] = heap[node]
            output[size + 1] = slot - size - 2
            if heap[node] < _ATOM:
                seen[node] = generation
                seen[node + 1] = size + (slot > size + 2)  # odd while the walk is below the node
            if slot > size + 2:
                stack[depth] = node
                stack[depth + 1] = size
                stack[depth + 2] = size + 3
                depth += 3
            size = slot

            node = -1
            while depth and node < 0:
                image = stack[depth - 2]
                slot = stack[depth - 1]
                if slot > image + 2 + output[image + 1]:
                    seen[stack[depth - 3] + 1] = image
                    depth -= 3
                    continue
                stack[depth - 1] = slot + 2
                value = output[slot]
                while heap[value] < 0:
                    value = ~heap[value]
                if seen[value] != generation:
                    output[slot] = size - image
                    node = value
                elif seen[value + 1] & 1 and self.acyclic:
                    self._clash(value, value)
                    return None
                else:
                    output[slot] = (seen[value + 1] & ~1) - image
            if node < 0:
                graph = cells.freeze(output, size)
                return graph if self._stamp < 0 else self.store().attach(graph, restrictor)

    def has_further_cycle(self, root: int) -> bool:
        """Tell whether a forbidden cycle lies below a node, outside the graph just extracted. Spoils `offset_of`."""
        if not self.acyclic:
            return False
        generation = self.generation
        heap = self.heap
        seen = self.seen
        depth = 0
        node = self.find(root)
        while True:
            if seen[node] != generation:
                if heap[node + 1] > 1:
                    if depth + 2 > self.stack_capacity:
                        self._grow_stack(depth + 2)
                    seen[node] = generation
                    seen[node + 1] = 1  # odd while the walk is below the node
                    self.stack[depth] = node
                    self.stack[depth + 1] = node + 2
                    depth += 2
            elif seen[node + 1] & 1:
                return True
            stack = self.stack
            while depth and stack[depth - 1] == stack[depth - 2] + 2 + (heap[stack[depth - 2] + 1] & ~1):
                seen[stack[depth - 2] + 1] = 0
                depth -= 2
            if not depth:
                return False
            node = stack[depth - 2] + heap[stack[depth - 1] + 1]
            stack[depth - 1] += 2
            while heap[node] < 0:
                node = ~heap[node]

    def offset_of(self, node: int) -> int:
        """Return a dereferenced node's offset in the graph just extracted, or -1 if the graph lacks the node."""
        return self.seen[node + 1] & ~1 if self.seen[node] == self.generation else -1

    # ---- for charts

    def without(self, node: int, features: tuple[int, ...]) -> int:
        """Create a shallow copy of a node that lacks the given features. No goal is about the copy."""
        node = self.find(node)
        if not features:
            return node
        copy = self._allocate(2 + (self.heap[node + 1] & ~1))
        heap = self.heap
        slot = copy + 2
        for arc in range(node + 2, node + 2 + (heap[node + 1] & ~1), 2):
            if heap[arc] not in features:
                heap[slot] = heap[arc]
                heap[slot + 1] = node + heap[arc + 1] - copy
                slot += 2
        heap[copy] = heap[node]
        heap[copy + 1] = slot - copy - 2
        return copy

    def types_at(self, root: int, paths: bytes) -> bytes:
        """Return a quick-check vector (Kiefer et al. 1999): the type at each path, or top where a path is missing.

        `paths` is a prefix tree whose root is place 0. Its cells are the number of further places, the parent and the
        feature of each of these, and then the place at which each path ends.
        """
        count = len(paths) >> 2
        if count > self.output_capacity:
            self._grow_output(count)
        if count > self.stack_capacity:
            self._grow_stack(count)
        steps = cells.of_graph(paths)
        end = 1 + 2 * steps[0]
        self.stack[0] = self.find(root)
        for step in range(1, end, 2):
            node = self.stack[steps[step]]
            self.stack[(step + 1) >> 1] = -1 if node < 0 else self.value(node, steps[step + 1])
        size = count - end
        for step in range(size):
            node = self.stack[steps[end + step]]
            self.output[step] = 0 if node < 0 else self.heap[node]
        return cells.freeze(self.output, size)

    def compatible(self, left: bytes, right: bytes) -> bool:
        """Return whether two quick-check vectors for the same paths unify at every path."""
        a = cells.of_graph(left)
        b = cells.of_graph(right)
        for n in range(min(len(left), len(right)) >> 2):
            if a[n] != b[n] and a[n] != 0 and b[n] != 0 and self._meet(a[n], b[n]) < 0:
                return False
        return True

    def compare(self, left: bytes, right: bytes) -> int:
        """Compare quick-check vectors: 1 if the left subsumes the right, 2 if conversely, 3 if both, else 0."""
        a = cells.of_graph(left)
        b = cells.of_graph(right)
        order = 3
        for n in range(min(len(left), len(right)) >> 2):
            if a[n] != b[n]:
                meet = self._meet(a[n], b[n]) >> 1
                order &= 1 if meet == b[n] else 2 if meet == a[n] else 0
                if not order:
                    break
        return order

    def skolems(self, graph: bytes) -> list[int]:
        """Return the numbers of the Skolem constants in a graph."""
        found = []
        nodes = cells.of_graph(graph)
        node = 0
        end = _skeleton_size(graph)
        while node < end:
            if nodes[node] >= _SKOLEM:
                found.append(nodes[node] - _SKOLEM)
            node += 2 + nodes[node + 1]
        return found


def _skeleton_size(graph: bytes) -> int:
    """Return the number of a graph's cells, without its goals."""
    count = len(graph) >> 2
    last = cells.of_graph(graph)[count - 1] if count else 0
    return last if last > 0 else count


def _unite(leaders: list[int], a: int, b: int) -> None:
    """Merge two classes of a union-find structure, in which the smallest index represents its class."""
    while leaders[a] != a:
        leaders[a] = a = leaders[leaders[a]]
    while leaders[b] != b:
        leaders[b] = b = leaders[leaders[b]]
    leaders[max(a, b)] = min(a, b)
