"""A TDL grammar as it is read: its settings, its signature and its instances, which are expanded on demand."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from pathlib import Path

from tfs.errors import Diagnostic, GrammarError, Position, Source
from tfs.limits import Limits
from tfs.structure.description import Builder, ClashError, Description, Step
from tfs.structure.explain import diagnose
from tfs.structure.signature import Signature
from tfs.tdl.reading.config import Config
from tfs.tdl.reading.contents import Contents, Folder, InstanceText
from tfs.tdl.reading.faults import Fault, needed, stand_in
from tfs.tdl.reading.reader import STRING, Term, read_term
from tfs.tdl.reading.settings import read_named_files, review
from tfs.tdl.reading.types import Types
from tfs.tdl.runtime.geometry import Geometry
from tfs.tdl.runtime.mrs import MrsCodec
from tfs.text.files import Files
from tfs.text.quotes import meant
from tfs.transfer.mint.notation import Notation


class Instance:
    """A lexical entry, a rule or another named structure.

    `affix` is None, or `"prefix"` or `"suffix"` with pairs of patterns as they are written, backslashes included.
    """

    def __init__(self, text: InstanceText, describe: Callable[[Iterable[Term], bool], Description]) -> None:
        self.name, self.status, self.position, self.affix = text.name, text.status, text.position, text.affix
        self._terms, self._describe = text.terms, describe

    @property
    def description(self) -> Description:
        """What its TDL says, read anew each time. Raises `GrammarError` if it has an unknown type or feature."""
        return self._describe(map(read_term, self._terms), False)

    @property
    def places(self) -> list[Position]:
        """Where the terms of its definition and of its addenda start."""
        return self._terms

    @property
    def known_part(self) -> Description:
        """Its description without any unknown types and features."""
        return self._describe(map(read_term, self._terms), True)

    def steps(self) -> tuple[Step, ...]:
        """The steps of its description, for indexing. Those with unknown names are left out."""
        return self.known_part.steps

    def strings(self) -> list[str]:
        """All the strings in its text, also those below an unknown feature."""
        return [step[2] for term in self._terms for step in read_term(term).steps if step[0] == STRING]

    def __repr__(self) -> str:
        return f"<Instance {self.name}>"


class TdlModel:
    """The grammar whose configuration, or only TDL file, is the first of `files`. Raises `GrammarError`."""

    def __init__(self, files: Files, limits: Limits) -> None:
        self._folder = Folder(files, 0)
        self.config = Config(files.sources[0])
        contents = Contents(self._folder)
        contents.read_grammar(self.config)
        contents.attach_addenda()
        contents.diagnostics += read_named_files(self.config, self._folder)
        contents.stop_on_errors()

        self.notation = Notation(contents.types)
        types = Types(contents.types, self.config, [name.text for name in self.notation.names])
        self.signature = Signature(types.hierarchy, limits, acyclic=True)
        types.declare_features(self.signature)
        constraints = types.constraints(self.signature)
        types.forget_terms()
        self.notation.declare(self.signature)
        self.signature.declare_constraints(constraints)

        self._describe = functools.partial(types.describe, self.signature)
        self._graphs: dict[Instance, bytes | None] = {}
        self.instances = [Instance(text, self._describe) for text in contents.instances.values()]
        self.letter_sets = {one.name: one.characters for one in contents.letters if one.kind == "letter-set"}
        self.wild_cards = {one.name: one.characters for one in contents.letters if one.kind == "wild-card"}
        """The keys of these two include the `!` or `?`."""
        self.diagnostics = [*review(self.config, contents.instances.values(), self._folder), *contents.diagnostics]
        """Warnings and notes."""
        self.typography = "".join(meant(source.name, source.text) for source in self._folder.sources)
        """The typographic quotes and spaces that the grammar has in its files, and so may tell from plain ones."""

    @functools.cached_property
    def codec(self) -> MrsCodec:
        """The reader and writer of this grammar's MRSs."""
        return MrsCodec(self, Geometry(self))

    def read(self, path: Path, position: Position | None = None) -> Source:
        """A further file of the grammar. Raises `GrammarError`, at `position` if it is missing."""
        return self._folder.read(path, position)

    def read_instances(self, path: Path) -> list[Instance]:
        """The instances of a further file, such as the trigger rules. Raises `GrammarError`."""
        contents = Contents(self._folder)
        contents.read(self.read(path), [":instance"])
        contents.stop_on_errors()
        return [Instance(text, self._describe) for text in contents.instances.values()]

    def expand(self, instance: Instance) -> bytes | None:
        """The graph of an instance, with all that its types require. None if it has a fault."""
        if instance not in self._graphs:
            try:
                self._graphs[instance] = self._build(instance.description)
            except GrammarError:
                self._graphs[instance] = None
        return self._graphs[instance]

    def expand_or_stand_in(self, instance: Instance, kind: str) -> tuple[bytes, Fault]:
        """The graph of an instance and no fault, or else the graph of its stand-in and the fault. `kind` is a noun."""
        graph = self.expand(instance)
        if graph is not None:
            return graph, ()
        return stand_in(self.signature, instance.known_part)[1], self.fault(instance, kind)

    def fault(self, instance: Instance, kind: str) -> Fault:
        """The error for an input that needs an instance that does not expand."""
        try:
            causes = self.faults(instance)
        except GrammarError as error:  # one of its types expands for ever
            causes = list(error.diagnostics)
        return needed(kind, instance.name, instance.position, causes)

    def _build(self, description: Description) -> bytes | None:
        with self.signature.workspace() as workspace:
            try:
                return workspace.extract(Builder(workspace).build(description, {}))
            except ClashError:
                return None

    def faults(self, instance: Instance, names_only: bool = False) -> list[Diagnostic]:
        """Why an instance does not expand, if it does not. No graph is kept."""
        try:
            description = instance.description
        except GrammarError as error:
            return list(error.diagnostics)
        if names_only or self._graphs.get(instance) or self._build(description):
            return []
        subject = f"{instance.name} does not expand: "
        return [diagnose(self.signature, lambda builder: builder.build(description, {}), subject, instance.position)]
