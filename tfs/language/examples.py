"""The `example` statements of a program. They are read only when run, so a stale one never stops a grammar."""

from __future__ import annotations

from attrs import frozen

from tfs.errors import Position
from tfs.language import syntax
from tfs.language.program import Program


@frozen(eq=False)
class Example:
    """One direction of an `example` statement."""

    name: str | None
    position: Position
    languages: tuple[str, str] | None
    """From and to. None if no `transfer` statement comes before it."""
    backwards: bool
    """Whether the input is the right side."""
    input: syntax.Sample
    output: syntax.Sample
    context: dict[str, str]


def read_examples(program: Program) -> tuple[Example, ...]:
    """The examples in reading order. One with `<=>` gives two."""
    found = []
    for one, context in program.each(syntax.Example):
        position, pair = context.source.at(one.at), context.pair
        if one.arrow != "<-":
            found.append(Example(one.name, position, pair, False, one.left, one.right, one.context))
        if one.arrow != "->":
            found.append(Example(one.name, position, pair and pair[::-1], True, one.right, one.left, one.context))
    return tuple(found)
