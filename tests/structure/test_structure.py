"""Structures that are large, pickled, mixed, shared by threads, or over a limit."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import tfs
from tfs.structure import kernel

GRAMMAR = "num = sg | pl.  pair :: [L top, R top].  box :: [IN top]."

# The interpreted kernel is slower, and any size beyond Python's recursion limit shows the same.
SHRINK = 10 if kernel.__file__.endswith(".py") else 1
LONG, DEEP = 100_000 // SHRINK, 20_000 // SHRINK


@pytest.fixture(scope="module")
def grammar():
    return tfs.loads(GRAMMAR)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("before", "after"), [("< " + "1, " * (LONG - 1), " >"), ("[IN " * DEEP, "]" * DEEP)], ids=["long", "deep"]
)
def test_nothing_recurses_on_the_size_of_a_structure(grammar, before, after):
    specific = grammar.term(f"{before}sg{after}")
    path = ["REST"] * (LONG - 1) + ["FIRST"] if "<" in before else ["IN"] * DEEP
    assert tfs.unify(specific, specific) == specific == tfs.generalize(specific, specific)
    assert specific.subsumes(specific)
    assert specific[path].type == "sg"
    assert specific.format().count("sg") == 1
    copy = pickle.loads(pickle.dumps(specific))  # prints it and reads it back
    assert (copy, hash(copy)) == (specific, hash(specific))


def test_a_deep_failure_is_explained_briefly(grammar):
    a, b = (grammar.term("[IN " * DEEP + leaf + "]" * DEEP) for leaf in ("sg", "pl"))
    with pytest.raises(tfs.UnificationError) as caught:
        a & b
    assert caught.value.path == a.mismatch(b).path == ("IN",) * DEEP
    assert len(str(caught.value)) < 1000


def test_a_pickle_opens_in_another_process(grammar):
    structure = grammar.term('#x & [L < "ä\\n", 7, #x >, R ~sg & num]')
    program = (
        "import pickle, sys; a, b, t = pickle.load(sys.stdin.buffer); "
        "sys.stdout.buffer.write(pickle.dumps((a & b, ~t)))"
    )
    sent = pickle.dumps((structure, grammar.term("[L.FIRST string]"), grammar.type("sg")))
    run = subprocess.run([sys.executable, "-c", program], input=sent, capture_output=True, check=True)
    assert pickle.loads(run.stdout) == (structure, grammar.type("~sg"))


def test_two_loads_of_one_grammar_mix(grammar):
    other = tfs.loads(GRAMMAR)
    other.term('< "numbered", "otherwise", sg ; pair >')
    a, b = grammar.term('[L "x", R sg ; box]'), other.term('[L "x", R sg ; box]')
    assert (a, hash(a)) == (b, hash(b))
    assert a & other.term("[R num]") == grammar.term('[L "x", R sg]')
    assert a["R"].type == b["R"].type
    assert a["R"].type & other.type("num") == other.type("sg")


def test_different_grammars_do_not_mix(grammar):
    a, b = grammar.term("sg"), tfs.loads("num = sg | du.").term("sg")
    assert a != b
    assert a.type != b.type
    for operation in (tfs.unify, tfs.generalize, tfs.FeatureStructure.subsumes, lambda a, b: a.type & b.type):
        with pytest.raises(tfs.Error, match="different grammars"):
            operation(a, b)


def test_an_operand_of_the_wrong_kind_is_a_type_error(grammar):
    structure, type_ = grammar.term("sg"), grammar.type("sg")
    for wrong in (None, "sg", 3):
        for operation in (structure.subsumes, type_.subsumes, lambda x: type_ & x, lambda x: type_ | x):
            with pytest.raises(TypeError):
                operation(wrong)
        for operation in (tfs.unify, tfs.generalize):
            with pytest.raises(TypeError):
                operation(structure, wrong)
            with pytest.raises(TypeError):
                operation(wrong, structure)


def test_a_path_may_hold_any_feature():
    structure = tfs.loads("t :: [`a.b` 1, `c d` u].  u :: [E 2].").term("t")
    assert [str(structure[feature]) for feature in structure] == ["1", "u"]
    assert structure["`c d`.E"].value == structure[["c d", "e"]].value == 2


def test_threads_share_a_grammar():
    text = " ".join(f"t = a{n} | b{n}.  a{n} :: [F{n} top]." for n in range(8))

    def work(grammar, n):
        a, b = grammar.term(f'a{n % 8}[F{n % 8} "{n}"]'), grammar.term(f"a{n // 8 % 8} & ~a{n % 5} ; b7")
        return str(tfs.unify(a, b)), str(tfs.generalize(a, b)), a.subsumes(b)

    alone, shared = tfs.loads(text), tfs.loads(text)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            results = list(pool.map(work, [shared] * 64, range(64)))
    finally:
        sys.setswitchinterval(interval)
    assert results == [work(alone, n) for n in range(64)]


def ring(grammar, size):
    return grammar.term("#x & " + "[IN " * size + "#x" + "]" * size)


def test_cycles_unify_to_the_common_divisor_and_generalise_to_the_common_multiple(grammar):
    assert ring(grammar, 4) & ring(grammar, 6) == ring(grammar, 2)
    assert tfs.generalize(ring(grammar, 4), ring(grammar, 6)) == ring(grammar, 12)


def test_a_limit_is_named_and_leaves_the_grammar_usable():
    grammar = tfs.loads(GRAMMAR, limits=tfs.Limits(nodes=1000))
    with pytest.raises(tfs.Error, match="nodes=1000"):
        grammar.term("< " + "sg, " * 2000 + "sg >")
    with pytest.raises(tfs.LimitError, match="nodes=1000"):
        tfs.generalize(ring(grammar, 41), ring(grammar, 43))
    assert str(grammar.term("[L sg]") & grammar.term("[R pl]")) == "pair[L sg, R pl]"


def test_constraints_that_expand_exponentially_stop_at_the_limit():
    text = " ".join(f"t{n} :: [L{n} t{n + 1}, R{n} t{n + 1}]." for n in range(60)) + " t60 < end."
    with pytest.raises(tfs.Error, match="nodes=10000"):
        tfs.loads(text, limits=tfs.Limits(nodes=10_000))


def test_unification_that_expands_for_ever_stops():
    text = "a, b < t.  t :: [F top, G top].  a :: [F #x, G.F #x].  b :: [F t].  a & b :: [G a & b]."
    with pytest.raises(tfs.GrammarError, match="expands for ever"):
        tfs.loads(text)
