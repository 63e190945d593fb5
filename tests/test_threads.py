"""Eight threads on two grammars give the results of one thread.

Races are in the tables that a grammar fills on first use. So the threads get fresh grammars, start together, and are
switched as often as Python can.
"""

import gc
import json
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

import tfs
from tfs.language import compiler
from tfs.load import notations
from tfs.structure import signature

ROOT = Path(__file__).parents[1]
THREADS = 8


def unify(left, right, grammar):
    a, b = grammar.term(left), grammar.term(right)
    return [str(tfs.generalize(a, b)), a.subsumes(b), a.unified(b).format(full=True)]


def query(text, grammar):
    return [str(solution) for solution in grammar.query(text)]


def transfer(text, grammar, **options):
    return [[str(one.target), *map(str, one.problems)] for one in grammar.transfer(text, **options)]


def parse_and_generate(text, grammar):
    return [[str(one.semantics), *map(str, grammar.generate(one.semantics))] for one in grammar.parse(text)]


def translate(text, grammar):
    return [str(one) for one in tfs.Translator.of(grammar).translations(text)]


def each(task, *texts, **options):
    return [partial(task, text, **options) for text in texts]


def mrs(*predicates):
    return f"[ RELS: < {' '.join(f'[ {one} LBL: h1 ARG0: x2 [ x NUM: sg ] ]' for one in predicates)} > ]"


JOBS = {
    "examples/grammar/english.tfs": [
        partial(unify, "~s & ~np & sign", "(s ; v ; p) & [INDEX.NUM pl]"),
        partial(unify, "animal & ~dog", "(fox ; park ; mouse) & [INST.NUM sg]"),
        partial(unify, "[INDEX.NUM sg]", "[INDEX.NUM pl]"),
        partial(unify, "[INDEX", "sign"),
        *(partial(unify, f'< "a{n}", {n}, _ >', f'< _, _, "b{n}" >') for n in range(4)),
        *each(parse_and_generate, "the dog chases the dog", "Kim watched 12 mice in a city", "the wolf dog sleep"),
    ],
    "examples/hpsg/english.tfs": each(query, 'sentence(< "these", "sheep", _ >)', 'sentence(< "sheep", "these" >)'),
    "examples/termin/termin.tfs": [
        *each(transfer, *(f"< {verb}[ARG3 #x], termin[INST #x] >" for verb in ("ausmachen", "absagen", "vergessen"))),
        *each(transfer, "< fix[ARG3 #x], date[INST #x] >", reverse=True),
    ],
    "tests/translate/toy.tfs": each(translate, "Hund bellt. er schläft", "Zora schläft", "Bank bellt", "Katze gähnt"),
    "examples/tdl/config.tdl": each(
        parse_and_generate, "The mice will sleep.", "The sea cows slept.", "the cat slept", "slept the"
    ),
    "examples/mtr/config.tdl": each(
        transfer, mrs("_brille_n_1"), mrs("_bank_n_1", "_alt_a_1"), mrs("_die_q", "_bank_n_1"), partial=True
    ),
}
NAMES = list(JOBS)
PAIRS = list(zip(NAMES[::2], NAMES[1::2], strict=True))


def outcome(job, grammar):
    try:
        return job(grammar)
    except tfs.Error as error:
        return f"{type(error).__name__}: {error}"


def work(grammars, start=0):
    """The outcomes of all jobs in their order, though the one numbered `start` is done first."""
    jobs = [(job, grammar) for name, grammar in grammars.items() for job in JOBS[name]]
    done = {number % len(jobs): outcome(*jobs[number % len(jobs)]) for number in range(start, start + len(jobs))}
    return [done[number] for number in range(len(jobs))]


def together(task):
    """What `task` gives for the number of each thread."""
    barrier, interval = threading.Barrier(THREADS), sys.getswitchinterval()

    def run(number):
        barrier.wait()
        return task(number)

    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(THREADS) as pool:
            return list(pool.map(run, range(THREADS)))
    finally:
        sys.setswitchinterval(interval)


def load(names, cache=False):
    return {name: tfs.load(ROOT / name, cache=cache) for name in names}


def assert_alike(expected, grammars):
    # Half of the threads race for the same entries, and the others make types and values in another order.
    assert together(lambda number: work(grammars, number % 2 * number)) == [expected] * THREADS
    assert work(grammars) == expected
    assert gc.isenabled()


@pytest.mark.parametrize("names", [pytest.param(PAIRS[0], marks=pytest.mark.slow), *PAIRS[1:]], ids=" ".join)
def test_fresh_grammars(names, monkeypatch):
    monkeypatch.setattr(signature, "_ATOMS_IN_DICTIONARY", 3)  # so that both tables of values are used
    expected = work(load(names))
    assert sum(isinstance(one, list) and bool(one) for one in expected) > len(expected) / 2
    assert_alike(expected, load(names))


@pytest.mark.slow
@pytest.mark.parametrize("names", PAIRS[:2], ids=" ".join)
def test_grammars_from_the_cache(names, tmp_path, monkeypatch):
    monkeypatch.setenv("TFS_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(notations, "_SECONDS_WORTH_CACHING", -1)
    expected = work(load(names, cache=True))
    monkeypatch.delattr(compiler, "_compile")
    assert_alike(expected, load(names, cache=True))


@pytest.mark.slow
def test_threads_that_load_and_are_the_first_to_import(tmp_path, monkeypatch):
    monkeypatch.setenv("TFS_CACHE_DIR", str(tmp_path))
    code = f"""if True:
        import json, runpy
        tests = runpy.run_path({__file__!r})
        work, load, names = tests["work"], tests["load"], tests["NAMES"]
        print(json.dumps(tests["together"](lambda number: work(load([names[number % len(names)]], True)))))
    """
    run = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert run.stderr == ""
    expected = [work(load([name])) for name in NAMES]
    assert json.loads(run.stdout) == (expected * 2)[:THREADS]


@pytest.mark.parametrize(("name", "form"), [(NAMES[0], "dogs"), (NAMES[4], "cat")])
def test_all_threads_get_one_object_for_a_word(name, form):
    lexicon = tfs.load(ROOT / name, cache=False).grammar_of().lexicon
    first, *others = together(lambda _: list(lexicon.ending_in(form)))
    assert first
    assert others == [first] * (THREADS - 1)


def test_writing_a_lossy_format_leaves_the_filters_of_warnings_alone():
    from delphin.codecs import simplemrs

    from tfs.semantics import codecs

    meaning = simplemrs.decode("[ TOP: h0 RELS: < [ _rain_v_1 LBL: h1 ARG0: e2 ] > HCONS: < h0 qeq h1 > ]")
    expected, filters = codecs.encode(meaning, "eds"), list(warnings.filters)
    assert together(lambda _: {codecs.encode(meaning, "eds") for _ in range(10)}) == [{expected}] * THREADS
    assert warnings.filters == filters
