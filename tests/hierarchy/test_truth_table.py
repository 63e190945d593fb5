"""Types against a brute-force reading of the axioms, which shares no code with the engine."""

import itertools

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import tfs
from tests.strategies import LANGUAGES, axiom_lists, expressions, source_of, written

MORE = settings(max_examples=3 * settings().max_examples)


def names_in(expression):
    if expression is None or isinstance(expression, str):
        return {expression} - {None}
    return set().union(*map(names_in, expression[1:]))


def value(expression, is_true):
    if isinstance(expression, str):
        return is_true(expression)
    values = [value(operand, is_true) for operand in expression[1:]]
    return {"~": not values[0], "&": all(values), ";": any(values)}[expression[0]]


class Table:
    """Every kind of object that the axioms allow: its language, and the names that are true of it."""

    def __init__(self, axioms):
        self.axioms = axioms
        self.shared = {name for axiom in axioms if axiom.language is None for name in self.spelt(axiom)}
        self.names = sorted(set().union(*map(self.mentioned, axioms)))
        components = []
        for axiom in axioms:
            touched = [component for component in components if component & self.mentioned(axiom)]
            components = [component for component in components if component not in touched] + [
                self.mentioned(axiom).union(*touched)
            ]
        self.rows = {(language, frozenset()) for language in (None, *LANGUAGES)}  # nothing exhausts top
        for component, language in itertools.product(components, (None, *LANGUAGES)):
            possible = [name for name in component if "/" not in name or name.startswith(f"{language}/")]
            binding = [
                axiom for axiom in axioms if axiom.language in (None, language) and self.mentioned(axiom) <= component
            ]
            members = {self.resolve(axiom.left, axiom) for axiom in binding if axiom.operator == ":"}
            for bits in itertools.product([False, True], repeat=len(possible)):
                true = frozenset(itertools.compress(possible, bits))
                if len(true & members) <= 1 and all(self.holds(axiom, true) for axiom in binding):
                    self.rows.add((language, true))

    @staticmethod
    def spelt(axiom):
        return set().union(*map(names_in, (axiom.left, *axiom.right)))

    def resolve(self, name, axiom):
        return name if name in self.shared else f"{axiom.language}/{name}"

    def mentioned(self, axiom):
        return {self.resolve(name, axiom) for name in self.spelt(axiom)}

    def holds(self, axiom, true):
        def is_true(name):
            return self.resolve(name, axiom) in true

        count = sum(value(part, is_true) for part in axiom.right)
        if axiom.operator == "|":
            return count <= 1
        return count == is_true(axiom.left) if axiom.operator == "=" else count >= is_true(axiom.left)

    def extension(self, expression):
        def is_true(name, language, true):
            prefix, _, bare = name.rpartition("/")
            if prefix and (bare == "top" or bare in self.shared):
                return prefix == language and (bare == "top" or bare in true)
            return name in true

        return frozenset(row for row in self.rows if value(expression, lambda name, row=row: is_true(name, *row)))

    def empty_names(self):
        return [name for name in self.names if not self.extension(name)]

    def vocabulary(self):
        return (
            *self.names,
            *(f"{language}/{name}" for language in LANGUAGES for name in ("top", *sorted(self.shared)[:1])),
        )


def consistent(axioms):
    """The axioms, without each that would leave a name empty."""
    kept = []
    for axiom in axioms:
        if not Table([*kept, axiom]).empty_names():
            kept.append(axiom)
    assume(kept)
    return kept


@MORE
@given(axiom_lists())
def test_a_hierarchy_loads_unless_a_name_is_empty(axioms):
    empty = Table(axioms).empty_names()
    if not empty:
        assert all(map(tfs.loads(source_of(axioms)).type, Table(axioms).names))
        return
    with pytest.raises(tfs.GrammarError) as caught:
        tfs.loads(source_of(axioms))
    for diagnostic in caught.value.diagnostics:
        assert diagnostic.message.split()[2] in {*empty, *(name.rpartition("/")[2] for name in empty)}
        assert diagnostic.notes


@MORE
@given(axiom_lists().map(consistent), st.data())
def test_types_agree_with_the_truth_table(axioms, data):
    table, grammar = Table(axioms), tfs.loads(source_of(axioms))
    chosen = [*table.names, *data.draw(st.lists(expressions(table.vocabulary()), min_size=3, max_size=5))]
    types = [(grammar.type(written(expression)), table.extension(expression)) for expression in chosen]
    types += [(~type_, frozenset(table.rows - rows)) for type_, rows in types[-3:]]
    for (a, a_rows), (b, b_rows) in itertools.product(types, repeat=2):
        assert a.subsumes(b) == (a_rows >= b_rows)
        assert (a == b) == (a_rows == b_rows)
        assert bool(a & b) == bool(a_rows & b_rows)
        assert bool(~(a | b)) == (a_rows | b_rows != table.rows)


@given(axiom_lists().map(consistent), st.data())
def test_every_description_reads_back(axioms, data):
    grammar, table = tfs.loads(source_of(axioms)), Table(axioms)
    chosen = data.draw(st.lists(expressions((*table.vocabulary(), "string", "cons")), min_size=4, max_size=4))
    for a, b in itertools.combinations([grammar.type(written(expression)) for expression in chosen], 2):
        for type_ in (a, ~a, a & b, a | b, a & ~b):
            assert grammar.type(str(type_)) == type_


@given(axiom_lists().map(consistent), st.data())
def test_an_index_finds_what_a_scan_does(axioms, data):
    grammar, table = tfs.loads(source_of(axioms)), Table(axioms)
    chosen = [*table.names, *data.draw(st.lists(expressions(table.vocabulary()), min_size=4, max_size=4))]
    types = {type_.number for expression in chosen if (type_ := grammar.type(written(expression)))}
    hierarchy = grammar.hierarchy
    index = hierarchy.index(types)
    for type_ in types:
        assert sorted(index.above(type_)) == sorted(other for other in types if hierarchy.subsumes(other, type_))
        assert sorted(index.overlapping(type_)) == sorted(other for other in types if hierarchy.meet(other, type_) >= 0)
