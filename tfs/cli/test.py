"""`tfs test`."""

from __future__ import annotations

import random
import sys
from collections import Counter
from collections.abc import Sequence
from typing import Any

import click

from tfs.cli import console
from tfs.cli.coverage import CoverageRun, SuiteFiles
from tfs.cli.options import given_limits, timeout_option, with_grammar, with_model, with_roots, worker_options
from tfs.errors import Position, Source
from tfs.load.grammar import Grammar
from tfs.workbench.testing import suites
from tfs.workbench.testing.examples import examples_for, run_example
from tfs.workbench.testing.running import Runner, coverage
from tfs.workbench.testing.suites import Change, Item, Record

_UNFIRED_SHOWN = 10
_EXISTING = click.Path(exists=True)


@click.command()
@with_grammar
@with_roots
@with_model
@click.option("--reverse", is_flag=True, help="Test from right to left.")
@click.option("--seed", metavar="N", type=click.IntRange(min=0), help="Generate the inputs of an earlier run again.")
@click.option(
    "--examples",
    "count",
    metavar="N",
    type=click.IntRange(min=0),
    default=100,
    help="Try the properties on N random inputs; 0 skips them. Default: 100.",
)
@click.option("--unfired", is_flag=True, help=f"List every rule that never fired, not only {_UNFIRED_SHOWN}.")
@click.option("--suite", metavar="FILE", type=_EXISTING, help="Run these sentences, representations or profile.")
@click.option("--language", metavar="LANGUAGE", help="Only parse the suite, with the grammar of this language.")
@click.option("--save", metavar="FILE", type=click.Path(dir_okay=False), help="Save the results of the suite.")
@click.option("--against", metavar="FILE", type=_EXISTING, help="Compare the suite with a saved run or a profile.")
@click.option("--profile", metavar="FOLDER", type=click.Path(), help="Write the parses as an [incr tsdb()] profile.")
@click.option("--json", "as_json", is_flag=True, help="Write the report as one line of JSON.")
@timeout_option
@worker_options
def test(
    grammar: Grammar,
    reverse: bool,
    seed: int | None,
    count: int,
    unfired: bool,
    suite: str | None,
    language: str | None,
    save: str | None,
    against: str | None,
    profile: str | None,
    as_json: bool,
    jobs: int | None,
    cluster: str | None,
) -> None:
    """Test a grammar on a suite, or test transfer rules.

    For a grammar, parses the sentences of --suite, where * marks the ungrammatical ones, and reports coverage,
    overgeneration and ambiguity. Exits with 1 if a sentence is judged wrongly or, with --against, has got worse.

    For transfer rules, runs their example statements, tries their properties, and lists the rules that never fired.
    Exits with 1 if an example or a property fails, or if an input of the suite has lost or changed its result.
    """
    for name, value in (("save", save), ("profile", profile), ("language", language)):
        if value and not suite and not against:
            raise click.UsageError(f"--{name} needs --suite or --against")
    if (jobs or cluster) and not suite and not against:
        raise click.UsageError("--jobs and --cluster apply to a suite, so they need --suite or --against")
    # Read the files first, so that an error in one of them is reported before the slow tests run.
    files = SuiteFiles.open(suite, against, save, profile, given_limits())
    if (suite or against) and (language or files.are_for_parsing(grammar, given_limits())):
        pair = grammar.internal.transfer.languages(None, reverse)
        coverage_run = CoverageRun(grammar, language or (pair[0] if pair else None), files, given_limits(), as_json)
        _finish(coverage_run.run(jobs, cluster), as_json)
        return
    run = _TestRun(grammar, reverse, as_json)
    items = suites.read_suite(files.suite) if isinstance(files.suite, Source) else None
    saved = suites.load(against, run.languages, given_limits()) if against else None
    items = items or suites.items_of(saved or [], against or "")
    seed = random.randrange(10**6) if seed is None else seed
    report = {
        "grammar": grammar.name,
        "languages": run.languages,
        "seed": seed,
        "examples": run.examples(),
        "properties": run.properties(seed, count),
        "suite": run.suite(items, saved, save, jobs, cluster) if suite or against else None,
        "unfired": run.unfired(unfired),
        "passed": not run.failures,
    }
    run.print(f"failed: {', '.join(run.failures)}" if run.failures else "passed")
    _finish(report, as_json)


def _finish(report: dict[str, Any], as_json: bool) -> None:
    if as_json:
        console.write(console.json_line(report))
    if not report["passed"]:
        sys.exit(console.NO_RESULT)


