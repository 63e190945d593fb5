"""Tells the three kinds of tables apart, and turns their rows into the statements that they stand for."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

from tfs.errors import ReadError, Report, Source
from tfs.language import syntax
from tfs.language.editing import major_class
from tfs.language.tables import unimorph, word_list, word_table
from tfs.language.tables.rows import from_first

if TYPE_CHECKING:
    from tfs.language.program import Context, Statements


def read_table(source: Source, pair: tuple[str, str] | None, report: Report) -> list[syntax.Statement] | None:
    """Return the statements of a table, or None if the file is no table. `pair` is that of the `transfer` statement."""
    is_named_table = source.name.lower().endswith((".tsv", ".csv", ".tab"))
    if not is_named_table and _begins_with_statement(source):
        return None
    statements: list[syntax.Statement] = []
    try:
        if pair and (rows := from_first(source, lambda cells: word_list.is_header(cells, pair), True)):
            statements += word_list.word_pairs(rows, pair, source, report)
        elif rows := from_first(source, unimorph.is_header, True):
            statements.append(unimorph.form_list(itertools.islice(rows, 1, None), source, report))
        elif rows := from_first(source, word_table.is_header, True):
            statements += word_table.entries(rows, source, report)
        elif rows := from_first(source, unimorph.is_form, False):
            statements.append(unimorph.form_list(rows, source, report))
        elif not is_named_table:
            return None
        elif pair and (rows := from_first(source, lambda cells: len(cells) > 1, False)):
            statements += word_list.word_pairs(rows, pair, source, report)
        else:
            hint = "a table of words has a header with the column word; a word list stands after a `transfer` statement"
            report.error("this is no table of words, of UniMorph forms or of translations", source.at(0), hint)
    except ReadError as error:
        report.add(*error.diagnostics)
    return statements


def _begins_with_statement(source: Source) -> bool:
    """A file in the notation may have any name, and its first line may look like a header: `word, phrase < sign.`"""
    from tfs.language.parser import parse_file  # a grammar from the cache does without Lark

    return bool(parse_file(Source(source.name, source.text[:5000])).statements)


def with_tables_completed(statements: Statements, report: Report) -> Statements:
    """Add the words of UniMorph files, give each word of a table a name of its own, and make word lists into rules."""
    with_lemmas: Statements = []
    for statement, context in statements:
        with_lemmas.append((statement, context))
        if isinstance(statement, syntax.FormList):
            with_lemmas += [(entry, context) for entry in unimorph.entries(statement, context, statements, report)]
    named = list(_with_distinct_names(with_lemmas))
    dictionary = word_list.Dictionary(named)
    completed: Statements = []
    for statement, context in named:
        parts = dictionary.rules(statement, context, report) if isinstance(statement, syntax.WordPair) else [statement]
        completed += [(part, context) for part in parts]
    return completed


def _with_distinct_names(statements: Statements) -> Iterator[tuple[syntax.Statement, Context]]:
    """If the noun "book" has the name `book`, the verb gets `book_verb`. A type of the language keeps its name too."""
    classes: dict[tuple[str | None, str], str | None] = {}
    for statement, context in statements:
        if isinstance(statement, syntax.Entry) and statement.of_class and not statement.has_made_name:
            classes.setdefault((context.language, statement.name), major_class(statement))
        elif isinstance(statement, syntax.Axiom) and context.language:
            types = statement.right if statement.operator == ":" else statement.left + statement.right
            classes.update(dict.fromkeys([(context.language, named.text) for named in syntax.names_in(types)]))
        elif isinstance(statement, syntax.Constraint) and context.language:
            classes.update(dict.fromkeys([(context.language, n.text) for n in syntax.names_in([statement.type])]))
    for statement, context in statements:
        if isinstance(statement, syntax.Entry) and statement.has_made_name and (own := major_class(statement)):
            is_free = classes.setdefault((context.language, statement.name), own) == own
            statement = statement if is_free else dataclasses.replace(statement, name=f"{statement.name}_{own}")
        yield statement, context
