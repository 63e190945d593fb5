"""A target for each reader. It takes any bytes, uses what was read, and raises nothing unless it has found a fault."""

from __future__ import annotations

import functools
import itertools
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import tfs
from tfs.semantics import codecs

EXAMPLES = Path(__file__).parent.parent / "examples"
LIMITS = tfs.Limits(steps=2000, resolutions=2000, edges=2000, nodes=200_000, copies=64, diagram=20_000, states=100)
SENTENCES = ["The mice will sleep.", "the sea cow even stopped", "the big old dogs bark"]
GERMAN_MRS = "[ RELS: < [ _brille_n_1 LBL: h1 ARG0: x2 [ x NUM: sg ] ] [ _alt_a_1 LBL: h1 ARG0: e3 ARG1: x2 ] > ]"
TERMS = """use "hierarchy/mrs".  _rain_v_1, udef_q : relation.
number = one | many.  pair :: [L top, R top].  twin < pair.  twin :: [L #x, R #x].  word_ :: [FORM string, N integer].
append(< >, #l) := #l.  append(< #x | #r >, #l) := < #x | append(#r, #l) >."""
BILINGUAL = """s :: [RELS list].  relation < top.  start sentence: s.
language de.  word danke : relation = s[RELS < _ >].  language en.  word thanks : relation = s[RELS < _ >].
transfer de <=> en.  rule danke <=> thanks."""

_PATH_OUTSIDE = re.compile(rb"""(^|["<\s])/[\w./]|\.\./""")


@contextmanager
def refusable() -> Iterator[None]:
    """A `tfs.Error` is a proper answer, if it can be printed."""
    try:
        yield
    except tfs.Error as error:
        assert str(error)


@functools.cache
def example(name: str) -> tfs.Grammar:
    return tfs.load(EXAMPLES / name, limits=LIMITS, cache=False)


@functools.cache
def _term_grammar() -> tfs.Grammar:
    return tfs.loads(TERMS, limits=LIMITS)


@functools.cache
def _scratch(name: str) -> tempfile.TemporaryDirectory[str]:
    """A copy of a folder of examples, which lasts as long as the process."""
    scratch = tempfile.TemporaryDirectory(prefix="tfs-fuzz-")
    shutil.copytree(EXAMPLES / name, scratch.name, dirs_exist_ok=True)
    return scratch


def _text(data: bytes) -> str:
    """As Python decodes a command's arguments, so that lone surrogates are tried too."""
    return data.decode(errors="surrogateescape")


def _print_some(results: Iterable[object]) -> None:
    for result in itertools.islice(results, 3):
        str(result)


def _use_representation(grammar: tfs.Grammar, representation: tfs.Representation) -> None:
    hash(representation)
    str(representation)
    with refusable():
        _print_some(representation.readings())
    with refusable():
        codecs.encode(representation.to_mrs(), "simplemrs")
    with refusable():
        _print_some(result.target for result in grammar.transfer(representation, partial=True))
    with refusable():
        _print_some(grammar.generate(representation))


def _use_sentence(grammar: tfs.Grammar, text: str) -> None:
    with refusable():
        parses = grammar.parse(text)
        parse = next(parses, None)
        if parse is None:
            raise parses.error()
        parse.to_udf()
        _use_representation(grammar, parse.semantics)
        _use_representation(grammar, grammar.read(parse.semantics.to_mrs()))


def file(folder: str, name: str, root: str, data: bytes) -> None:
    """Load and use an example grammar with `data` in place of one of its files."""
    if _PATH_OUTSIDE.search(data):  # a grammar may name any file, but a fuzzed one is to stay in its folder
        return
    scratch = Path(_scratch(folder).name)
    original = (scratch / name).read_bytes()
    (scratch / name).write_bytes(data)
    try:
        with refusable():
            grammar = tfs.load(scratch / root, limits=LIMITS, cache=False)
            repr(grammar)
            with refusable():
                _print_some(grammar.check(rules=True))
            for sentence in SENTENCES:
                _use_sentence(grammar, sentence)
            _use_representation(grammar, grammar.read(GERMAN_MRS if folder == "mtr" else "< termin >"))
    finally:
        (scratch / name).write_bytes(original)


def term(data: bytes) -> None:
    grammar, text = _term_grammar(), _text(data)
    with refusable():
        str(grammar.type(text))
    with refusable():
        _print_some(grammar.query(text))
    with refusable():
        str(grammar.term("twin").get(text))
    with refusable():
        structure = grammar.term(text)
        try:
            assert grammar.term(str(structure)) == structure, "a structure prints as another"
        except tfs.ReadError as error:
            raise AssertionError("a structure prints as what cannot be read") from error


def representation(data: bytes) -> None:
    for grammar in (example("termin/termin.tfs"), example("grammar/english.tfs"), _term_grammar()):
        with refusable():
            _use_representation(grammar, grammar.read(_text(data)))


def mrs(data: bytes) -> None:
    list(codecs.split(_text(data).split("\n")))
    for name in ("mrs/ja-en.tfs", "tdl/config.tdl", "mtr/config.tdl"):
        with refusable():
            _use_representation(example(name), example(name).read(_text(data)))


def sentence(data: bytes) -> None:
    for name in ("grammar/english.tfs", "tdl/config.tdl"):
        _use_sentence(example(name), _text(data))
    with refusable():
        _print_some(_translator().translations(_text(data), partial=True))


@functools.cache
def _translator() -> tfs.Translator:
    return tfs.Translator.of(tfs.loads(BILINGUAL, limits=LIMITS))


def files(folder: str, root: str, *names: str) -> Callable[[bytes], None]:
    """A target for several files of one grammar. The first byte chooses among them."""
    return lambda data: file(folder, names[data[0] % len(names)], root, data[1:]) if data else None
