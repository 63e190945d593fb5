"""The format `conllu`."""

from __future__ import annotations

from tfs.errors import Source
from tfs.semantics.representation import Representation
from tfs.semantics.ud.reading import Reader
from tfs.semantics.ud.table import Table
from tfs.semantics.ud.vocabulary import Vocabulary
from tfs.semantics.ud.writing import write_sentence
from tfs.structure.signature import Signature
from tfs.structure.structure import FeatureStructure


class ConlluCodec:
    """Reads and writes the sentences of a grammar that uses `hierarchy/ud`."""

    def __init__(self, signature: Signature) -> None:
        self.vocabulary = Vocabulary(signature)
        self._reader = Reader(self.vocabulary)

    def read(self, source: Source, language: str | None) -> FeatureStructure:
        return FeatureStructure(self.vocabulary.signature, self._reader.read(Table(source)))

    def write(self, representation: Representation, indent: bool) -> str:
        original = representation.original
        table = Table(original.source) if original is not None and original.format == "conllu" else None
        return write_sentence(self.vocabulary, representation.graph, table)
