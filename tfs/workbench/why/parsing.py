"""Explaining why a sentence has no parse: words that the lexicon lacks, or rules that nearly combine its phrases."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import attrs

from tfs.errors import LimitError, suggestion
from tfs.grammar.chart import Edge
from tfs.grammar.derivation import Deriver, instantiate
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.parsing.parser import Constituent, Parses
from tfs.grammar.productions import Production
from tfs.logic.agenda import store_of
from tfs.logic.prover import Prover
from tfs.pipeline.sentences import TextSpan
from tfs.structure.clashes import type_clashes
from tfs.structure.graph import Path
from tfs.structure.kernel import Workspace
from tfs.text.names import quote
from tfs.workbench.comparison import place_name
from tfs.workbench.why.goals import failed_calls, failed_goal, goal_against
from tfs.workbench.why.joins import Attempt, Joiner, near_miss, places
from tfs.workbench.why.model import Failure, Reason, RuleName
from tfs.workbench.why.operands import words_of
from tfs.workbench.why.relaxation import decisive_misses

if TYPE_CHECKING:
    from tfs.load.grammar import Grammar

_MOST_CLASHES = 2
"""A rule that clashes in more places than this does not count as a near miss."""
_MISSES_SHOWN = 3


class _Clash(NamedTuple):
    """A path at which a rule's `daughter` wants one type, and the `sign` of a phrase has another."""

    piece: Constituent
    daughter: int
    sign: int
    path: Path
    wanted: int
    found: int


class _Miss(NamedTuple):
    badness: tuple[int, int, int]
    reason: Reason
    rule: Production
    row: Sequence[Constituent]
    edges: Sequence[Edge]


def parse_failure(stretch: TextSpan, grammar: Grammar, syntax: LanguageGrammar) -> Failure:
    """Return why a stretch of text has no parse."""
    if stretch.limit is not None:
        return Failure("parse", str(stretch.limit), (Reason("limit", str(stretch.limit)),))
    error = stretch.parses.error()
    message = "; ".join(item.message for item in error.diagnostics)
    if error.unknown:
        said = zip(error.unknown, (item.message for item in error.diagnostics), strict=True)
        failure = word_failure(error.unknown, syntax, {word: text for word, text in said if word in error.ill_formed})
        with syntax.signature.workspace() as workspace:
            joiner = Joiner(grammar, syntax, workspace, stretch.parses.workings().limits)
            affixes = [reason for word in error.unknown for reason in _affix_misses(joiner, word)]
        return attrs.evolve(failure, reasons=(*failure.reasons, *affixes))
    if not stretch.has_words:
        return Failure("parse", message)
    empties = [_empty_constituent(edge) for edge in stretch.parses.empty_phrases()]
    pieces = stretch.parses.constituents()
    notes = [note.message for item in error.diagnostics for note in item.notes]
    if len(pieces) == 1 and stretch.parses.conflicting_goals():
        return Failure("parse", message, tuple(Reason("no-solution", note) for note in notes))
    misses = [_with_earlier_goal(miss, stretch.parses, syntax) for miss in _nearest_misses(pieces, empties, syntax)]
    with syntax.signature.workspace() as workspace:
        workings = stretch.parses.workings()
        decisive = decisive_misses(Joiner(grammar, syntax, workspace, workings.limits), workings)
    return Failure("parse", message, (*(Reason("piece", note) for note in notes), *_merged(decisive, misses)))


def _merged(decisive: Sequence[Reason], misses: Sequence[Reason]) -> list[Reason]:
    """Prefer the misses that stand in the way of a whole parse. A miss between pieces may also know a goal to blame."""
    if all(reason.kind == "limit" for reason in decisive):
        return [*misses, *decisive]
    known = {(miss.rule, miss.predicates, miss.path if miss.kind == "clash" else None): miss for miss in misses}
    return [
        known.get((one.rule, one.predicates, None)) or known.get((one.rule, one.predicates, one.path), one)
        for one in decisive
    ]


def _affix_misses(joiner: Joiner, word: str) -> list[Reason]:
    """Return the nearest miss of a lexical rule that would spell an unknown word from a known one."""
    form, attempts = joiner.syntax.tokenizer.normalise(word), list[Attempt]()
    for rule in joiner.syntax.lexical_rules:
        for stem in rule.spelling.stems(form) if rule.spelling and rule.parsed else ():
            signs = [sign for sign in words_of(joiner, stem) if sign.form == (stem,)]
            attempts += [attempt for attempt in joiner.attempts([rule], {0: signs}) if not joiner.mothers(attempt)]
    if not attempts:
        return []
    nearest = joiner.nearest(iter(attempts))
    labels = {0: f"[{nearest.daughters[0].form[0]}]"}
    return near_miss(nearest, labels, joiner.explain(nearest, labels))


def word_failure(words: Sequence[str], syntax: LanguageGrammar, causes: Mapping[str, str] | None = None) -> Failure:
    """Return the failure for words that the lexicon lacks, each with its cause or else with the closest forms."""
    messages = [
        (causes or {}).get(word) or f"unknown word {quote(word)}{closest_forms(word, syntax)}" for word in words
    ]
    reasons = (Reason("unknown-word", text, predicates=(word,)) for word, text in zip(words, messages, strict=True))
    return Failure("word", "; ".join(messages), tuple(reasons))


def closest_forms(word: str, syntax: LanguageGrammar) -> str:
    """Return a suggestion of similar word forms, in parentheses to follow a message, or an empty string."""
    hint = suggestion(syntax.tokenizer.normalise(word), syntax.lexicon.forms())
    return f" ({hint})" if hint else ""


