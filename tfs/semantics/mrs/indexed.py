"""Indexed MRS, which gives the arguments of a predication and the properties of a variable by their order alone:

    < h0, e2:prop:past, { h1:_sleep_v_1(e2, x3), h4:named(x3, "Kim") }, { h0 qeq h1 } >

PyDelphin reads the text, and asks a SEM-I for the names. Its own SEM-I class opens files itself and lets no optional
role be left out, so a stand-in answers these questions from the texts that the grammar holds.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

from tfs.errors import Source
from tfs.semantics.mrs.bridge import MRS
from tfs.semantics.mrs.values import CARG, normalise
from tfs.text.lazy_patterns import lazy_pattern

_STRING = r'"(?:[^"\\]|\\.)*"'
_ROLE = lazy_pattern(r"(\[\s*)?([^\s,\[\]{}]+)\s+([^\s,\[\]{}.]+)\s*(?:\{[^}]*\})?")
_SORTS_BELOW = {"u": "uiphex", "i": "iex", "p": "phx"}
_WITHOUT_TOP = lazy_pattern(r"<\s*[^\s,]+\s*,\s*\{")
_WITHOUT_LABEL = lazy_pattern(rf'{_STRING}|\([^()"]*\)|([{{,]\s*)(?=[^\s,:(){{}}"<]+(?:<[-\d:]+>)?\s*\()')
_UNUSED_HANDLE = 1_000_000


def read_indexed(codec: Any, text: str, sem_i: Iterable[Source]) -> MRS:
    """Read an indexed MRS. As in the LKB's teaching grammars, it may lack its top, labels and handle constraints."""
    text = text.rstrip().removesuffix(".")
    if lacks_top := _WITHOUT_TOP.match(text):
        labels = iter(range(_UNUSED_HANDLE, _UNUSED_HANDLE + len(text)))
        text = _WITHOUT_LABEL.sub(lambda at: f"{at[1]}h{next(labels)}:" if at[1] else at[0], text)
        text = f"<h0,{text[1:]}"
    if _bare(text).count("{") == 1:
        text = re.sub(r"\}\s*>\s*$", "},{}>", text)
    names = _Names(sem_i)
    for sort, values in re.findall(r"(?<![\w-])([a-z]+)\d+((?:\s*:\s*[^\s:,()<{]++)++)(?!\s*[(<])", _bare(text)):
        names.check_properties(sort, values.count(":"))
    mrs = codec.decode(text, names)
    for properties in mrs.variables.values():
        properties.update({name: value.lower() for name, value in properties.items()})
    for ep in mrs.rels:
        ep.predicate = normalise(ep.predicate)
        if CARG in ep.args:
            ep.args[CARG] = re.sub(r"\\(.)", r"\1", ep.args[CARG])
    mrs.top = None if lacks_top else mrs.top
    return mrs


def _bare(text: str) -> str:
    return re.sub(_STRING, "", text)


class _Names:
    """The names of roles and properties, in the form in which PyDelphin's reader asks for them."""

    def __init__(self, sem_i: Iterable[Source]) -> None:
        self._text = "\n".join(re.sub(";.*", "", source.text) for source in sem_i)
        self.variables: dict[str, list[tuple[str, str]]] = {}
        self.properties = self

    def subsumes(self, general: str, value: str) -> bool:
        return True  # the grammar's VPM checks the values

    def _entries(self, name: str) -> list[list[tuple[str, str, str]]]:
        """For each line of the SEM-I about a name, return its pairs, each after a `[` if the pair is optional."""
        line = rf"^[ \t]*{re.escape(name)}(?:_rel)?(?:[ \t]+<[^:\n]*|[ \t]+):(.*)"
        return [_ROLE.findall(pairs) for pairs in re.findall(line, self._text, re.MULTILINE | re.IGNORECASE)]

    def check_properties(self, sort: str, count: int) -> None:
        """Look up the properties of a sort of variables. Raises `ValueError` unless there are `count` of them."""
        if sort not in self.variables:
            self.variables[sort] = [(name, value) for entry in self._entries(sort)[-1:] for _, name, value in entry]
        if not self._text:
            raise ValueError(f"only a grammar with a SEM-I can name the properties of a variable of the sort {sort}")
        if len(self.variables[sort]) != count:
            names = " ".join(name for name, _ in self.variables[sort]) or "none"
            raise ValueError(f"a variable of the sort {sort} has {count} properties, but the SEM-I lists {names}")

    def find_synopsis(self, predicate: str, sorts: Sequence[str]) -> list[tuple[str]]:
        """Return the role of each argument. A predicate that the SEM-I lacks has ARG0, ARG1 and so on."""
        name = normalise(predicate)
        synopses = [[role for role in entry if role[1] != CARG] for entry in self._entries(name)]
        if not synopses:
            is_quantifier = re.search(r"_q(?:_|$)", name) and len(sorts) == 3
            return [("ARG0",), ("RSTR",), ("BODY",)] if is_quantifier else [(f"ARG{n}",) for n in range(len(sorts))]
        # A synopsis that has just these arguments is likelier than one of which some are left out.
        for synopsis in sorted(synopses, key=lambda synopsis: len(synopsis) != len(sorts)):
            if (roles := _aligned(synopsis, sorts)) is not None:
                return [(role,) for role in roles]
        raise ValueError(f"no synopsis in the SEM-I has arguments of the sorts {' '.join(sorts)} for: {predicate}")


def _aligned(synopsis: Sequence[tuple[str, str, str]], sorts: Sequence[str]) -> list[str] | None:
    """Return the earliest roles that fit some sorts. Only optional roles may be left out."""
    if not synopsis or len(sorts) > len(synopsis):
        return None if sorts else []
    is_optional, role, sort = synopsis[0]
    fits = sorts and (sorts[0] in _SORTS_BELOW.get(sort, sort) or sort in _SORTS_BELOW.get(sorts[0], ""))
    if fits and (rest := _aligned(synopsis[1:], sorts[1:])) is not None:
        return [role, *rest]
    return _aligned(synopsis[1:], sorts) if is_optional else None
