"""Writing an MRS so that its texts stay text, in each format of PyDelphin.

Most of PyDelphin's writers copy predicates, constants and names into their output as they are. So this module says how
each format spells a text in each place, or that the format cannot hold the text. A text that needs another spelling
goes through PyDelphin as a harmless placeholder, which is replaced afterwards:

    CARG "O'Neil"   ->   attrval('CARG','<placeholder>')   ->   attrval('CARG','O\\'Neil')
"""

from __future__ import annotations

import functools
import re
import uuid
from collections.abc import Callable
from typing import Any, NamedTuple

from tfs.errors import Error
from tfs.text.lazy_patterns import lazy_pattern
from tfs.text.names import quote

Spell = Callable[[str], str | None]
"""A function that returns a text as it must stand in the output, or None if the format cannot hold the text."""

# PyDelphin's readers take a text apart into lines first, and no encoding has a lone surrogate.
_ONE_LINE = lazy_pattern("[^\n\r\x0b\x0c\x1c-\x1e\x85\u2028\u2029\ud800-\udfff]*")
_XML_TEXT = lazy_pattern("[^\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]*")
_NOT_IN_A_SYMBOL = r"\s\0-\x1f\ud800-\udfff"


def _bare(pattern: str, otherwise: Spell = lambda _: None) -> Spell:
    """Return a spelling that leaves a text as it is if it fits the pattern, and else spells it `otherwise`."""
    form = lazy_pattern(pattern)
    return functools.lru_cache(4096)(lambda text: text if form.fullmatch(text) else otherwise(text))


def _in_quotes(text: str) -> str | None:
    """Escape a text for use between double quotes."""
    return re.sub(r'["\\]', r"\\\g<0>", text) if _ONE_LINE.fullmatch(text) else None


def _quoted(text: str) -> str | None:
    inside = _in_quotes(text)
    return None if inside is None else f'"{inside}"'


def _in_prolog_quotes(text: str) -> str | None:
    escaped = re.sub(r"['\\]", r"\\\g<0>", text)
    return "".join(char if char.isprintable() else f"\\x{ord(char):x}\\" for char in escaped)


def _in_xml(text: str) -> str | None:
    """PyDelphin escapes markup, but not the white space that an XML parser or a stream of inputs would change."""
    if not _XML_TEXT.fullmatch(text):
        return None
    return re.sub('[&<>"\n\r\t]', lambda found: f"&#{ord(found[0])};", text) if re.search("[\n\r\t]", text) else text


# In tikz-dependency, `\&` separates two words.
_LATEX = {char: f"\\{char}" for char in "#$%_{}"} | {
    "&": r"\symbol{38}",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\symbol{34}}",
}


def _in_latex(text: str) -> str | None:
    return "".join(_LATEX.get(char, char) for char in text) if text.isprintable() else None


class _Spelling(NamedTuple):
    """How a format spells each kind of text. The default is for texts that its writer escapes or leaves out."""

    predicate: Spell = str
    constant: Spell = str
    surface: Spell = str
    identifier: Spell = str
    role: Spell = str
    property: Spell = str
    value: Spell = str
    constraint: Spell = str
    variable: Spell = str


def _everywhere(spell: Spell) -> _Spelling:
    return _Spelling(*[spell] * len(_Spelling._fields))


