"""Prints the records of `why.model` for `tfs why`. The short form has the failures, and what else fits on a screen."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tfs.workbench.why.model import Account, Attempt, Decision, Failure, Preference, Verdict

_SCREEN_LINES = 24
_WIDEST_STRUCTURE = 200
_MOST_MISSES = 10
_MOST_REASONS = 3
_MOST_FACTORS = 8


class _Detail(NamedTuple):
    """How many rules are shown for a relation: rivals, which matched but lost, and misses, which nearly matched."""

    rivals: int
    misses: int


_DETAIL_LEVELS = (_Detail(8, 8), _Detail(3, 2), _Detail(2, 1), _Detail(1, 0))


def format_accounts(accounts: Sequence[Account], one_rule: bool, verbose: bool) -> str:
    """Return the text of the accounts, one for each input. `one_rule` says that the user asked about one rule."""
    lines = []
    for account in accounts:
        if len(accounts) > 1:
            lines.append(f"sentence: {account.text}")
        lines += _account(account, one_rule, verbose)
    return "\n".join(lines)


def _account(account: Account, one_rule: bool, verbose: bool) -> Iterator[str]:
    if account.failure is not None:
        yield str(account.failure)
        failure = account.failure
        shown = (reason for reason in failure.reasons if reason.message not in failure.message)
        yield from (f"{'    ' if reason.kind == 'origin' else '  '}{reason}" for reason in shown)
    if account.result is not None:
        yield _labelled("result", account.result, verbose)
    if verbose and account.parse is not None:
        yield f"parse: {account.parse}"
        if account.source is not None:
            yield f"source: {account.source}"
    if verbose and account.sign is not None:
        yield f"sign: {account.sign}"
    if account.target not in (None, account.result) and (verbose or account.result is None):
        yield _labelled("after transfer", account.target or "", verbose)
    yield from (f"note: {note}" for note in account.notes)
    if account.preference is not None:
        yield from _preference(account.preference, verbose)
    for verdict in account.verdicts:
        yield from _verdict(verdict, verbose)
    if verbose and not one_rule:
        yield from (line for decision in account.decisions for line in _decision(decision, None))
    elif not one_rule:
        yield from _short(account)
    if account.failure is not None and account.failure.step == "generation" and account.expected is None:
        yield "(to see what is wrong with this meaning, give the right sentence to --expect)"


def _preference(preference: Preference, verbose: bool) -> Iterator[str]:
    yield f"winner, with the score {preference.winner_score:.2f}: {_cut(preference.winner, verbose)}"
    yield f"loser, with the score {preference.loser_score:.2f}: {_cut(preference.loser, verbose)}"
    shown = preference.factors if verbose else preference.factors[:_MOST_FACTORS]
    yield from (f"  {factor}" for factor in shown)
    if rest := preference.factors[len(shown) :]:
        yield f"  {sum(factor.gain for factor in rest):+.2f}  {len(rest)} more, which --verbose lists"
    if not shown:
        yield "  no weight tells the two apart, so the one that was found first wins"


def _labelled(label: str, text: str, verbose: bool) -> str:
    """Return a structure after its label. A graph with several lines, as in CoNLL-U, stands whole below the label."""
    return f"{label}:\n{text}" if "\n" in text else f"{label}: {_cut(text, verbose)}"


def _cut(text: str, verbose: bool) -> str:
    return text if verbose or len(text) <= _WIDEST_STRUCTURE else f"{text[:_WIDEST_STRUCTURE]} ..."


def _short(account: Account) -> list[str]:
    """Return the decisions of an account, in the greatest detail that fits on a screen."""
    with_verdict = {verdict.relations for verdict in account.verdicts}
    at_fault, taken, kept = (
        [decision for decision in account.decisions if decision.outcome == outcome]
        for outcome in ("untranslated", "taken", "kept")
    )
    in_full = _Detail(_MOST_MISSES, _MOST_MISSES)
    faults = [
        line for decision in at_fault if decision.relations not in with_verdict for line in _decision(decision, in_full)
    ]
    if account.verdicts:
        return faults
    relevant = [decision for decision in (*taken, *kept) if _bears_on(decision, account.failure)]
    for detail in _DETAIL_LEVELS:
        tried = [each for each in kept if each.attempts and detail is _DETAIL_LEVELS[0] and each in relevant]
        details = [(decision, detail if decision in relevant else _Detail(0, 0)) for decision in (*taken, *tried)]
        lines = [line for pair in details for line in _decision(*pair)]
        if len(faults) + len(lines) <= _SCREEN_LINES:
            break
    untouched = [decision for decision in kept if decision not in tried and not decision.derived]
    if kept_names := [name for decision in untouched for name in decision.relations]:
        lines.append(f"{', '.join(kept_names)}: kept, no rule needed")
    shown = sum(len(_shown(decision.attempts, its_detail)) for decision, its_detail in details[: len(taken)])
    if hidden := sum(len(decision.attempts) for decision in taken) - shown:
        lines.append(f"({hidden} more {'rule was' if hidden == 1 else 'rules were'} tried: see --verbose or --rule)")
    return faults + lines


def _bears_on(decision: Decision, failure: Failure | None) -> bool:
    """Return whether the failure names one of the decision's predicates, or names no predicate at all."""
    blamed = {name for reason in failure.reasons for name in reason.predicates} if failure else set()
    names = {re.sub(r"\(\d+\)$", "", name) for name in (*decision.relations, *decision.output)}
    return not blamed or not blamed.isdisjoint(names)


