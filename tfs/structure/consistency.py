"""Checks that some structure can satisfy the constraints on each declared type."""

from __future__ import annotations

from tfs.errors import Diagnostic, GrammarError, Position, Report
from tfs.structure.explain import explain_type
from tfs.structure.signature import Signature

_CLASHES_EXPLAINED = 25


def check_constraints(signature: Signature, report: Report) -> None:
    """Expand every declared type. A clash is reported for the types where it first arises, not for their subtypes."""
    hierarchy = signature.hierarchy
    places: dict[int, Position | None] = {type_: found[0].position for type_, found in signature.declarations.items()}
    for name, type_ in hierarchy.types.items():
        places.setdefault(type_, hierarchy.positions.get(name))
    failed = []
    for type_ in places:
        try:
            if signature.constraint(type_) is None:
                failed.append(type_)
        except GrammarError as loop:
            raise GrammarError(*report.found("error"), *loop.diagnostics) from None
    explained: list[int] = []
    for type_ in sorted(failed, key=lambda type_: len(signature.constrained_above(type_))):
        if len(explained) < _CLASHES_EXPLAINED and not any(hierarchy.subsumes(other, type_) for other in explained):
            explained.append(type_)
            clash = explain_type(signature, type_)
            message = f"nothing can satisfy the constraints on {signature.describe(type_)}: {clash.message}"
            report.add(Diagnostic(message, places[type_], notes=clash.notes))
    if failed:
        report.stop_on_errors()
