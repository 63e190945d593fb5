"""Why a sentence has no parse."""

from __future__ import annotations

from tfs.translate.sentences import Stretch
from tfs.workbench.why.model import Failure, Reason


def parse_failure(stretch: Stretch) -> Failure:
    """The unknown words of a stretch without a parse, or else its longest pieces."""
    if stretch.limit is not None:
        return Failure("parse", str(stretch.limit), (Reason("limit", str(stretch.limit)),))
    error = stretch.parses.error()
    message = "; ".join(one.message for one in error.diagnostics)
    if error.unknown:
        words = zip(error.unknown, error.diagnostics, strict=True)
        return Failure("word", message, tuple(Reason("unknown-word", d.message, predicates=(w,)) for w, d in words))
    return Failure("parse", message, tuple(Reason("piece", n.message) for d in error.diagnostics for n in d.notes))
