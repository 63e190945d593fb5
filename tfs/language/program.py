"""Reads the statements of all files of a grammar into one list, and notes the context in which each stands.

A `use` statement stands for the statements of its file. A file is read at its first `use`, and once more for each
language that a `use ... in LANGUAGE` names. The parsed statements of a large file are cached under the file's text,
so that an edit of one file does not parse the others again.
"""

from __future__ import annotations

import pickle
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

from tfs.cache import folder
from tfs.errors import LimitError, NotFoundError, ReadError, Report, Source
from tfs.language import syntax
from tfs.language.overriding import with_library_overridden
from tfs.language.own_words import with_own_words_first
from tfs.language.tables.statements import read_table, with_tables_completed
from tfs.text.files import Files, is_tdl
from tfs.text.sizes import check_nesting

Kind = TypeVar("Kind")
TdlTypeReader = Callable[[Files, Sequence[int]], list[tuple[syntax.Statement, Source]]]
"""Translates the types of some TDL files, given by their numbers, into `.tfs` statements."""

_CHARACTERS_WORTH_CACHING = 2000


class Context(NamedTuple):
    """The file of a statement, and what the `language`, `transfer` and `stage` statements before it have set."""

    source: Source
    language: str | None = None
    pair: tuple[str, str] | None = None
    """The languages of the `transfer` statement. In a grammar without one, rules have their own language twice."""
    stage: str | None = None
    """None for the first stage."""
    stage_language: str | None = None

    @property
    def languages(self) -> list[str]:
        """The languages in which names are looked up outside transfer rules."""
        return [self.language] if self.language else []

    @property
    def own_language(self) -> str | None:
        """The language of a rule that no `transfer` statement governs."""
        return self.stage_language or self.language

    def after(self, statement: syntax.Statement) -> Context:
        """Return the context that holds from `statement` on."""
        if isinstance(statement, syntax.Language):
            return self._replace(language=statement.name)
        if isinstance(statement, syntax.Transfer):
            return Context(self.source, pair=(statement.left.text, statement.right.text))
        if isinstance(statement, syntax.Stage):
            return self._replace(
                stage=statement.name, stage_language=statement.language.text if statement.language else None
            )
        return self


Statements = list[tuple[syntax.Statement, Context]]