class _TestRun:
    """The parts of a test run. Each method prints its findings at once, and returns them for the JSON report."""

    def __init__(self, grammar: Grammar, reverse: bool, quiet: bool) -> None:
        self._grammar, self._reverse, self._quiet = grammar, reverse, quiet
        self.languages = grammar.internal.transfer.languages(None, reverse)
        self._fired: set[Position] = set()
        self.failures: list[str] = []

    def print(self, text: str) -> None:
        if not self._quiet:
            console.write(text)

    def examples(self) -> list[dict[str, Any]]:
        chosen, entries = examples_for(self._grammar, self._reverse), []
        for example in chosen:
            verdict = run_example(self._grammar, example, self._fired)
            found = verdict.diagnostic
            if found is not None:
                self.print(str(found))
            details = {"message": found and found.message, "notes": [n.message for n in found.notes] if found else []}
            entries.append({"name": example.name, **_place(example.position), "passed": verdict.passed, **details})
        failed = sum(not entry["passed"] for entry in entries)
        summary = f"{len(chosen) - failed} passed, {failed} failed" if chosen else "none"
        if others := len(self._grammar.internal.examples) - len(chosen):
            summary += f" ({others} more {'without' if self._reverse else 'with'} --reverse)"
        self.print(f"examples: {summary}")
        self._note_failures(failed, "example", "examples")
        return entries

    def properties(self, seed: int, count: int) -> list[dict[str, Any]]:
        if not count or not (self.languages or self._grammar.internal.transfer.has_rules_without_language):
            self.print(f"properties: skipped{', since the grammar has no transfer statement' if count else ''}")
            return []
        from tfs.workbench.testing.properties import check_properties

        direction = f", from {' to '.join(self.languages)}" if self.languages else ""
        self.print(f"properties{direction}, with seed {seed}:")
        report, entries = check_properties(self._grammar, reverse=self._reverse, seed=seed, max_examples=count), []
        self._fired.update(report.fired)
        for outcome in report.outcomes:
            failure = outcome.failure
            if failure is None:
                state = f"passed on {_number(outcome.tried, 'input', 'inputs')}" if outcome.tried else "no input to try"
                self.print(f"  {outcome.name}: {state}")
            else:
                options = f"--seed {seed} --examples {count}" + " --reverse" * self._reverse
                lines = [f"input: {failure.input}", *failure.message.splitlines(), f"repeat with {options}"]
                self.print("\n    ".join([f"  {outcome.name}: FAILED", *lines]))
            details = failure and {"input": failure.input, "message": failure.message}
            entries.append({"name": outcome.name, "tried": outcome.tried, "failure": details})
        self._note_failures(sum(entry["failure"] is not None for entry in entries), "property", "properties")
        return entries

    def suite(
        self,
        items: Sequence[Item],
        saved: Sequence[Record] | None,
        save: str | None,
        jobs: int | None,
        cluster: str | None,
    ) -> dict[str, Any]:
        runner = Runner(self._grammar, self.languages, self._fired)
        records = suites.run_suite(runner, items, jobs, cluster, given_limits())
        results = sum(record.result is not None for record in records)
        entry: dict[str, Any] = {"inputs": len(records), "results": results}
        summary = f"suite: {results} of {_number(len(records), 'input', 'inputs')} with a result"
        if saved is None:
            entry["failures"] = []
            for item, record in zip(items, records, strict=True):
                if record.result is None:
                    self.print(f"{_line(item)}no result: {_one_line(record.input)}\n  {record.error}")
                    entry["failures"].append(_change_as_json(suites.Change("new", None, record, item)))
        else:
            changes = suites.compare(runner, items, records, saved)
            for change in changes:
                self.print(_describe(change))
            kinds = ("gained", "lost", "changed", "new", "dropped")
            entry |= {kind: [_change_as_json(change) for change in changes if change.kind == kind] for kind in kinds}
            summary += "; " + ", ".join(f"{len(entry[k])} {k}" for k in kinds if entry[k] or k in kinds[:3])
            self._note_failures(len(entry["lost"]) + len(entry["changed"]), "input of the suite", "inputs of the suite")
        if save:
            suites.save(save, self.languages, records)
            summary += f"; saved in {save}"
        self.print(summary)
        return entry

    def unfired(self, every: bool) -> list[dict[str, Any]]:
        total, rules = coverage(self._grammar, self.languages, self._fired)
        self.print(f"rules: {total - len(rules)} of {total} fired" if total else "rules: none")
        shown = rules if every else rules[:_UNFIRED_SHOWN]
        for rule in shown:
            kind = "law" if rule.heading.is_law else "rule"
            self.print(f"  {rule.position.file}:{rule.position.line}: {kind} {rule.name} never fired")
        if rest := Counter(rule.position.file for rule in rules[len(shown) :]):
            self.print(f"  and {rest.total()} more in {_number(len(rest), 'file', 'files')}; --unfired lists them all")
        return [{"name": rule.name, **_place(rule.position)} for rule in rules]

    def _note_failures(self, failed: int, singular: str, plural: str) -> None:
        if failed:
            self.failures.append(_number(failed, singular, plural))


def _number(count: int, singular: str, plural: str) -> str:
    return f"{count} {singular if count == 1 else plural}"


def _place(position: Position) -> dict[str, Any]:
    return {"file": position.file, "line": position.line}


def _line(item: Item | None) -> str:
    return f"{item.source.name}:{item.source.first_line}: " if item else ""


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _describe(change: Change) -> str:
    lines = [f"{_line(change.item)}{change.kind}: {_one_line(_input(change))}"]
    for label, record in (("before:", change.before), ("now:   ", change.after)):
        if record is not None:
            lines.append(f"{label} no result ({record.error})" if record.result is None else f"{label} {record.result}")
    return "\n  ".join(lines)


def _input(change: Change) -> str:
    return next(record.input for record in (change.after, change.before) if record is not None)


def _change_as_json(change: Change) -> dict[str, Any]:
    before, after = change.before, change.after
    return {
        "input": _input(change),
        "line": change.item and change.item.source.first_line,
        "before": before and before.result,
        "after": after and after.result,
        "error": after and after.error,
    }
