"""What can be written at the cursor."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from tfs import library
from tfs.hierarchy.axioms import BUILT_IN as BUILT_IN_TYPES
from tfs.hierarchy.axioms import Name
from tfs.hierarchy.base import TOP
from tfs.load.grammar import Grammar
from tfs.logic.builtins import BUILT_IN as BUILT_IN_RELATIONS
from tfs.lsp.keywords import CONNECTIVES, MARKERS, OPENERS
from tfs.lsp.nodes import node_at
from tfs.lsp.outline import Mention, Outline
from tfs.lsp.project import Project
from tfs.lsp.tokens import tokens
from tfs.text.names import capitals, fold, spell

_MOST_OFFERS = 500
_CLOSED = re.compile(r'"(?:[^"\\]|\\.)*"')


class Offer(NamedTuple):
    text: str
    role: str
    detail: str | None = None


class Offers(NamedTuple):
    """The offers, the best first, replace the text from `start` to the cursor."""

    start: int
    offers: list[Offer]
    is_complete: bool = True


def complete(project: Project, grammar: Grammar | None, path: Path, offset: int) -> Offers:
    outline = project.outlines[path]
    text, start = outline.text[:offset], offset
    last = [token for token in tokens(text, text.rfind("\n") + 1) if token.end == offset]
    kind = last[0].kind if last else ""
    if kind == "comment":
        return Offers(offset, [])
    if kind == "string":
        mention = outline.at(last[0].start + 1)
        is_file = mention is not None and mention.role == "file" and not _CLOSED.fullmatch(last[0].text)
        return Offers(last[0].start + 1, _files(path) if is_file else [])
    if kind == "tag":
        tag = outline.at(offset)
        others = (one for one in tag.statement.mentions if one.role == "tag" and one is not tag) if tag else ()
        return Offers(last[0].start, list(dict.fromkeys(Offer(one.name, "tag") for one in others)))
    if kind in ("name", "integer", "any"):
        start = last[0].start
    elif text.endswith("-") and (word := outline.at(offset - 1)) and word.end == offset - 1:
        start = word.start
    # The role that any name would have here tells what is wanted.
    wanted = Outline(text[:start] + "x", outline.inherited).at(start)
    if wanted is None:
        return Offers(start, [])
    prefix, is_qualified = fold(text[start:]), text[:start].endswith("/")
    offers = _offers(project, grammar, wanted, prefix, is_qualified)
    earlier = [one for one in outline.statements if one.start < start]
    if wanted.statement.start == start and earlier and not text[: earlier[-1].end].endswith("."):
        # A new line after a complete term may start the next statement, or go on with this one.
        offers = itertools.chain(_keywords(CONNECTIVES), offers)
    found = list(itertools.islice(offers, _MOST_OFFERS + 1))
    is_narrowed = wanted.role == "type" and _is_large(project)
    return Offers(start, list(dict.fromkeys(found[:_MOST_OFFERS])), len(found) <= _MOST_OFFERS and not is_narrowed)


def _is_large(project: Project) -> bool:
    """Then only the types with the typed letters are tried, where otherwise the editor picks among all."""
    return sum(len(outline.named) for outline in project.outlines.values()) > _MOST_OFFERS


def _offers(
    project: Project, grammar: Grammar | None, wanted: Mention, prefix: str, is_qualified: bool
) -> Iterator[Offer]:
    if wanted.role == "connective":
        yield from _keywords(CONNECTIVES)
    elif wanted.role == "feature":
        yield from _features(project, grammar, wanted)
    elif wanted.role in ("language", "stage", "paradigm"):
        yield from (Offer(spell(one.name), wanted.role) for one in project.declared(wanted.role))
    elif wanted.role == "type":
        prefix = prefix if _is_large(project) else ""
        if wanted.statement.start == wanted.start:
            yield from _keywords(OPENERS)
        elif wanted.statement.kind == "example" and not wanted.place:
            yield from _keywords(MARKERS)
        relations = () if is_qualified else _relations(project, grammar)
        types = _types(project, grammar, wanted, prefix, is_qualified)
        yield from itertools.islice(types, _MOST_OFFERS // 2)
        yield from (offer for offer in relations if prefix in offer.text)
        yield from types


def _keywords(words: Iterable[str]) -> Iterator[Offer]:
    return (Offer(word, "keyword") for word in words)


def _files(user: Path) -> list[Offer]:
    near = itertools.chain(user.parent.glob("*.tfs"), user.parent.glob("*/*.tfs"))
    names = sorted(path.relative_to(user.parent).with_suffix("").as_posix() for path in near if path != user)
    return [Offer(name, "file") for name in dict.fromkeys([*names, *library.names()])]


def _features(project: Project, grammar: Grammar | None, wanted: Mention) -> Iterator[Offer]:
    """Those that the node has, then those that would narrow its type, then those that are newer than the load."""
    known = grammar.signature.features if grammar else {}
    if grammar is not None:
        signature, node = grammar.signature, node_at(grammar, wanted.place)
        type_ = TOP if node is None else node.type.number
        own = signature.appropriate(type_)
        declared = {one.name for one in project.declared("feature")}
        # The engine's notation for rules has features of its own, which are offered only to a node that has them.
        is_native = all(path.suffix != ".tdl" for path in project.documents)
        others = (number for name, number in known.items() if name in declared or not is_native)
        for number in dict.fromkeys([*own, *others]):
            if signature.meet_code(type_, signature.bearers[number]) >= 0:
                bearer = signature.describe(signature.bearers[number])
                yield Offer(signature.feature_names[number], "feature", f"feature of {bearer}")
    yield from (
        Offer(spell(capitals(one.name)), "feature") for one in project.declared("feature") if one.name not in known
    )


def _types(
    project: Project, grammar: Grammar | None, wanted: Mention, prefix: str, is_qualified: bool
) -> Iterator[Offer]:
    """Those that unify with the node. The types of another language come last, with their language."""
    loaded = grammar.hierarchy.types if grammar else {}
    names = {*BUILT_IN_TYPES, Name("top"), *(grammar.hierarchy.positions if grammar else ())}
    texts = {name.text for name in names}
    names.update(Name(one.name, one.language) for one in project.declared("type") if one.name not in texts)
    node = node_at(grammar, wanted.place) if grammar and wanted.statement.kind != "axiom" else None

    def is_foreign(name: Name) -> bool:
        return wanted.language is not None and name.language not in (None, wanted.language)

    matching = (name for name in names if prefix in name.text and not (is_qualified and is_foreign(name)))
    for name in sorted(matching, key=lambda name: (is_foreign(name), not name.text.startswith(prefix), name.text)):
        if node is None or name not in loaded or node.signature.meet_code(node.type.number, loaded[name]) >= 0:
            language = f"{spell(name.language)}/" if name.language and is_foreign(name) else ""
            yield Offer(language + spell(name.text), "type", f"type of {name.language}" if name.language else "type")


def _relations(project: Project, grammar: Grammar | None) -> Iterator[Offer]:
    heads: dict[str, str | None] = {}
    for path, outline in project.outlines.items():
        for statement in outline.statements:
            if statement.kind == "clause" and statement.mentions:
                source = project.documents[path].text[statement.start : statement.end]
                heads.setdefault(statement.mentions[0].name, " ".join(source.partition(":=")[0].split()))
    for name, _ in [*(relation.key for relation in (grammar.relations() if grammar else ())), *BUILT_IN_RELATIONS]:
        heads.setdefault(name, None)
    return (Offer(spell(name), "relation", head) for name, head in heads.items())
