"""Hypothesis strategies: random axioms, type expressions, grammars and structures."""

import functools
from typing import NamedTuple

from hypothesis import assume
from hypothesis import strategies as st

import tfs

# ---- axioms. An expression is a name, or a tuple of an operator and its operands.

LANGUAGES = ("de", "en")


class Axiom(NamedTuple):
    """`left operator right`, in a language or shared. `=` with several `right` is a partition; `|` has no `left`."""

    operator: str
    left: object
    right: tuple
    language: str | None

    def __str__(self):
        right = " | ".join(map(written, self.right))
        return f"{right}." if self.operator == "|" else f"{written(self.left)} {self.operator} {right}."


def written(expression):
    if isinstance(expression, str):
        return expression
    operator, *operands = expression
    return f"~{written(operands[0])}" if operator == "~" else f"({f' {operator} '.join(map(written, operands))})"


def source_of(axioms):
    """A grammar with these axioms, one a line."""
    lines = [str(axiom) for axiom in axioms if axiom.language is None]
    for language in LANGUAGES:
        lines += [f"language {language}.", *(str(axiom) for axiom in axioms if axiom.language == language)]
    return "\n".join(lines)


@functools.cache
def expressions(names):
    """Boolean combinations of a tuple of names."""
    name = st.sampled_from(names)
    literal = name | st.tuples(st.just("~"), name)
    operator = st.sampled_from("&;")
    pair = st.tuples(operator, literal, literal)
    return st.one_of(name, literal, pair, st.tuples(operator, pair, literal), st.tuples(st.just("~"), pair))


@st.composite
def axiom_lists(draw, names=tuple("abcdefg")):
    """Axioms of every kind, which may be cyclic, redundant or contradictory."""
    language = st.sampled_from([None, None, *LANGUAGES] if draw(st.booleans()) else [None])
    axioms = []
    for _ in range(draw(st.integers(1, 6))):
        first, *others = draw(st.permutations(names))
        kind = draw(st.sampled_from(["<", "<", ":", ":", "=", "partition", "partition", "|"]))
        right = others[: draw(st.integers(2, 3)) if kind in ("partition", "|") else 1]
        if kind == "=" or draw(st.integers(0, 3)) == 3:
            right[0] = draw(expressions((*others[:3], others[-1], first)))
        left = None if kind == "|" else first
        axioms.append(Axiom("=" if kind == "partition" else kind, left, tuple(right), draw(language)))
    return axioms


# ---- grammars and structures

HIERARCHY = "t = a | b | c.\nt = p | q.\nr < t.\nm, n : a.\nv = x | y | z.\n"
NODE_TYPES = ("t", "a", "b", "p", "q", "r", "m", "(a & p)", "(r & q)", "(a ; b)", "(t & ~a)")
VALUE_TYPES = ("top", "v", "x", "y", "(v & ~x)", "~x", "string", "integer", "list", "t")
ATOMS = ('"s"', '"a \\"b\\"\\n"', '"1"', "1", "2")
FEATURES = ("F", "G", "H")

_TAGS = st.sampled_from(["#i", "#j", "#k"])
_PATHS = st.sampled_from([*FEATURES, *FEATURES, "F.G", "G.F", "H.H", "F.FIRST", "G.REST"])
_LEAVES = st.one_of(_TAGS, st.just("_"), st.sampled_from(NODE_TYPES), st.sampled_from((*VALUE_TYPES, *ATOMS, "< >")))


@functools.cache
def terms(depth=2):
    """The texts of terms, with sharing, cycles, lists, strings and integers. Some cannot be satisfied."""
    if depth == 0:
        return _LEAVES
    inner = terms(depth - 1)
    pairs = st.lists(st.builds("{} {}".format, _PATHS, inner), min_size=1, max_size=3).map(", ".join)
    matrix = pairs.map("[{}]".format)
    items = st.lists(inner, min_size=1, max_size=2).map(", ".join)
    lists = items.map("< {} >".format) | st.builds("< {} | {} >".format, items, _TAGS)
    typed = st.builds("{} & {}".format, st.sampled_from(NODE_TYPES) | _TAGS, matrix)
    return st.one_of(_LEAVES, matrix, typed, lists) if depth < 2 else st.one_of(matrix, typed)


class World(NamedTuple):
    """A grammar, and its constraints as pairs of a type and a term."""

    grammar: tfs.Grammar
    constraints: list

    def __repr__(self):
        return f"World({self.constraints})"


@st.composite
def worlds(draw):
    """Random constraints on a cross-classified hierarchy. A feature may be declared at several types."""
    type_ = st.sampled_from(NODE_TYPES)
    feature = st.sampled_from(FEATURES)
    constraints = [(draw(st.sampled_from(["t", "t", "a", "p"])), f"[{name} top]") for name in FEATURES]
    value = st.sampled_from((*VALUE_TYPES, *ATOMS, "p", "< _ >", "[F x]"))
    body = st.one_of(
        st.builds("[{} {}]".format, feature, value),
        st.builds("[{} #i, {} #i]".format, feature, _PATHS),
        st.builds("#i & [{} #i]".format, feature),
    )
    grammar = None
    for extra in [None, *draw(st.lists(st.tuples(type_, body), max_size=4))]:
        wider = constraints if extra is None else [*constraints, extra]
        try:
            grammar = tfs.loads(HIERARCHY + "\n".join(f"{name} :: {term}." for name, term in wider))
            constraints = wider
        except tfs.GrammarError:
            assume(extra is not None)
    return World(grammar, constraints)


@st.composite
def structures(draw, grammar):
    """A structure of a grammar from `worlds`: the first of a few terms that can be satisfied."""
    for _ in range(4):
        try:
            return grammar.term(draw(terms()))
        except tfs.ReadError:
            continue
    return grammar.term(draw(st.sampled_from(VALUE_TYPES + ATOMS)))


@st.composite
def samples(draw, count):
    """A world, and `count` structures in it."""
    world = draw(worlds())
    return world, [draw(structures(world.grammar)) for _ in range(count)]
