"""The findings that `tfs check` reports, and their form in messages and in JSON."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

from attrs import frozen

from tfs.errors import Diagnostic, Note, Position, enumeration
from tfs.transfer.mint.rule import Rule

CODES: dict[str, Literal["warning", "note"]] = {
    "never-matches": "warning",
    "not-needed": "note",
    "outranked": "warning",
    "tie": "note",
    "always-true": "note",
    "no-rule": "warning",
    "gap": "warning",
    "needs-context": "note",
    "undecided": "note",
    "unrealisable": "warning",
    "singleton-tag": "warning",
    "not-passed-on": "warning",
    "sort-as-condition": "warning",
    "idle-negation": "warning",
    "idle-alternative": "warning",
    "idle-implication": "warning",
    "no-solution": "warning",
    "dead-clause": "warning",
    "unknown-code": "warning",
    "limit": "note",
}
"""The codes of the findings, each with its severity."""

_NAMES_LISTED = 4


@frozen
class Finding(Diagnostic):
    """A diagnostic about a rule or a predicate, whose name is the `subject`.

    >>> import tfs
    >>> g = tfs.loads('''
    ...     relation :: [HD top].
    ...     language de.  büro, haus : relation.
    ...     language en.  office : relation.
    ...     transfer de <=> en.
    ...     rule büro <=> office.''')
    >>> [(finding.code, finding.subject, finding.witness) for finding in g.check(rules=True)]
    [('no-rule', 'haus', '< haus >')]
    """

    subject: str | None = None
    witness: str | None = None
    """An input that shows the fault: transfer has been run on it, and gives no complete result."""


def finding(
    code: str,
    subject: str,
    message: str,
    position: Position | None,
    hint: str | None = None,
    notes: Sequence[Note] = (),
    witness: str | None = None,
) -> Finding:
    shown = [*notes] if witness is None else [Note(f"witness: {witness}"), *notes]
    return Finding(message, position, hint, tuple(shown), CODES[code], code, subject, witness)


def title(rule: Rule) -> str:
    """Return `rule NAME` or `law NAME`."""
    return f"{'law' if rule.heading.is_law else 'rule'} {rule.name}"


def some(names: Sequence[str], conjunction: str = "and") -> str:
    """Return an enumeration of names, shortened to "a, b, c and 5 more" if it is long."""
    if len(names) > _NAMES_LISTED:
        names = [*names[: _NAMES_LISTED - 1], f"{len(names) - _NAMES_LISTED + 1} more"]
    return enumeration(names, conjunction)


def pointers(rules: Sequence[Rule], remark: str) -> list[Note]:
    """Return a note with a remark for each of the first few statements that the rules come from."""
    statements = {rule.position: rule for rule in rules}
    return [Note(f"{title(rule)} {remark}", position) for position, rule in statements.items()][:_NAMES_LISTED]


def as_json(diagnostic: Diagnostic) -> dict[str, Any]:
    """Return a diagnostic in the form in which `tfs check --json` writes it.

    >>> as_json(Diagnostic("no such file"))["severity"]
    'error'
    """
    return {
        **_place(diagnostic.position),
        "severity": diagnostic.severity,
        "code": diagnostic.code,
        "message": diagnostic.message,
        "subject": diagnostic.subject if isinstance(diagnostic, Finding) else None,
        "witness": diagnostic.witness if isinstance(diagnostic, Finding) else None,
        "hint": diagnostic.hint,
        "notes": [{**_place(note.position), "message": note.message} for note in diagnostic.notes],
    }


def _place(position: Position | None) -> dict[str, str | int | None]:
    if position is None:
        return dict.fromkeys(("file", "line", "column"))
    return {"file": position.file, "line": position.line, "column": position.column}
