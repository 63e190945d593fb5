"""`tfs check`."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from tfs.cli import console
from tfs.cli.options import cache_option, encoding_option, limit_option

if TYPE_CHECKING:
    from tfs.errors import Diagnostic
    from tfs.limits import Limits

_SINGULAR = {"types": "type", "entries": "entry", "rules": "rule", "relations": "relation"}


@click.command()
@click.option(
    "-g", "--grammar", "name", metavar="G", required=True, help="A .tfs file, or a bundled one such as transfer/de-en."
)
@limit_option
@cache_option
@encoding_option
@click.option("--reverse", is_flag=True, help="Check the rules from right to left.")
@click.option("--strict", is_flag=True, help="Exit with status 1 if there is a warning.")
@click.option("--no-notes", is_flag=True, help="Report only errors and warnings.")
@click.option("--json", "as_json", is_flag=True, help="Write the findings as one line of JSON.")
def check(
    name: str, limits: Limits, no_cache: bool, reverse: bool, strict: bool, no_notes: bool, as_json: bool
) -> None:
    """Load a grammar and report its faults.

    Prints how many types, entries, rules and relations it has, and warns of what is probably a mistake: rules that
    never apply, predicates and sorts without a rule, output without a word, and slips in tags and features.

    The comment `% tfs: ignore CODE` silences a finding in a statement, and `% tfs: ignore-file CODE` in a file.
    """
    from tfs.errors import GrammarError
    from tfs.load import compile_grammar
    from tfs.text.files import Files

    try:
        # Unlike `tfs.load`, this does not tell the settings that are not followed: they are among the findings.
        grammar = compile_grammar(Files.from_path(name, limits), limits, not no_cache)
    except GrammarError as error:
        if not as_json:
            raise
        _write_json(name, error.diagnostics, None)
        sys.exit(console.WRONG_CALL)
    found = grammar.check(rules=True, reverse=reverse)
    findings = [one for one in found if not (no_notes and one.severity == "note")]
    severities = Counter(finding.severity for finding in findings)
    if as_json:
        _write_json(name, findings, grammar.counts())
    else:
        for finding in findings:
            console.tell(str(finding))
        shown = [(kind, n) for kind, n in grammar.counts().items() if n or kind != "relations"]
        counts = [f"{n} {_SINGULAR.get(kind, kind) if n == 1 else kind}" for kind, n in shown]
        console.write(f"{grammar.name}: {', '.join(counts)}")
    if severities["error"]:
        sys.exit(console.WRONG_CALL)
    if strict and severities["warning"]:
        sys.exit(console.NO_RESULT)


def _write_json(name: str, findings: Sequence[Diagnostic], counts: dict[str, int] | None) -> None:
    from tfs.workbench.check import as_json

    record = {
        "input": name,
        "results": [str(one).partition("\n")[0] for one in findings],
        "error": next((one.message for one in findings if one.severity == "error"), None),
        "findings": [as_json(one) for one in findings],
        "counts": counts,
    }
    console.write(console.json_line(record))
