"""`tfs check`: what can be proved about transfer rules from their types, without any input."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from tfs.errors import Diagnostic, LimitError
from tfs.workbench.check.coverage import uncovered
from tfs.workbench.check.dead import dead_rules, vacuous_conditions
from tfs.workbench.check.findings import Finding, as_json, finding
from tfs.workbench.check.realisation import unrealisable
from tfs.workbench.check.rivals import rivalries
from tfs.workbench.check.silence import unsilenced
from tfs.workbench.check.survey import Survey
from tfs.workbench.check.wording import slips

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

__all__ = ["Finding", "as_json", "check"]


def check(
    grammar: Grammar, loaded: Sequence[Diagnostic] = (), reverse: bool = False, rules: bool = True
) -> list[Diagnostic]:
    """What `Grammar.check` returns: the loader's diagnostics and the findings about rules, less the silenced ones.

    >>> import tfs
    >>> check(tfs.load("hierarchy/umrs"))
    []
    """
    found: list[Finding] = []
    pairs = grammar.internal.transfer.pairs if rules and grammar.rules() else ()
    with grammar.signature.workspace() as workspace:
        for number, pair in enumerate(pairs):
            if pair[::-1] not in pairs[:number]:  # else it only holds rules for the way back
                found += _findings(Survey(grammar, (pair[1], pair[0]) if reverse else pair, workspace))
    order = {source: number for number, source in enumerate(grammar.internal.files.sources)}
    found.sort(key=lambda one: (order[one.position.source], one.position.offset) if one.position else (0, 0))
    return unsilenced([*loaded, *dict.fromkeys(found)], grammar.internal.files.sources)


def _findings(survey: Survey) -> list[Finding]:
    found = _within_limits(survey, dead_rules(survey))
    dead = {one.position for one in found}
    found += vacuous_conditions(survey)
    for findings in (slips(survey), rivalries(survey, dead), uncovered(survey, dead), unrealisable(survey, dead)):
        found += _within_limits(survey, findings)
    return found


def _within_limits(survey: Survey, findings: Iterator[Finding]) -> list[Finding]:
    found = []
    try:
        for one in findings:
            found.append(one)
    except LimitError as error:
        start = survey.grammar.internal.files.sources[0].at(0)
        found.append(finding("limit", survey.grammar.name, f"the findings are incomplete: {error}", start))
    return found
