"""Lark's LALR tables, run in one loop. Compiled with automaton.pxd.

Lark's own loop counts lines, makes a token of every comma, and calls back for each of the many steps from a name up to
a term, which is half the time of loading a large file. This one only accepts or rejects; Lark explains a rejection.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from lark import Lark, Token
from lark.parsers.lalr_analysis import Shift

_END = "END_OF_TEXT"


class Reduction:
    """`build` is None if the rule only hands its one child on."""

    def __init__(self, rule: Any, build: Callable[[list[Any]], Any]) -> None:
        self.origin = str(rule.origin.name)
        self.size = len(rule.expansion)
        is_plain = self.size == 1 and _is_kept(rule.expansion[0]) and not any(rule.options.empty_indices)
        self.build = None if is_plain and rule.options.expand1 and not rule.alias else build


class State:
    """The next state for each terminal or nonterminal, the reduction for each other terminal, and the scanner."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.shifts: dict[str, State] = {}
        self.reductions: dict[str, Reduction] = {}
        self.scan: Callable[[str, int], Any] | None = None


class Automaton:
    """The parser of a `Lark` whose contextual lexer has no literal that one of its patterns also matches."""

    def __init__(self, lark: Lark) -> None:
        frontend: Any = lark.parser
        table, builders = frontend.parser.parser.parse_table, frontend.parser.parser.callbacks
        reductions = {rule: Reduction(rule, builders[rule]) for rule in lark.rules}
        states = {number: State(number) for number in table.states}
        for number, actions in table.states.items():
            for symbol, (action, argument) in actions.items():
                if action is Shift:
                    states[number].shifts[str(symbol)] = states[argument]
                else:
                    states[number].reductions[_END if symbol == "$END" else str(symbol)] = reductions[argument]
        self._ends = {name: (states[table.start_states[name]], states[end]) for name, end in table.end_states.items()}
        self._kept = {str(one.name) for rule in lark.rules for one in rule.expansion if _is_kept(one)}
        self._lexers = frontend.lexer.lexers

    def _scanner(self, number: int) -> Callable[[str, int], Any]:
        """Skips what is ignored, and matches the terminals that may come in a state, in Lark's order."""
        lexer = self._lexers[number]
        patterns = {one.name: one.pattern.to_regexp() for one in lexer.terminals}
        ignored = "|".join([patterns.pop(name) for name in sorted(lexer.ignore_types)])
        tokens = "|".join([f"(?P<{name}>{pattern})" for name, pattern in patterns.items()] + [rf"(?P<{_END}>\Z)"])
        return re.compile(f"(?:{ignored})*+(?:{tokens})").match

    def parse(self, text: str, start: str) -> Any:
        """What `Lark.parse` gives, or None where that raises an error of its own."""
        state, final = self._ends[start]
        states: list[State] = [state]
        values: list[Any] = []
        offset = 0
        while True:
            if state.scan is None:
                state.scan = self._scanner(state.number)
            found = state.scan(text, offset)
            if found is None:
                return None
            kind, offset = found.lastgroup, found.end()
            while kind not in state.shifts:
                reduction = state.reductions.get(kind)
                if reduction is None:
                    return None
                if reduction.build is None:
                    states.pop()
                else:
                    first = len(values) - reduction.size
                    children = values[first:]
                    del values[first:], states[first + 1 :]
                    values.append(reduction.build(children))
                state = states[-1]
                state = state.shifts[reduction.origin]
                states.append(state)
                if state is final and kind == _END:
                    return values[-1]
            state = state.shifts[kind]
            states.append(state)
            values.append(_token(kind, found[kind], offset) if kind in self._kept else None)


def _is_kept(symbol: Any) -> bool:
    """Whether a symbol's value becomes a child as it is."""
    return not (symbol.filter_out if symbol.is_term else symbol.name.startswith("_"))


def _token(kind: str, text: str, end: int) -> Token:
    """A token with no more than the tree builder reads."""
    token = str.__new__(Token, text)
    token.type, token.value, token.start_pos = kind, text, end - len(text)
    return token
