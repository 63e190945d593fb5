"""All statements of a grammar in reading order, each with the file, language and stage that it stands in."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from attrs import evolve, frozen

from tfs.errors import LimitError, NotFoundError, ReadError, Report, Source
from tfs.language import syntax
from tfs.text.files import Files, is_tdl
from tfs.text.sizes import check_nesting

S = TypeVar("S")
TdlTypeReader = Callable[[Files, Sequence[int]], list[tuple[syntax.Statement, Source]]]
"""Translates the types of some TDL files, given by their numbers, into `.tfs` statements."""


@frozen
class Context:
    """What the statements before one have set."""

    source: Source
    language: str | None = None
    pair: tuple[str, str] | None = None
    stage: str | None = None
    """None for the first stage."""
    stage_language: str | None = None

    @property
    def reading(self) -> list[str]:
        """The languages that names outside rules are read in."""
        return [self.language] if self.language else []


class Program:
    """Reads the root file and every file that it uses, at the first `use`.

    A file is read once, and once more for each language that a `use ... in LANGUAGE` names.
    """

    def __init__(self, files: Files, report: Report, read_tdl: TdlTypeReader | None) -> None:
        self.files = files
        self.statements: list[tuple[syntax.Statement, Context]] = []
        self._report = report
        read: set[tuple[int, str | None]] = {(0, None)}
        tdl: list[int] = []
        stack = [(0, self._parse(0), Context(files.sources[0]))]
        while stack:
            number, statements, context = stack.pop()
            for statement in statements:
                context = _after(statement, context)
                self.statements.append((statement, context))
                if not isinstance(statement, syntax.Use):
                    continue
                used = self._follow(number, statement)
                if used is not None and (used, statement.language) not in read:
                    read.add((used, statement.language))
                    if is_tdl(files.sources[used]):
                        tdl.append(used)
                        continue
                    inside = evolve(context, source=files.sources[used], language=statement.language)
                    if statement.language is not None:
                        self.statements.append((syntax.Language(statement.language, statement.at), context))
                    stack += [(number, statements, context), (used, self._parse(used), inside)]
                    break
        if tdl and read_tdl:
            self.statements[:0] = [(statement, Context(source)) for statement, source in read_tdl(files, tdl)]

    def each(self, kind: type[S]) -> Iterator[tuple[S, Context]]:
        """The statements of one kind."""
        return ((statement, context) for statement, context in self.statements if isinstance(statement, kind))

    def _parse(self, number: int) -> Iterator[syntax.Statement]:
        from tfs.language.parser import escape_warnings, parse_file  # a grammar from the cache does without Lark

        check_nesting(self.files.sources[number], self.files.limits)
        parsed = parse_file(self.files.sources[number])
        self._report.lost_names |= parsed.lost_names
        self._report.lost_file |= "use" in parsed.lost_names
        for diagnostic in (*parsed.errors, *escape_warnings(self.files.sources[number])):
            self._report.add(diagnostic)
        return iter(parsed.statements)

    def _follow(self, user: int, use: syntax.Use) -> int | None:
        try:
            return self.files.used(user, use.file)
        except NotFoundError as error:
            self._report.error(error.args[0], self.files.sources[user].at(use.at), error.args[1])
        except LimitError as error:
            self._report.error(str(error), self.files.sources[user].at(use.at))
        except ReadError as error:
            for diagnostic in error.diagnostics:
                self._report.add(diagnostic)
        self._report.lost_file = True
        return None


def _after(statement: syntax.Statement, context: Context) -> Context:
    if isinstance(statement, syntax.Language):
        return evolve(context, language=statement.name)
    if isinstance(statement, syntax.Transfer):
        return Context(context.source, pair=(statement.left.text, statement.right.text))
    if isinstance(statement, syntax.Stage):
        return evolve(
            context, stage=statement.name, stage_language=statement.language.text if statement.language else None
        )
    return context
