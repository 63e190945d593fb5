"""A semantic representation: a bag of relations that share nodes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from tfs import notebook
from tfs.arguments import checks_arguments
from tfs.errors import Error
from tfs.limits import Budget, Limits, collector_paused
from tfs.logic.blame import own_goals
from tfs.logic.comparison import entails_goals
from tfs.semantics.codecs import MRS, encode
from tfs.semantics.graph_formats import GRAPH_FORMATS, Original, graph_codec, result_format
from tfs.semantics.isomorphism import Bag
from tfs.semantics.readings import readings
from tfs.structure.goals import all_nodes, has_goals
from tfs.structure.graph import decode
from tfs.structure.lists import elements, items_of
from tfs.structure.matching import assignments
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure


class Representation:
    """An immutable bag of relations. Get one from `Grammar.read`. Equality ignores order and the names of tags.

    Iteration gives the relations. If two relations share a node, their values at that node are one object, so `is` and
    `node_id` show the sharing. The character spans of an MRS are values, so they count for equality.

    >>> import tfs
    >>> g = tfs.loads("handle < top.  relation :: [HD handle].  quick, date : relation.")
    >>> source = g.read("< quick[HD #h], date[HD #h] >")
    >>> [str(relation.type) for relation in source]
    ['quick', 'date']
    >>> source == g.read("< date[HD #1], quick[HD #1] >"), source == g.read("< quick, date >")
    (True, False)
    >>> quick, date = source
    >>> quick["HD"] is date["HD"]
    True
    """

    __slots__ = ("_bag", "assumed_language", "original", "spans", "structure")

    @checks_arguments
    def __init__(
        self,
        structure: FeatureStructure,
        spans: Sequence[tuple[int, int] | None] = (),
        assumed_language: str | None = None,
        original: Original | None = None,
    ) -> None:
        self.structure = structure
        """The list of the relations, as one feature structure in which they share nodes."""
        self.spans = tuple(spans)
        """The span of characters that each member of the list stems from, if it is known."""
        self.assumed_language = assumed_language
        """For an MRS that was read without naming a language, the language that its predicates were looked up in."""
        self.original = original
        """For a graph such as a CoNLL-U sentence, the format and the text that it stems from."""
        self._bag: Bag | None = None

    @property
    def signature(self) -> Signature:
        return self.structure.signature

    @property
    def graph(self) -> bytes:
        return self.structure.graph

    def within(self, signature: Signature) -> Representation:
        """Internal. Return this representation under another load of its grammar. Other grammars raise `tfs.Error`."""
        if signature is self.signature:
            return self
        ours, theirs = self.signature.owner, signature.owner
        if ours is None or theirs is None or ours.fingerprint != theirs.fingerprint:
            raise Error("the representation belongs to another grammar; pass its text to this grammar's read()")
        return Representation(theirs.term(str(self)), self.spans, self.assumed_language, self.original)

    def _as_bag(self) -> Bag:
        if self._bag is None:
            with collector_paused():
                self._bag = Bag(self.signature, self.graph)
        return self._bag

    def __iter__(self) -> Iterator[FeatureStructure]:
        relations = self.structure.elements()
        for number, relation in enumerate(relations):
            if hasattr(relation, "place"):  # a representation that is built from the relation takes over its span
                vars(relation)["membership"] = self, number
        return iter(relations)

    def __len__(self) -> int:
        return len(elements(decode(self.graph))[0])

    def __bool__(self) -> bool:
        return True

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Representation):
            return NotImplemented
        try:
            other = other.within(self.signature)
        except Error:
            return False
        if self.graph == other.graph:
            return True
        with collector_paused():
            if not self._as_bag().same(other._as_bag()):
                return False
        return self._entails_goals_of(other) and other._entails_goals_of(self)

    def _entails_goals_of(self, other: Representation) -> bool:
        """Return whether the goals of another bag hold of this bag, which has the same relations in some order."""
        if not has_goals(other.graph):
            return True
        ours, theirs, signature = self._as_bag(), other._as_bag(), self.signature
        budget = Budget(signature.limits, "steps", "comparing two representations")
        by_colour = defaultdict(list)
        for number, relation in enumerate(dict.fromkeys(ours.relations)):
            by_colour[ours.colours[relation]].append(number)
        names = bytes(signature.features["var-name"]) + b"\1" if "var-name" in signature.features else b""
        with signature.workspace() as workspace:
            general = workspace.extract_restricted(workspace.copy_in(other.graph), names) or other.graph
            workspace.undo(0)
            relations = list(dict.fromkeys(items_of(workspace, workspace.copy_in(self.graph))))
            workspace.fix(relations)
            base = workspace.copy_in(all_nodes(general))
            patterns = list(dict.fromkeys(items_of(workspace, base)))
            options = [by_colour[theirs.colours[relation]] for relation in dict.fromkeys(theirs.relations)]
            matches = assignments(workspace, workspace.entailed, patterns, options, relations, (), budget)
            return any(entails_goals(workspace, general, base, budget) for _ in matches)

    def __hash__(self) -> int:
        return self._as_bag().fingerprint()

    def __reduce__(self) -> tuple[Any, ...]:
        return Representation, (self.structure, self.spans, self.assumed_language, self.original)

    @checks_arguments
    def format(self, *, full: bool = False, width: int | None = 100) -> str:
        """Return the representation in the list notation.

        Args:
            full: Whether to print also what the constraints of the types imply.
            width: The length that lines should keep to, or None for a single line.
        """
        return self.structure.format(full=full, width=width)

    @checks_arguments
    def readings(self, limits: Limits | None = None) -> Iterator[Representation]:
        """Yield the distinct readings. In a reading, every modifier is attached and every hole is plugged.

        Raises:
            LimitError: The next reading is not found within the `steps` of `limits`, by default the grammar's.

        >>> import tfs
        >>> g = tfs.loads("relation :: [HD top, PAIRS list].  quick, meet, date : relation.")
        >>> for reading in g.read("< meet[HD #v], date[HD #n], quick[PAIRS < < #v >, < #n > >] >").readings():
        ...     print(reading)
        < meet[HD #1], date, quick[HD #1, PAIRS < >] >
        < meet, date[HD #1], quick[HD #1, PAIRS < >] >
        """
        budget, seen = Budget(limits or self.signature.limits, "steps", "the search for a reading"), set()
        for graph in readings(self.signature, self.graph, budget):
            # The scope constraints that a reading drops come after all the members that have spans.
            reading = Representation(FeatureStructure(self.signature, graph), self.spans, self.assumed_language)
            if reading not in seen:
                seen.add(reading)
                yield reading
                budget.renew()

    @checks_arguments
    def write(self, format: str | None = None, *, indent: bool = False) -> str:
        r"""Return the representation as text that `Grammar.read` or another program can read.

        Args:
            format: `tfs`, `conllu`, or any other name that `--format` takes. The default is the format of the graph
                that the representation stems from, and otherwise `tfs`.
            indent: Whether to use several lines, if the format leaves that open.

        Raises:
            Error: The format is unknown or cannot hold these relations, as CoNLL-U holds only a tree.

        >>> import tfs
        >>> sentence = tfs.load("hierarchy/ud").read('< root[DEP [ID 1, FORM "Go", UPOS verb]] >')
        >>> sentence.write("conllu")
        '# text = Go\n1\tGo\t_\tVERB\t_\t_\t0\troot\t_\t_\n\n'
        """
        format = format or (result_format(self, self.original.format) if self.original else "tfs")
        if format in GRAPH_FORMATS:
            return graph_codec(self.signature, format).write(self, indent)
        if format == "tfs":
            return f"{self.format() if indent else self}."
        return encode(self.to_mrs(), format, indent=indent)

    @checks_arguments
    def to_dict(self, *, full: bool = True) -> Any:
        """Return a list with a dict for each relation, from which `Grammar.read` builds the representation again.

        A shared node is one object in several places. If goals wait with the relations, the list is given as a dict
        with `FIRST`, `REST` and `_term`. The `spans` and the `original` are left out.

        Args:
            full: Whether to include what the constraints on the types imply.

        >>> import tfs
        >>> g = tfs.loads("index < top.  relation :: [INST index].  old, dog : relation.")
        >>> old, dog = g.read("< old[INST #x], dog[INST #x] >").to_dict()
        >>> dog, old["INST"] is dog["INST"]
        ({'_type': 'dog', 'INST': {'_type': 'index'}}, True)
        """
        return self.structure.to_dict(full=full)

    @checks_arguments
    def to_json(self, *, full: bool = True, indent: int | None = None) -> str:
        """Return the data of `to_dict` as JSON, which `Grammar.read` reads. `$id` and `$ref` mark the shared nodes.

        >>> import tfs
        >>> g = tfs.loads("relation :: [INST top].  old, dog : relation.")
        >>> print(g.read("< old[INST #x], dog[INST #x] >").to_json())
        [{"_type": "old", "INST": {"$id": 1}}, {"_type": "dog", "INST": {"$ref": 1}}]
        """
        return self.structure.to_json(full=full, indent=indent)

    def to_mrs(self) -> MRS:
        """Return the representation as a PyDelphin MRS.

        A UMRS, such as a parse by a bundled grammar, is converted, and each modifier gets its preferred attachment.

        Raises:
            Error: The grammar is not written in TDL and uses neither `hierarchy/mrs` nor `hierarchy/umrs`, or the
                relations form no MRS, or a negation or another goal that no type implies still waits.

        >>> import tfs
        >>> g = tfs.loads('use "hierarchy/mrs".  _rain_v_1 : relation.')
        >>> mrs = g.read("< _rain_v_1[ARG0.TENSE past] >").to_mrs()
        >>> mrs.rels[0].args, mrs.variables["e1"]
        ({'ARG0': 'e1'}, {'TENSE': 'past'})
        """
        mrs = self.signature.mrs_codec.write(self)
        if goals := own_goals(self.signature, self.graph):  # an MRS keeps two variables apart by their names
            raise Error(f"an MRS cannot hold {goals[0]}, which still waits; the list notation can hold it")
        return mrs

    def __str__(self) -> str:
        return str(self.structure)

    def __repr__(self) -> str:
        return f"<Representation {self}>"

    _repr_html_ = notebook.as_html
    _repr_svg_ = notebook.as_svg
