"""Integers and strings."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tfs

g = tfs.loads("""
    value(#x, _) := #x.
    digit() := 1.  digit() := 2.  digit() := 3.
    longer(#s) := longer(concat(#s, #s)).
    square(#n) := square(times(#n, #n)).
    count(#n) := count(plus(#n, 1)).""")


def values(query, grammar=g):
    return [solution.value for solution in grammar.query(query)]


@given(st.integers(), st.integers().filter(bool))
def test_sums_and_products_run_in_every_direction(a, b):
    assert values(f"plus({a}, {b})") == [a + b]
    assert values(f"value(#x, plus(#x, {b}) & {a + b})") == values(f"value(#x, plus({b}, #x) & {a + b})") == [a]
    assert values(f"times({a}, {b})") == [a * b]
    assert values(f"value(#x, times(#x, {b}) & {a * b})") == values(f"value(#x, times({b}, #x) & {a * b})") == [a]
    assert values(f"less({a}, {b})") == ([a] if a < b else [])


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("times(_, 2) & 7", []),
        ("times(0, _)", [0]),
        ("times(_, 0) & 1", []),
        ("plus(1, 1) & 3", []),
        ('plus("1", _)', []),
        ("less(_, 3) & 2", [2]),
        ("less(_, 3) & digit()", [1, 2]),
        ("value(#x, < plus(times(#x, 10), #y) & 23, #y & digit() >)", [2]),
        ("value(#x, plus(#x & digit(), #x) & 4)", [2]),
        ('concat("a", "b")', ["ab"]),
        ('value(#x, concat(#x, "en") & "gehen")', ["geh"]),
        ('value(#x, concat("ge", #x) & "gehen")', ["hen"]),
        ('concat("x", _) & "gehen"', []),
        ('value(#x, concat(#x, _) & "ab")', ["", "a", "ab"]),
        ('value(#x, concat(#x, #x) & "abab")', ["ab"]),
    ],
)
def test_solutions(query, expected):
    assert values(query) == expected


def test_a_goal_that_never_gets_its_values_is_an_error_after_the_solutions():
    solutions = g.query("plus(_, 1) ; plus(1, 1)")
    assert next(solutions).value == 2
    with pytest.raises(tfs.ReadError, match=r"(?s)1:1.*too little is known to decide plus\(integer, 1\)"):
        next(solutions)


def test_own_clauses_take_precedence():
    own = tfs.loads('plus(_, _) := "template".  less(1, _) := "a".  less(2, _) := "b".  times(#x) := times(#x, #x).')
    assert values("plus(1, 2)", own) == ["template"]
    assert values("less(_, 0)", own) == ["a", "b"]
    assert values("times(3)", own) == [9]


def test_values_cannot_grow_without_bound():
    with pytest.raises(tfs.LimitError, match="longer/1"):
        values('longer("a")')
    with pytest.raises(tfs.Error, match="over 4000 digits"):
        values("square(2)")
    with pytest.raises(tfs.LimitError, match="count/1"):
        next(g.query("count(0)", limits=tfs.Limits(resolutions=500)))
