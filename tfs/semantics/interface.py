"""What a grammar needs in order to exchange MRSs with PyDelphin, whichever notation the grammar is written in."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from tfs.errors import Source
    from tfs.semantics.codecs import MRS
    from tfs.semantics.representation import Representation


class MrsCodec(Protocol):
    """Converts between PyDelphin's MRSs and the representations of one grammar. The signature holds the codec."""

    is_native: bool
    """Whether MRS is the grammar's own format, as in TDL. A relation's predicate is then the value of its PRED."""

    def read(self, mrs: MRS, source: Source | None, language: str | None) -> Representation:
        """Convert an MRS. `source` is its text, for error messages, and `language` that of its predicates."""

    def write(self, representation: Representation) -> MRS:
        """Convert a representation. Raise `tfs.Error` if the grammar's relations cannot be written as an MRS."""
