"""Turns negations, waiting alternatives, changed copies and implications into calls of anonymous relations.

`~[NUM sg]` cannot be built as a structure. It becomes a relation without a name, which is declared here, and the term's
description gets a step that calls the relation. `tfs.logic.constraints` says how such a call is solved.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from tfs.language import syntax
from tfs.language.tags import Scope, TagScope
from tfs.logic.agenda import theory_of
from tfs.logic.constraints import Anonymous
from tfs.logic.negation import INEQUATION
from tfs.structure.description import CALL, NEW, TAG, Description, Step

if TYPE_CHECKING:
    from tfs.language.terms import Task, TermReader


def alternatives(reader: TermReader, term: syntax.Term, options: Sequence[syntax.Term], node: int) -> list[Task]:
    """Describe at a node the goal that one of the `options` of a term holds."""
    scope = reader.scope
    tags = tuple(map(scope.tag, reader.tag_counter.shared_by_alternatives(scope.tags, term)))
    read = tuple([reader.nested(option, 0, scope.enter(term, option))[0] for option in options])
    return _goal(reader, Anonymous("alternatives", scope.source.at(term.at), tags, read), node, term.at)


def negation(reader: TermReader, term: syntax.Compound, node: int) -> list[Task]:
    """Describe at a node the goals that keep the operand of a negation from holding."""
    scope, operand = reader.scope, term.operands[0]
    if isinstance(operand, syntax.Value) or (isinstance(operand, syntax.Tag) and operand.name is not None):
        other = reader.new_node()
        return [(NEW, other, None, None, term.at), (operand, other), (CALL, node, INEQUATION, (other,), term.at)]
    tags = tuple(map(scope.tag, reader.tag_counter.shared_by_negation(scope.tags, term)))
    tasks: list[Task] = []
    for pattern, ways_out in _patterns(reader, operand, scope.enter(term, operand)):
        text = Anonymous("negation", scope.source.at(term.at), tags, tuple(ways_out), pattern)
        tasks += _goal(reader, text, node, term.at)
    return tasks


def revision(reader: TermReader, features: tuple[int, ...], old: int, new: int, at: int) -> Step:
    """Return the goal that the node `new` is like the node `old`, except at some features."""
    text = Anonymous("revision", reader.scope.source.at(at), features=features)
    return CALL, new, theory_of(reader.signature).declare(text), (old,), at


def implications(
    reader: TermReader, left: syntax.Term, right: syntax.Term, languages: Sequence[str]
) -> Iterator[tuple[Description, Description]]:
    """Yield each copy of an implication's left side, with a description that calls the implication."""
    scope = Scope(languages, reader.source, TagScope([left, right]))
    for pattern, ways_out in _patterns(reader, left, scope):
        reader.make_defaults_depend_on(pattern)
        options = (*ways_out, reader.nested(right, 0, scope, pattern)[0])
        text = Anonymous("implication", reader.source.at(left.at), (), options, pattern)
        call = CALL, 0, theory_of(reader.signature).declare(text), (), left.at
        yield pattern, Description((call,), 1, reader.source, left.at)


def _patterns(reader: TermReader, term: syntax.Term, scope: Scope) -> Iterator[tuple[Description, list[Description]]]:
    """Yield each copy of a negated term or a left side, with the ways out that the negations inside it leave.

    `[F yes] & ~[G yes]` is the pattern `[F yes]`, and a node escapes that pattern by being `[F yes, G yes]`.
    """
    for pattern, negations in list(reader.copies(partial(reader.nested, term, 0, scope, None, True))):
        yield pattern, [reader.nested(*inner, pattern)[0] for inner in negations]


def _goal(reader: TermReader, text: Anonymous, node: int, at: int) -> list[Task]:
    """Describe the call of an anonymous relation, whose arguments are the nodes of its tags."""
    arguments = tuple([reader.new_node() for _ in text.tags])
    tasks: list[Task] = []
    for argument, tag in zip(arguments, text.tags, strict=True):
        tasks += [(NEW, argument, None, None, at), (TAG, argument, tag, None, at)]
    return [*tasks, (CALL, node, theory_of(reader.signature).declare(text), arguments, at)]
