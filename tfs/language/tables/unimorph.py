"""Reads a UniMorph file (Batsuren et al. 2022), whose rows have a lemma, a form and the form's tags:

    Hund    Hunden    N;DAT;PL

The grammar says what each tag means, by clauses such as `unimorph("PL") := [NUM pl].` A word gets the forms of its
lemma from the paradigm `unimorph`, and `set unimorph "N" -> "noun".` makes a word of every other lemma with the tag N.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from tfs.errors import Report, Source
from tfs.language import syntax
from tfs.language.editing import major_class, rewritten
from tfs.language.tables.cells import moved, name_for, spelling_of
from tfs.language.tables.rows import Row
from tfs.text.names import fold, quote

if TYPE_CHECKING:
    from tfs.language.program import Context, Statements

UNIMORPH = "unimorph"
_TAG = re.compile(r"(?:[^;()]|\([^()]*\))+")
_PARTS_OF_SPEECH = frozenset(
    ["N", "PROPN", "ADJ", "PRO", "CLF", "ART", "DET", "V", "ADV", "AUX", "ADP", "COMP", "CONJ", "NUM", "PART", "INTJ"]
)


def _tags(cells: Sequence[str]) -> tuple[str, ...]:
    """A table with semicolons between its cells has each tag in a cell of its own, unless the tags are in quotes."""
    return tuple([tag.strip() for tag in _TAG.findall(";".join(cells).upper()) if tag.strip()])


def has_part_of_speech(tags: Sequence[str], wanted: str) -> bool:
    """A participle, with the tag V.PTCP, is a form of the verb."""
    return any(tag == wanted or tag.startswith(wanted + ".") for tag in tags)


def is_header(cells: Sequence[str]) -> bool:
    """Tell whether a header, which such a file need not have, is that of a lemma, a form and tags."""
    return len(cells) == 3 and fold(cells[1]) == "form" and fold(cells[2]) in ("tags", "features", "msd")


def is_form(cells: Sequence[str]) -> bool:
    """Tell whether a row has a lemma, a form, and tags with a part of speech."""
    is_bundle = len(cells) == 3 or all(re.fullmatch(r"[A-Z\d.+/(),]+", cell) for cell in cells[2:])
    return is_bundle and any(tag.partition(".")[0] in _PARTS_OF_SPEECH for tag in _tags(cells[2:]))


def form_list(rows: Iterator[Row], source: Source, report: Report) -> syntax.FormList:
    """Return the forms of each lemma. Faults go to the report."""
    forms: dict[str, list[syntax.ListedForm]] = defaultdict(list)
    bundles: dict[tuple[str, ...], tuple[str, ...]] = {}
    for row in rows:
        if len(row.cells) < 3 or not row.cells[0] or not row.cells[1] or row.text.count("\n") > 1:
            report.error("this row needs a lemma, a form and tags, on one line", source.at(row.at))
            continue
        written = tuple(row.cells[2:])
        tags = bundles.get(written) or bundles.setdefault(written, _tags(written))
        forms[row.cells[0]].append(syntax.ListedForm(row.cells[1], tags, row.at))
    return syntax.FormList(dict(forms), 0)


class TagMeanings:
    """The terms that the `unimorph` clauses of a language give the tags."""

    def __init__(self, statements: Statements, language: str | None, report: Report) -> None:
        self._report, self._missing = report, set[str]()
        self._terms: dict[str | None, list[syntax.Term]] = defaultdict(list)
        for clause, context in statements:
            if isinstance(clause, syntax.Clause) and clause.name == UNIMORPH and context.language in (None, language):
                result = syntax.Qualified(clause.result, clause.where, clause.at) if clause.where else clause.result
                for argument in syntax.alternatives(clause.arguments[:1]):
                    self._terms[str(argument.value).upper() if isinstance(argument, syntax.Value) else None].append(
                        result
                    )

    def term(self, tags: Sequence[str], source: Source, at: int) -> syntax.Term:
        """Return the conjunction of the terms of some tags, which stand in `source` at `at`."""
        terms: list[syntax.Term] = [syntax.Named("top", None, at)]
        for tag in tags:
            if options := self._terms.get(tag) or self._terms.get(None):
                terms.append(_apart(options[0] if len(options) == 1 else syntax.Compound(";", options, at, 0), tag, at))
            elif tag not in self._missing:
                self._missing.add(tag)
                hint = f"write a clause such as `unimorph({quote(tag)}) := [NUM pl].`; with `top`, the tag says nothing"
                self._report.error(f"the grammar does not say what the tag {tag} means", source.at(at), hint)
        return terms[-1] if len(terms) < 3 else syntax.Compound("&", terms[1:], at, 0)


def _apart(term: syntax.Term, tag: str, at: int) -> syntax.Term:
    """Return a clause's term as if it stood at `at`, with coreference tags that no other clause's term has."""

    def own(node: object) -> object:
        return syntax.Tag(f"{node.name}/{tag}", at) if isinstance(node, syntax.Tag) and node.name else node

    return rewritten(moved(term, lambda _: at), own)  # type: ignore[no-any-return]


def entries(forms: syntax.FormList, context: Context, statements: Statements, report: Report) -> Iterator[syntax.Entry]:
    """Yield an entry for each lemma whose part of speech the setting `unimorph` lists, unless a word has the lemma."""
    own = [statement for statement, other in statements if other.language in (None, context.language)]
    classes = {
        str(tag.value).upper(): None if of_class is None else fold(str(of_class.value))
        for setting in own
        if isinstance(setting, syntax.Setting) and setting.name == UNIMORPH
        for tag, of_class in setting.values
    }
    words = [word for word in own if isinstance(word, syntax.Entry)]
    if not classes and not any(cell.paradigm == UNIMORPH for word in words if word.table for cell in word.table.cells):
        hint = 'write `set unimorph "N" -> "noun".` for all nouns, or `as unimorph` after a word'
        report.error("no word has these forms", context.source.at(0), hint)
    listed = {(word.spelling.value, major_class(word)) for word in words}
    meanings = TagMeanings(statements, context.language, report)
    for tag, of_class in classes.items():
        parts = None
        for lemma, listing in forms.lemmas.items():
            first = next((form for form in listing if has_part_of_speech(form.tags, tag)), None)
            if first is None or (lemma, of_class) in listed:
                continue
            at = first.at
            parts = parts or (
                None if of_class is None else syntax.Named(of_class, None, at),
                meanings.term([tag], context.source, at),
                syntax.Rank(),
                syntax.Table([syntax.Cell(UNIMORPH, [syntax.Value(tag, at)], None, syntax.Rank(), at)], []),
            )
            yield syntax.Entry(name_for(lemma), spelling_of(lemma, at), *parts, False, at, has_made_name=True)
