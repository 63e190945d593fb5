"""Keeps a word such as "time" apart from the shared type `time`, which is a sort and no predicate.

The word's predicate gets its class as a suffix, as in `time_noun`. A rule may still call it `time`, wherever the name
stands for a whole relation.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping

from tfs.errors import NotFoundError, Report
from tfs.hierarchy.base import Hierarchy
from tfs.language import syntax
from tfs.language.editing import is_bundled, languages_of_sides, major_class
from tfs.language.program import Program, Statements
from tfs.language.terms import read_type
from tfs.text.names import fold

_Names = Mapping[tuple[str | None, str], str]
"""For a language and the name of a shared type, the predicate of the first word that is spelt like that type."""


def with_words_apart(program: Program, hierarchy: Hierarchy, shared: set[str]) -> Statements | None:
    """Return the statements with such words renamed, or None if there is no such word."""
    names: dict[tuple[str | None, str], str] = {}
    statements = list(program.statements)
    for number, (entry, context) in enumerate(statements):
        if not isinstance(entry, syntax.Entry) or not entry.of_class or entry.name not in shared:
            continue
        if not entry.has_made_name and entry.name != fold(str(entry.spelling.value)):
            continue
        report = Report()  # a faulty class is reported when the word is compiled
        of_class = read_type(hierarchy, entry.of_class, context.languages, context.source, report)
        try:
            is_apart = not report.errors and not hierarchy.subsumes(of_class, hierarchy.find(entry.name, None, []))
        except NotFoundError:
            continue
        if is_apart:
            name = f"{entry.name}_{major_class(entry)}"
            names.setdefault((context.language, entry.name), name)
            statements[number] = dataclasses.replace(entry, name=name), context
    for number, (rule, context) in enumerate(statements if names else ()):
        if isinstance(rule, syntax.Rule) and not is_bundled(context):
            left, right = languages_of_sides(rule, context)
            rule = dataclasses.replace(rule, left=_side(rule.left, left, names), right=_side(rule.right, right, names))
            statements[number] = rule, context
    return statements if names else None


def _side(side: syntax.Side, language: str | None, names: _Names) -> syntax.Side:
    def relation(term: syntax.Term) -> syntax.Term:
        if isinstance(term, syntax.Named) and (found := names.get((term.language or language, term.text))):
            return dataclasses.replace(term, text=found)
        if isinstance(term, syntax.Compound) and not any(isinstance(part, syntax.Tag) for part in term.operands):
            return dataclasses.replace(term, operands=list(map(relation, term.operands)))
        if isinstance(term, syntax.Conditions):
            return dataclasses.replace(term, alternatives=[list(map(relation, terms)) for terms in term.alternatives])
        return term

    def whole(term: syntax.Term) -> syntax.Term:
        """In a condition, `#x & time` tests a sort. Among the relations of a side, it is the word."""
        if isinstance(term, syntax.Compound):
            return dataclasses.replace(term, operands=list(map(whole, term.operands)))
        return relation(term)

    conditions, exceptions = (None if term is None else relation(term) for term in (side.conditions, side.exceptions))
    return syntax.Side(list(map(whole, side.relations)), conditions, exceptions, side.where)
