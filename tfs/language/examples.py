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


def read_examples(program: Program) -> list[Example]:
    """The examples in reading order. One with `<=>` gives two."""
    found = []
    for example, context in program.each(syntax.Example):
        position, pair = context.source.at(example.at), context.pair
        if example.arrow != "<-":
            found.append(Example(example.name, position, pair, False, example.left, example.right, example.context))
        if example.arrow != "->":
            found.append(
                Example(example.name, position, pair and pair[::-1], True, example.right, example.left, example.context)
            )
    return found