# PyDelphin's lexer takes what starts with `_` for a predicate, and stops after its part of speech: `_dot_c`, `onj`.
_MRS_LETTER = rf'[^{_NOT_IN_A_SYMBOL}:<\[\]"“”„‟«»]'
_MRS_SYMBOL = rf"(?![_'>]){_MRS_LETTER}+"
_MRS_NAME = _bare(rf"(?!.*>){_MRS_SYMBOL}")
_MRS_PREDICATE = rf"(?!.*['>])(?={_MRS_LETTER}+\Z)(?:[^_].*|_[^_]+_[nvajrscpqxud](?:_[^_]+)?)"
_MRS_STRING = _bare(_ONE_LINE.pattern)
_DMRS_SYMBOL = _bare(rf"""(?!--|->)[^{_NOT_IN_A_SYMBOL}"'()/:;<=>\[\]{{}}]+""")
_EDS_SYMBOL = _bare(rf"(?![#|])[^{_NOT_IN_A_SYMBOL}:,<(\[\]{{}}]+")
_PENMAN_SYMBOL = rf'(?!#)[^{_NOT_IN_A_SYMBOL}"()/:~]+'
_PROLOG_ATOM = r"[a-z][A-Za-z0-9_]*"
_XML = _everywhere(_in_xml)
_XML_LETTERS = "A-Za-z_À-ÖØ-öø-ÿ"
# PENMAN tells a property from a role by its lower case, reads `-of` as an inverted role, and has five of its own.
_PENMAN_PROPERTY = rf"(?i)(?=.*[a-z])(?!.*-of\Z|(?:instance|lnk|carg|type|cvarsort)\Z){_PENMAN_SYMBOL}"
_PENMAN = _Spelling(
    predicate=_bare(_PENMAN_SYMBOL, _quoted),
    constant=_in_quotes,
    role=_bare(rf"(?=.*[A-Z])(?!.*-of\Z){_PENMAN_SYMBOL}"),
    property=_bare(_PENMAN_PROPERTY),
    value=_bare(_PENMAN_SYMBOL, _quoted),
    variable=_bare(_PENMAN_SYMBOL),
)
_SPELLINGS = {
    "simplemrs": _Spelling(
        predicate=_bare(_MRS_PREDICATE, _quoted),
        constant=_MRS_STRING,
        surface=_MRS_STRING,
        role=_MRS_NAME,
        property=_MRS_NAME,
        value=_bare(_MRS_SYMBOL, _quoted),
        constraint=_MRS_NAME,
        variable=_MRS_NAME,
    ),
    "mrx": _XML,
    "dmrx": _XML._replace(property=_bare(rf"(?!(?i:xml))[{_XML_LETTERS}][{_XML_LETTERS}0-9.-]*")),
    "mrsprolog": _Spelling(
        predicate=_in_prolog_quotes,
        constant=_in_prolog_quotes,
        role=_in_prolog_quotes,
        constraint=_bare(_PROLOG_ATOM, lambda text: f"'{_in_prolog_quotes(text)}'"),
        variable=_bare(_PROLOG_ATOM),
    ),
    "simpledmrs": _everywhere(_DMRS_SYMBOL)._replace(constant=_in_quotes, surface=_in_quotes, constraint=str),
    "eds": _everywhere(_EDS_SYMBOL)._replace(constant=_in_quotes, surface=str, constraint=str),
    "dmrspenman": _PENMAN,
    "edspenman": _PENMAN,
    "dmrstikz": _Spelling(
        predicate=_bare(r"[\w+-]+", _in_latex), constant=_in_latex, role=_bare(r"[\w+-]+", _in_latex)
    ),
}


class Escaper:
    """Prepares one MRS for one format's writer, and finishes that writer's output."""

    def __init__(self, format: str) -> None:
        self._format, self._spelling = format, _SPELLINGS.get(format, _Spelling())
        self._placeholders: dict[str, str] = {}
        self._prefix = ""

    def placeholder(self, spelt: str) -> str:
        """Return a harmless name that `finished` replaces by a text."""
        self._prefix = self._prefix or f"tfs{uuid.uuid4().hex}"
        return self._placeholders.setdefault(spelt, f"{self._prefix}n{len(self._placeholders)}x")

    def _text(self, kind: str, text: str | None) -> Any:
        if text is None:
            return None
        spelt = getattr(self._spelling, kind)(text)
        if spelt is None:
            raise Error(f"the format {self._format} cannot hold the {kind} {quote(text)}; mrsjson can hold any")
        return text if spelt == text else self.placeholder(spelt)

    def prepared(self, mrs: Any) -> Any:
        """Return the MRS with placeholders. Raises `tfs.Error` for a text that the format cannot hold."""
        from delphin.mrs import EP, MRS, HCons, ICons

        text = self._text
        variables = {
            text("variable", name): {text("property", key): text("value", value) for key, value in properties.items()}
            for name, properties in mrs.variables.items()
        }
        eps = []
        for ep in mrs.rels:
            roles = {text("role", r): text("constant", value) if r == "CARG" else value for r, value in ep.args.items()}
            surfaces = text("surface", ep.surface), text("surface", ep.base)
            eps.append((text("predicate", ep.predicate), ep.label, roles, ep.lnk, *surfaces))
        hcons = [HCons(high, text("constraint", name), low) for high, name, low in mrs.hcons]
        icons = [ICons(left, text("constraint", name), right) for left, name, right in mrs.icons]
        texts = text("surface", mrs.surface), text("identifier", mrs.identifier)
        if not self._placeholders:
            return mrs
        return MRS(mrs.top, mrs.index, [EP(*fields) for fields in eps], hcons, icons, variables, mrs.lnk, *texts)

    def finished(self, output: str) -> str:
        """Replace the placeholders in a writer's output by their texts. Some writers change the case of a name."""
        if not self._placeholders:
            return output
        texts = list(self._placeholders)
        return re.sub(rf"(?i){self._prefix}n(\d+)x", lambda found: texts[int(found[1])], output)