class Program:
    """The `statements` of the root file and of all files that it uses, in reading order. Faults go to the report."""

    def __init__(self, files: Files, report: Report, read_tdl: TdlTypeReader | None, use_cache: bool) -> None:
        self.files, self._report, self._use_cache = files, report, use_cache
        self.statements: Statements = []
        self._has_tables = False
        read: set[tuple[int, str | None]] = {(0, None)}
        tdl_files: list[int] = []
        stack = [(0, self._parse(0), Context(files.sources[0]))]
        while stack:
            number, statements, context = stack.pop()
            for statement in statements:
                context = context.after(statement)
                self.statements.append((statement, context))
                if not isinstance(statement, syntax.Use):
                    continue
                used = self._follow(number, statement)
                if used is None:
                    continue
                if (used, statement.language) in read:
                    self._repeat_laws(files.sources[used], context)
                    continue
                read.add((used, statement.language))
                if is_tdl(files.sources[used]):
                    tdl_files.append(used)
                    continue
                if statement.language is not None:
                    self.statements.append((syntax.Language(statement.language, statement.at), context))
                inside = context._replace(source=files.sources[used], language=statement.language)
                if (rows := self._table(inside)) is not None:  # a table cannot name its language itself
                    inside = inside._replace(language=statement.language or context.language)
                    self.statements += [(row, inside) for row in rows]
                    continue
                stack += [(number, statements, context), (used, self._parse(used), inside)]
                break
        if tdl_files and read_tdl:
            self.statements[:0] = [(statement, Context(source)) for statement, source in read_tdl(files, tdl_files)]
        if self._has_tables:
            self.statements = with_tables_completed(self.statements, report)
        self.statements = with_own_words_first(with_library_overridden(self.statements))
        self.has_transfer = any(isinstance(statement, syntax.Transfer) for statement, _ in self.statements)
        if not self.has_transfer:
            self._keep_rules_in_their_languages()
        self.take(self.statements)

    def take(self, statements: Statements) -> None:
        """Make some statements those of the program."""
        self.statements = statements
        self._by_kind: dict[type, list[Any]] = defaultdict(list)
        for pair in statements:
            self._by_kind[type(pair[0])].append(pair)

    def each(self, kind: type[Kind]) -> list[tuple[Kind, Context]]:
        """Return the statements of one kind, each with its context."""
        return self._by_kind[kind]

    def _repeat_laws(self, source: Source, user: Context) -> None:
        """Add the laws of a file that has been read already to the direction and the stage of a further `use`."""
        if user.pair is None and user.stage is None:
            return
        laws: dict[int, tuple[syntax.Rule, Context]] = {}
        for statement, context in self.statements:
            if isinstance(statement, syntax.Rule) and statement.is_law and context.source is source:
                if (context.pair, context.stage) == (user.pair, user.stage):
                    return
                laws[id(statement)] = statement, user._replace(source=source, language=context.language)
        self.statements += laws.values()

    def _keep_rules_in_their_languages(self) -> None:
        """Give each rule and example the direction from its language to the same language.

        One that stands outside every language takes that of the first rule inside one, or else the only language.
        """
        of_rules = [
            context.own_language for statement, context in self.statements if isinstance(statement, syntax.Rule)
        ]
        if not of_rules:
            return
        declared = {statement.name for statement, _ in self.statements if isinstance(statement, syntax.Language)}
        known = [language for language in of_rules if language in declared]
        default = known[0] if known else next(iter(declared)) if len(declared) == 1 else None
        for number, (statement, context) in enumerate(self.statements):
            if default is not None and isinstance(statement, syntax.Rule | syntax.Example):
                language = context.own_language if context.own_language in known else None
                self.statements[number] = statement, context._replace(pair=(language or default,) * 2)

    def _table(self, context: Context) -> list[syntax.Statement] | None:
        """Return the statements of a file that is a table, or None for a file in the notation."""
        if context.source.name.lower().endswith(".tfs"):
            return None
        statements = read_table(context.source, context.pair, self._report)
        self._has_tables |= statements is not None
        return statements

    def _parse(self, number: int) -> Iterator[syntax.Statement]:
        from tfs.language.parser import escape_warnings, parse_file  # a grammar from the cache does without Lark

        source = self.files.sources[number]
        check_nesting(source, self.files.limits)
        # The root file is left out, since it is mostly short, or else the only file and so the one that was edited.
        is_cached = self._use_cache and number > 0 and len(source.text) >= _CHARACTERS_WORTH_CACHING
        stored = folder.read(source.text, ".statements") if is_cached else None
        file: syntax.File = parse_file(source) if stored is None else pickle.loads(stored)
        if is_cached and stored is None and not file.errors and source.text not in self.files.unsaved.values():
            folder.write(source.text, ".statements", lambda: pickle.dumps(file))
        self._report.lost_names |= file.lost_names
        self._report.lost_file |= "use" in file.lost_names
        self._report.add(*file.errors, *escape_warnings(source))
        return iter(file.statements)

    def _follow(self, user: int, use: syntax.Use) -> int | None:
        """Return the number of the file that a `use` statement in the file `user` names, or None after an error."""
        try:
            used = self.files.used(user, use.file)
            if not use.file.lower().endswith(".fcfg"):
                return used
            message = "an .fcfg file is a whole grammar, and cannot be a part of another"
            self._report.error(message, self.files.sources[user].at(use.at), "load that file by itself")
        except NotFoundError as error:
            self._report.error(error.args[0], self.files.sources[user].at(use.at), error.args[1])
        except LimitError as error:
            self._report.error(str(error), self.files.sources[user].at(use.at))
        except ReadError as error:
            self._report.add(*error.diagnostics)
        self._report.lost_file = True
        return None