def _empty_constituent(edge: Edge) -> Constituent:
    item = edge.word.item if edge.word else edge.item
    assert item is not None
    return Constituent(f"∅ {item.production.name}", [edge])


def _nearest_misses(
    pieces: Sequence[Constituent], empties: Sequence[Constituent], syntax: LanguageGrammar
) -> list[_Miss]:
    rules = [*(syntax.starts if len(pieces) == 1 else ()), *(syntax.phrase_rules if len(pieces) > 1 or empties else ())]
    pieces, empties = pieces[: syntax.signature.limits.attempts], empties[: syntax.signature.limits.attempts]
    with syntax.signature.workspace() as workspace:
        found = (miss for rule in rules for miss in _misses(workspace, rule, pieces, empties))
        misses = sorted(found, key=lambda miss: miss.badness)
    nearest: dict[object, _Miss] = {}
    for miss in misses:
        nearest.setdefault((miss.reason.rule, miss.reason.predicates), miss)
    return [*nearest.values()][:_MISSES_SHOWN]


def _with_earlier_goal(miss: _Miss, parses: Parses, syntax: LanguageGrammar) -> Reason:
    """Return the reason of a miss. If a goal inside a phrase has supplied a value that clashes, name that goal.

    The phrases are built again while their goals sleep. If the rule then fits, the goal that fails on waking is blamed.
    """
    if miss.reason.kind != "clash":
        return miss.reason
    with syntax.signature.workspace(dormant=True) as workspace, contextlib.suppress(LimitError):
        deriver = Deriver(syntax, workspace, Prover.for_rules(syntax.signature.limits))
        start, base, owners = workspace.mark(), workspace.copy_in(miss.rule.graph), dict[int, str]()
        for offset, edge, piece in zip(places(miss.rule), miss.edges, miss.row, strict=True):
            derivation = parses.best_derivation(edge)
            phrase = derivation and instantiate(deriver, derivation, None)
            if not phrase or not workspace.unify(base + offset, phrase.passed_on):
                return miss.reason
            owners[base + offset] = f"[{piece.text}]"
        workspace.dormant = False
        if not store_of(workspace).propagate(start) and (goal := failed_goal(workspace, owners)):
            return _near_miss(miss.rule, miss.row, goal.reason())
    return miss.reason


def _rows(length: int, pieces: Sequence[Constituent], empties: Sequence[Constituent]) -> Iterator[list[Constituent]]:
    """Yield the rows of so many adjacent phrases, of which one may be a phrase that covers no word."""
    for start in range(len(pieces) - length + 1):
        yield list(pieces[start : start + length])
    for empty in empties if length > 1 else ():
        for row in _rows(length - 1, pieces, ()):
            yield from ([*row[:place], empty, *row[place:]] for place in range(length))


def _misses(
    workspace: Workspace, rule: Production, pieces: Sequence[Constituent], empties: Sequence[Constituent]
) -> Iterator[_Miss]:
    """Yield each row of adjacent phrases that a phrase rule or a start symbol would accept but for a few clashes."""
    offsets = places(rule)
    if rule.kind != "start" and len(offsets) < 2:
        return
    for row in _rows(len(offsets), pieces, empties):
        combinations = itertools.product(*(piece.edges for piece in row))
        for edges in itertools.islice(combinations, workspace.signature.limits.attempts):
            workspace.undo(0)
            base, clashes = workspace.copy_in(rule.graph), list[_Clash]()
            owners, goals, fits = dict[int, str](), list[Reason](), True
            for offset, edge, piece in zip(offsets, edges, row, strict=True):
                owners = {base + offset: f"[{piece.text}]", **owners}
                sign = workspace.copy_in(edge.graph)
                mark = workspace.mark()
                if not workspace.unify(base + offset, sign):
                    fits = False
                    goals += [goal.reason()] if (goal := failed_goal(workspace, owners)) else []
                    workspace.undo(mark)
                    found = type_clashes(workspace, base + offset, sign)
                    clashes += [_Clash(piece, base + offset, sign, *clash) for clash in found]
            if fits:
                goals += failed_calls(workspace, rule, base)
            count, words = len(clashes) + len(goals), sum(piece not in empties for piece in row)
            if 0 < count <= _MOST_CLASHES and (rule.kind == "start" or all(clash.path for clash in clashes)):
                reason = _reason(workspace, clashes[0]) if clashes else goals[0]
                yield _Miss((count, -words, -len(reason.path)), _near_miss(rule, row, reason), rule, row, edges)


def _reason(workspace: Workspace, clash: _Clash) -> Reason:
    signature = workspace.signature
    path, wanted, found = signature.path_names(clash.path), *map(signature.describe, (clash.wanted, clash.found))
    ours = goal_against(workspace, clash.daughter, clash.path, clash.found)
    theirs = goal_against(workspace, clash.sign, clash.path, clash.wanted)
    needs, has = (name + (f", because of {goal}" if goal else "") for name, goal in ((wanted, ours), (found, theirs)))
    message = f"clash at {place_name(f'[{clash.piece.text}]', path)}: the rule needs {needs}, it has {has}"
    return Reason("clash", message, path, (wanted, found))


def _near_miss(rule: Production, row: Sequence[Constituent], reason: Reason) -> Reason:
    name = None if rule.position is None else RuleName.at(rule.name, rule.position, rule.kind)
    message = f"near miss: {name or rule.name} on {' '.join(f'[{phrase.text}]' for phrase in row)}: {reason}"
    return attrs.evolve(reason, message=message, predicates=tuple(phrase.text for phrase in row), rule=name)
