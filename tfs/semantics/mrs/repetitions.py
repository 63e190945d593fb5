"""Finding what the text of an MRS says twice. PyDelphin's codecs would keep the last mention, and drop the others."""

from __future__ import annotations

import json
import re
from collections.abc import Hashable, Iterator
from typing import NamedTuple
from xml.parsers import expat

from tfs.errors import Diagnostic, Note, ReadError, Source
from tfs.text.lazy_patterns import lazy_pattern

_STRING = r'"(?:[^"\\]|\\.)*"'
_SIMPLE_TOKEN = lazy_pattern(rf"{_STRING}|[\[\]<>]|(?P<name>[^\s:<>\[\]]+):|(?P<symbol>[^\s\]<]+)")
_PREDICATION_HEAD = lazy_pattern(rf"(?:{_STRING}|.)*?(?=LBL:)", re.DOTALL)
_JSON_TOKEN = lazy_pattern(rf"(?P<key>{_STRING})\s*:\s*(?P<value>{_STRING})?|{_STRING}|[{{}}]")


class _Mention(NamedTuple):
    """A role of a predication, a part of the MRS, or a property of a variable. Only a property has its `value` here."""

    owner: Hashable
    owner_name: str
    name: str
    offset: int
    value: str | None = None


def check_repetitions(text: str, format: str, source: Source, start: int) -> None:
    """Raise `tfs.ReadError` if an MRS has a role or a part twice, or two values for one property of a variable.

    The MRS's `text` stands at `start` in `source`, and must be one that the codec for the `format` has accepted.
    """
    earliest: dict[tuple[Hashable, str], _Mention] = {}
    for mention in {"simplemrs": _in_simplemrs, "mrsjson": _in_json, "mrx": _in_xml}[format](text):
        earlier = earliest.setdefault((mention.owner, mention.name.upper()), mention)
        if earlier is mention or (mention.value and mention.value.lower() == str(earlier.value).lower()):
            continue
        how = "twice" if mention.value is None else f"with two values, {earlier.value} and {mention.value}"
        note = Note("it stands here first", source.at(start + earlier.offset))
        message = f"{mention.owner_name} has {mention.name} {how}"
        raise ReadError(Diagnostic(message, source.at(start + mention.offset), notes=(note,)))


def _in_simplemrs(text: str) -> Iterator[_Mention]:
    owners: list[int | str] = []  # for each open bracket, its offset or the variable that it describes
    symbol, at = None, 0
    while token := _SIMPLE_TOKEN.search(text, at):
        at, name = token.end(), token["name"]
        if token[0] == "[":
            if owners and symbol is None and (head := _PREDICATION_HEAD.match(text, at)):
                at = head.end()  # a predicate may hold any character
            owners.append(at if symbol is None else symbol.lower())
        elif token[0] == "]":
            del owners[-1:]
        elif name and owners and isinstance(owners[-1], str):
            value = _SIMPLE_TOKEN.search(text, at)
            yield _Mention(owners[-1], owners[-1], name, token.start(), value[0] if value else "")
        elif name and len(owners) > 1:
            yield _Mention(owners[-1], "this predication", name, token.start())
        elif name:
            yield _Mention(None, "this MRS", "TOP" if name.upper() == "LTOP" else name, token.start())
        symbol = token["symbol"]


def _in_json(text: str) -> Iterator[_Mention]:
    objects: list[tuple[int, str]] = []  # for each open object, its offset and the key whose value it is
    key = ""
    for token in _JSON_TOKEN.finditer(text):
        if token[0] == "{":
            objects.append((token.start(), key))
        elif token[0] == "}":
            del objects[-1:]
        elif token["key"]:
            (owner, kind), key = objects[-1], json.loads(token["key"])
            if kind == "properties" and token["value"]:
                yield _Mention(owner, objects[-2][1], key, token.start(), json.loads(token["value"]))
            else:
                yield _Mention(owner, "this predication" if kind == "arguments" else "this object", key, token.start())


def _in_xml(text: str) -> Iterator[_Mention]:
    parser, mentions = expat.ParserCreate(), list[_Mention]()
    line_starts = [0, *(found.end() for found in re.finditer("\r\n?|\n", text))]
    elements: list[tuple[str, int, dict[str, str]]] = []  # each open element's tag, offset, attributes and texts

    def begin(tag: str, attributes: dict[str, str]) -> None:
        offset = line_starts[parser.CurrentLineNumber - 1] + parser.CurrentColumnNumber
        parent, owner, _ = elements[-1] if elements else ("", 0, {})
        if (parent, tag) == ("ep", "label"):
            mentions.append(_Mention(owner, "this predication", "LBL", offset))
        elif parent == "mrs" and tag in ("label", "var"):
            mentions.append(_Mention(None, "this MRS", "TOP" if tag == "label" else "INDEX", offset))
        elements.append((tag, offset, attributes))

    def characters(data: str) -> None:
        if len(elements) > 1:
            texts, tag = elements[-2][2], elements[-1][0]
            texts[tag] = texts.get(tag, "") + data

    def end(_: str) -> None:
        tag, offset, texts = elements.pop()
        parent, owner, attributes = elements[-1] if elements else ("", 0, {})
        if tag == "fvpair":
            mentions.append(_Mention(owner, "this predication", texts.get("rargname", ""), offset))
        elif (parent, tag) == ("var", "extrapair"):
            variable = attributes.get("sort", "").lower() + attributes.get("vid", "")
            mentions.append(_Mention(variable, variable, texts.get("path", ""), offset, texts.get("value", "")))

    parser.StartElementHandler, parser.CharacterDataHandler, parser.EndElementHandler = begin, characters, end
    parser.Parse(text, True)
    return iter(mentions)
