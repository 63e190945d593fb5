"""The solver against plain Prolog-style resolution, on random programs that end.

A term is a variable `#x`, an integer, `()` for the empty list, or a pair for a list cell.
"""

import itertools
from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

import tfs
from tfs.logic.printing import format_clause

RELATIONS = 3
leaves = st.sampled_from(["#a", "#b", "#c", "#a", "#b", 1, 2, ()])
terms = leaves | leaves | st.tuples(leaves, st.sampled_from([(), (1, ())]))


def goal(below):
    return st.tuples(st.integers(0, below - 1), terms, terms)


def goals(below):
    return st.lists(goal(below), max_size=2) if below else st.just([])


programs = st.tuples(*[st.lists(st.tuples(terms, terms, goals(n)), min_size=1, max_size=3) for n in range(RELATIONS)])


def walk(term, bindings):
    while term in bindings:
        term = bindings[term]
    return term


def unify(a, b, bindings):
    """The bindings extended, or None. Tails are closed, so a cycle runs through an element and is met again."""
    todo, seen, bindings = [(a, b)], set(), dict(bindings)
    while todo:
        a, b = (walk(term, bindings) for term in todo.pop())
        if a == b or (a, b) in seen:
            continue
        seen.add((a, b))
        if isinstance(a, str) or isinstance(b, str):
            bindings.update({a: b} if isinstance(a, str) else {b: a})
        elif isinstance(a, tuple) and isinstance(b, tuple) and len(a) == len(b):
            todo += zip(a, b, strict=True)
        else:
            return None
    return bindings


def rename(term, n):
    if isinstance(term, tuple):
        return tuple(rename(part, n) for part in term)
    return f"{term}{n}" if isinstance(term, str) else term


def prove(program, pending, bindings, fresh):
    if not pending:
        yield bindings
        return
    (relation, *head), *rest = pending
    for clause in program[relation]:
        n = next(fresh)
        extended = unify(tuple(head), rename(clause[:2], n), bindings)
        if extended is not None:
            yield from prove(program, [*(rename(goal, n) for goal in clause[2]), *rest], extended, fresh)


def outline(term, bindings):
    term = walk(term, bindings)
    return "top" if isinstance(term, str) else str(term) if isinstance(term, int) else "cons" if term else "null"


def write(term):
    if isinstance(term, tuple):
        return f"< {write(term[0])} | {write(term[1])} >" if term else "< >"
    return str(term)


def calls(body):
    return [f"r{relation}({write(argument)}) & {write(result)}" for relation, argument, result in body]


def load(program):
    return tfs.loads(
        "\n".join(
            f"r{n}({write(argument)}) := {write(result)}{' where ' if body else ''}{', '.join(calls(body))}."
            for n, clauses in enumerate(program)
            for argument, result, body in clauses
        )
    )


@settings(max_examples=150)
@given(programs, st.lists(goal(RELATIONS), min_size=1, max_size=3))
def test_the_solutions_are_those_of_prolog(program, query):
    g, text = load(program), f"< #a, #b, #c, {', '.join(calls(query))} >"
    expected = [
        tuple(outline(tag, bindings) for tag in ("#a", "#b", "#c"))
        for bindings in prove(program, query, {}, itertools.count())
    ]
    solutions = list(g.query(text))
    found = [tuple(str(node.value or node.type) for node in solution.elements()[:3]) for solution in solutions]
    assert Counter(found) == Counter(expected)
    assert found == expected

    if all(relation.clauses for relation in g.relations()):
        printed = [
            format_clause(g.signature, relation.key[0], clause)
            for relation in g.relations()
            for clause in relation.clauses
        ]
        assert len(list(tfs.loads("\n".join(printed)).query(text))) == len(solutions)
