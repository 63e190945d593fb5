"""Resolution: order, laziness, determinate goals, delays, indexing and limits."""

import itertools
import pickle

import pytest

import tfs

PROGRAM = """
nat = zero | succ.  succ :: [P nat].
answer = yes | no.
pair :: [L top, R top].
situation = static | dynamic.  situation = mental | movement.  walk, run : movement.

append(< >, #l) := #l.
append(< #x | #rest >, #l) := < #x | append(#rest, #l) >.
member(< #x | _ >) := #x.
member(< _ | #rest >) := member(#rest).
natural(zero) := yes.
natural([P #n]) := natural(#n).
backwards([P #n]) := backwards(#n).
backwards(zero) := yes.
small(zero) := yes.
small([P [P zero]]) := no.
length(< >) := zero.
length(< _ | #rest >) := [P length(#rest)].
delay length(#l) until #l & cons or #l & null.
late(1) := yes.  late(2) := yes.
delay late(_) := #result until #result & yes.
echo(1) := yes.  echo(2) := yes.
kind(static) := 1.  kind(movement) := 2.  kind(walk) := 3.  kind(_) := 4.  kind("a") := 5.  kind(string) := 6.

spin(#x) := spin(#x).
grow(#x) := grow(< #x, #x >).
left(#x) := step(left(#x)).
left(#x) := #x.
step(1) := 2.  step(2) := 3.
busy(#x) := busy(#x) where step(1), step(1), step(2).
ping() := pong().  pong() := ping().
"""
g = tfs.loads(PROGRAM)


def solve(query, count=None, **options):
    return [str(solution) for solution in itertools.islice(g.query(query, **options), count)]


def test_solutions_come_depth_first_in_clause_order():
    assert solve("< member(< 1, 2 >), member(< 3, 4 >) >") == ["< 1, 3 >", "< 1, 4 >", "< 2, 3 >", "< 2, 4 >"]


def test_no_step_is_taken_before_a_solution_is_asked_for():
    events = []
    solutions = g.query("member(< 1, spin(1) >) ; 3", trace=events.append)
    assert not events
    assert solve("append(_, < 1 >)", 3) == ["< 1 >", "< _, 1 >", "< _, _, 1 >"]
    solutions.close()


def test_queries_can_be_interleaved():
    a, b = g.query("member(< 1, 2 >)"), g.query("member(< 3, 4 >)")
    assert [next(query).value for query in (a, b, a, b)] == [1, 3, 2, 4]


@pytest.mark.parametrize(
    "goals", list(itertools.permutations(["backwards(#n)", "small(#m) & no", "append(< >, #m) & #n"]))
)
def test_determinate_goals_run_first_in_any_order(goals):
    assert len(solve(f"< {', '.join(goals)} >")) == 1


@pytest.mark.parametrize("query", ["< spin(1), step(3) >", "< step(3), spin(1) >", "< grow(1), step(step(2)) >"])
def test_a_goal_that_fails_is_not_starved(query):
    assert solve(query) == []


def test_a_delayed_goal_waits_for_the_others():
    found = g.query("[L length(#l), R #l & member(< < 1, 2 >, < > >)]")
    assert [solution["L"] for solution in found] == [g.term("[P [P zero]]"), g.term("zero")]


def test_a_delay_can_wait_for_the_result():
    pairs = [
        (solution["FIRST"].value, solution["REST.FIRST"].value)
        for solution in g.query("< #a, #b, late(#a), echo(#b) >")
    ]
    assert pairs == [(1, 1), (2, 1), (1, 2), (2, 2)]
    pairs = [
        (solution["FIRST"].value, solution["REST.FIRST"].value)
        for solution in g.query("< #a, #b, late(#a) & yes, echo(#b) >")
    ]
    assert pairs == [(1, 1), (1, 2), (2, 1), (2, 2)]


def test_if_all_goals_wait_none_does():
    assert solve("length(_)", 2) == ["zero", "succ[P zero]"]


@pytest.mark.parametrize(
    ("argument", "kinds"),
    [
        ("walk & dynamic", "234"),
        ("run", "124"),
        ("mental & dynamic", "4"),
        ("situation", "1234"),
        ('"a"', "456"),
        ('"b"', "46"),
        ("string", "456"),
        ("7", "4"),
        ("_", "123456"),
    ],
)
def test_the_index_finds_clauses_through_the_hierarchy(argument, kinds):
    assert solve(f"kind({argument})") == list(kinds)


def test_the_index_spares_trying_the_other_clauses():
    big = tfs.loads("".join(f"w{n} : c{n}.  code([L c{n}]) := {n}." for n in range(300)) + "pair :: [L top].")
    assert [solution.value for solution in big.query("code([L w299])", limits=tfs.Limits(resolutions=1))] == [299]


@pytest.mark.parametrize(
    ("query", "goal"),
    [("spin(1)", "spin/1"), ("grow(1)", "grow/1"), ("left(1)", "left/1"), ("busy(1)", "busy/1"), ("ping()", "ng/0")],
)
def test_a_loop_is_named_with_the_way_to_raise_the_limit(query, goal):
    with pytest.raises(tfs.LimitError, match=rf"<string>:\d+:\d+: the goal \w*{goal}.*--limit resolutions=N"):
        solve(query, limits=tfs.Limits(resolutions=2000))


def test_each_solution_has_the_whole_limit():
    assert len(solve("natural(_)", 100, limits=tfs.Limits(resolutions=10))) == 100


def test_a_list_of_100_000_elements():
    doubling = tfs.loads(PROGRAM + "tenfold(#l) := " + "append(#l, " * 9 + "#l" + ")" * 9 + ".")
    (solution,) = doubling.query("tenfold(" * 5 + "< 1 >" + ")" * 5)
    assert solution.node_count == 100_001


def test_subsumes_tests_without_refining():
    assert solve("subsumes(movement, walk)") == ["walk"]
    assert solve("subsumes(walk, movement)") == solve("subsumes(mental, walk)") == []
    assert solve("subsumes([L #x, R #x], [L zero, R zero])") == []
    assert solve("subsumes(movement, #x) & member(< static, #y & run, situation >)") == ["run"]


def test_a_trace_shows_goals_with_their_results():
    events = []
    solve("append(_, < 2 >) & < 1, 2 >", trace=events.append)
    assert [(event.kind, event.depth) for event in events][:2] == [("resolve", 0), ("choose", 1)]
    assert events[0].goal == "append(_, < 2 >) & < 1, 2 >"
    assert isinstance(events[0], tfs.Event)


def test_a_pickled_grammar_keeps_its_relations():
    assert [str(solution) for solution in pickle.loads(pickle.dumps(g)).query("plus(step(1), 1)")] == ["3"]


def test_the_index_agrees_with_the_meet_of_types():
    axioms = "t = a | b | c.  t = d | e.  f < a.  u = v | w.  m, n : a.  o : d & b.  p : u.  q = m ; v."
    names = ["t", "a", "b", "c", "d", "e", "f", "u", "v", "w", "m", "n", "o", "p", "q", "a & ~m", "m & d", "b ; n"]
    indexed = tfs.loads(axioms + "".join(f"code({name}) := {n}." for n, name in enumerate(names)))
    for name in names:
        overlapping = [n for n, other in enumerate(names) if indexed.type(name) & indexed.type(other)]
        assert [solution.value for solution in indexed.query(f"code({name})")] == overlapping
