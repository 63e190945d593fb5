"""The predicate hierarchy of a SEM-I, by which an input may leave its choice of words to the generator.

PyDelphin's reader opens the files itself, and spends most of its time on the synopses, which are not needed here.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from tfs.errors import Position, Source
from tfs.tdl.reading.config import Config

SETTING = "semantic-interface-2016"
_INCLUDE = re.compile(r"^[^\S\n]*include:[^\S\n]*(\S.*)", re.MULTILINE)
_SECTION_OR_PARENTS = re.compile(r"^[^\S\n]*(?:(\w+):[^\S\n]*$|([^\s;]+)[^\S\n]+<([^:;\n]+))", re.MULTILINE)


def sources(config: Config, read: Callable[[Path, Position], Source]) -> list[Source]:
    """The files of the SEM-I, with those that they include. Raises `GrammarError` if one is missing."""
    found = [read(path, config.position(SETTING)) for path in config.files(SETTING)]
    for source in found:
        for line in _INCLUDE.finditer(source.text):
            included = read(Path(source.name).parent / line[1].strip(), source.at(line.start(1)))
            found += [] if included in found else [included]
    return found


def links(source: Source) -> Iterator[tuple[str, str]]:
    """Each predicate of a file with each of its parents."""
    section = ""
    for heading, child, parents in _SECTION_OR_PARENTS.findall(source.text):
        section = heading or section
        if child and section == "predicates":
            yield from ((child, parent.strip()) for parent in parents.strip().removesuffix(".").split("&"))


class PredicateHierarchy:
    """
    >>> PredicateHierarchy([("b", "a"), ("c", "b"), ("c", "a")]).below("a")
    ['b', 'c']
    """

    def __init__(self, pairs: Iterable[tuple[str, str]]) -> None:
        self._children: dict[str, list[str]] = defaultdict(list)
        for child, parent in pairs:
            self._children[parent].append(child)

    def below(self, predicate: str) -> list[str]:
        """The nearest come first."""
        found = [predicate]
        for current in found:
            found += [child for child in dict.fromkeys(self._children.get(current, ())) if child not in found]
        return found[1:]
