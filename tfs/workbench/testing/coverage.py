"""The rules that no test has used."""

from __future__ import annotations

from collections.abc import Set
from typing import TYPE_CHECKING

from tfs.errors import Position
from tfs.transfer.mint.rule import Rule

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar


def coverage(grammar: Grammar, languages: tuple[str, str] | None, fired: Set[Position]) -> tuple[int, list[Rule]]:
    """How many `rule` and `law` statements a direction has, and those of which no alternative fired.

    Those of the grammar's own file come first, or the thousands that it may `use` would hide them.
    """
    statements = {rule.position: rule for rule in grammar.rules() if rule.heading.languages == languages}
    unfired = [rule for position, rule in statements.items() if position not in fired]
    return len(statements), sorted(unfired, key=lambda rule: rule.position.file != grammar.name)
