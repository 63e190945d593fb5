"""`tfs check`."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Sequence

import click

from tfs.cli import console
from tfs.cli.options import grammar_option, loading_options
from tfs.errors import Diagnostic, GrammarError
from tfs.limits import Limits
from tfs.load import compile_grammar
from tfs.text.files import Files
from tfs.workbench.check import as_json as finding_as_json

_SINGULAR = {"types": "type", "entries": "entry", "rules": "rule", "relations": "relation"}


@click.command()
@grammar_option
@loading_options
@click.option("--reverse", is_flag=True, help="Check the rules from right to left.")
@click.option("--strict", is_flag=True, help="Exit with status 1 if there is a warning.")
@click.option("--no-notes", is_flag=True, help="Report only errors and warnings.")
@click.option("--json", "as_json", is_flag=True, help="Write the findings as one line of JSON.")
def check(
    grammar_name: str, limits: Limits, no_cache: bool, reverse: bool, strict: bool, no_notes: bool, as_json: bool
) -> None:
    """Load a grammar and report its faults.

    Prints the numbers of types, entries, rules and relations. Warns of likely mistakes: rules that never apply,
    predicates and sorts without a rule, output that no word expresses, and slips in tags and features.

    The comment `% tfs: ignore CODE` silences a finding in a statement, and `% tfs: ignore-file CODE` in a file.
    """
    try:
        # `tfs.load` would log the unsupported settings of a TDL grammar, but here they are listed as findings.
        grammar = compile_grammar(Files.from_path(grammar_name, limits), limits, not no_cache)
    except GrammarError as error:
        if not as_json:
            raise
        _write_json(grammar_name, error.diagnostics, None)
        sys.exit(console.USAGE_ERROR)
    found = grammar.check(rules=True, reverse=reverse)
    findings = [finding for finding in found if not (no_notes and finding.severity == "note")]
    severities = Counter(finding.severity for finding in findings)
    if as_json:
        _write_json(grammar_name, findings, grammar.counts())
    else:
        for finding in findings:
            console.print_message(str(finding))
        shown = [(kind, n) for kind, n in grammar.counts().items() if n or kind != "relations"]
        counts = [f"{n} {_SINGULAR.get(kind, kind) if n == 1 else kind}" for kind, n in shown]
        console.write(f"{grammar.name}: {', '.join(counts)}")
    if severities["error"]:
        sys.exit(console.USAGE_ERROR)
    if strict and severities["warning"]:
        sys.exit(console.NO_RESULT)


def _write_json(grammar_name: str, findings: Sequence[Diagnostic], counts: dict[str, int] | None) -> None:
    record = {
        "input": grammar_name,
        "results": [str(finding).partition("\n")[0] for finding in findings],
        "error": next((finding.message for finding in findings if finding.severity == "error"), None),
        "findings": [finding_as_json(finding) for finding in findings],
        "counts": counts,
    }
    console.write(console.json_line(record))