def _shown(attempts: Sequence[Attempt], detail: _Detail) -> list[Attempt]:
    rivals = [attempt for attempt in attempts if attempt.matched and attempt.reasons[0].kind != "not-demanded"]
    return rivals[: detail.rivals] + [attempt for attempt in attempts if not attempt.matched][: detail.misses]


def _decision(decision: Decision, detail: _Detail | None) -> Iterator[str]:
    names = ", ".join(decision.relations)
    if decision.outcome == "taken":
        demand = f", demanded by {decision.demanded_by}" if decision.demanded_by else ""
        round_ = "" if decision.round is None else f", round {decision.round}"
        output = ", ".join(decision.output) or "(nothing)"
        yield f"{names} {'=>' if decision.monolingual else '->'} {output}: {decision.rule}{round_}{demand}"
    elif decision.outcome == "kept":
        yield f"{names}: kept, no {'further ' if decision.derived else ''}rule needed"
    else:
        yield f"{names}: untranslated" + ("" if decision.attempts else ", no rule has this predicate")
    if detail is None:
        yield from (f"  input: {value}" for value in decision.values if value not in decision.relations)
    shown = decision.attempts if detail is None else _shown(decision.attempts, detail)
    for attempt in shown:
        label = "near miss:" if not attempt.matched else "beat" if decision.outcome == "taken" else "matched:"
        yield from _with_reasons(f"  {label} {attempt.rule}", list(map(str, attempt.reasons)), detail is None)
    if decision.outcome == "untranslated" and len(shown) < len(decision.attempts):
        yield f"  ({len(decision.attempts) - len(shown)} more: see --verbose)"


def _verdict(verdict: Verdict, verbose: bool) -> Iterator[str]:
    names = ", ".join(verdict.relations)
    outcome = f"took {names}" if verdict.applied else f"did not take {names}" if names else "did not apply"
    reasons = [f"beat {reason.rule}: {reason}" if verdict.applied else str(reason) for reason in verdict.reasons]
    yield from _with_reasons(f"{verdict.rule} {outcome}", reasons, verbose)


def _with_reasons(head: str, reasons: Sequence[str], verbose: bool) -> Iterator[str]:
    if len(reasons) < 2:
        yield ": ".join([head, *reasons])
        return
    yield f"{head}:"
    shown = reasons if verbose else reasons[:_MOST_REASONS]
    yield from (f"    {reason}" for reason in shown)
    if len(shown) < len(reasons):
        yield f"    ({len(reasons) - len(shown)} more: see --verbose)"
