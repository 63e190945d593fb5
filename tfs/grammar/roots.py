"""Choosing the start symbols of a grammar after it has been loaded."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import evolve

from tfs.errors import NotFoundError, suggestion
from tfs.grammar.interface import LanguageGrammar


def with_roots(
    languages: Mapping[str | None, LanguageGrammar], names: Sequence[str]
) -> dict[str | None, LanguageGrammar]:
    """Give each language those of the named start symbols that it has, and no model. Raises `NotFoundError`."""
    known = {name for syntax in languages.values() for name in _names(syntax)}
    if unknown := [name for name in names if name not in known]:
        hint = suggestion(unknown[0], known)
        raise NotFoundError(f"there is no root or start symbol {unknown[0]}" + (f"; {hint}" if hint else ""))
    return {language: _rooted(syntax.ranked_by(None), names) for language, syntax in languages.items()}


def _names(syntax: LanguageGrammar) -> set[str]:
    return {start.name for start in (*syntax.starts, *syntax.generation_starts)} | set(syntax.possible_roots)


def _rooted(syntax: LanguageGrammar, names: Sequence[str]) -> LanguageGrammar:
    own = sorted(_names(syntax).intersection(names), key=names.index)
    if not own:
        return syntax
    if syntax.make_roots is not None:
        return evolve(syntax, starts=syntax.make_roots(own, True), generation_starts=syntax.make_roots(own, False))
    starts = [start for start in dict.fromkeys((*syntax.starts, *syntax.generation_starts)) if start.name in own]
    return evolve(syntax, starts=starts, generation_starts=starts)
