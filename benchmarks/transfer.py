"""Transfer: the best result against the number of rules and of relations, and the first of very many results."""

import gc
import itertools
import tracemalloc
from collections.abc import Callable, Iterator

import tfs
from benchmarks.table import Row, race

# A field of the vocabulary, which is repeated with other words for each {n}.
GERMAN = """
    gast{n}, raum{n}, bank{n}, termin{n}, rede{n}, zeitplan{n} : noun.
    halten{n}, buchen{n}, gefallen{n} : verb.  gross{n}, oft{n} : modifier.
"""
ENGLISH = """
    guest{n}, room{n}, bench{n}, bank{n}, date{n}, appointment{n}, speech{n}, time{n}, plan{n} : noun.
    hold{n}, speak{n}, book{n}, like{n} : verb.  big{n}, tall{n}, often{n} : modifier.
"""
RULES = """
    rule gast{n} -> guest{n}.  rule raum{n} -> room{n}.  rule rede{n} -> speech{n}.  rule oft{n} -> often{n}.
    rule bank{n} -> bench{n}.  rule bank{n} -> bank{n}.
    rule termin{n} -> date{n}.  rule termin{n}[INST #i] if #i & event -> appointment{n}.
    rule halten{n} -> hold{n}.  rule halten{n}[ARG2 #x], rede{n}[INST #x], ein[INST #x] -> speak{n}.
    rule buchen{n} -> book{n}.
    rule gefallen{n}[ARG1 #a, ARG2 #b] -> like{n}[ARG1 #b, ARG2 #a].
    rule gross{n} -> big{n}.  rule gross{n}[INST #x] if gast{n}[INST #x] -> tall{n}.
    rule zeitplan{n}[HD #h, INST #x] -> plan{n}[HD #h, INST #x], time{n}[HD #h, INST #y], of[INST #x, ARG #y].
    rule in[ARG #x] if raum{n}[INST #x] -> inside.
"""
RULES_PER_FIELD = 16
BASE = """
    entity = human | thing | event.  num = sg | pl.  tense = past | present.
    entity :: [NUM num].  event :: [TENSE tense].
    relation :: [HD top, INST entity].
    relation = noun | verb | modifier | determiner | preposition | clause.
    verb :: [ARG1 entity, ARG2 entity].  preposition :: [ARG entity].  clause :: [HD_ARG top, NEXT top].
    decl : clause.
    language de.  der, ein, kein, jeder : determiner.  in, an, auf, mit, von, zu, bei, nach, aus, vor : preposition.
    {german}
    language en.  the, a, no, every : determiner.  in, at, on, `with`, of, to, by, after, from, before : preposition.
    inside, during, until : preposition.
    {english}
    transfer de <=> en.
    rule der -> the.  rule ein -> a.  rule kein -> no.  rule jeder -> every.
    rule in -> in.  rule in[ARG #x] if #x & event -> during.  rule an -> at.  rule auf -> on.  rule mit -> `with`.
    rule von -> of.  rule zu -> to.  rule zu[ARG #x] if #x & event -> until.
    rule bei -> by.  rule nach -> after.  rule aus -> from.  rule vor -> before.
    {rules}
"""
# Twenty relations in two clauses. The next sentence hangs on this one.
SENTENCE = """
    decl[HD #top{n}, HD_ARG #h{n}, NEXT #next{n}],
    halten{n}[HD #h{n}, INST #e{n} & [TENSE past], ARG1 #a{n}, ARG2 #b{n}], oft{n}[HD #h{n}, INST #e{n}],
    der[INST #a{n}], gross{n}[HD #ha{n}, INST #a{n}], gast{n}[HD #ha{n}, INST #a{n} & human & [NUM sg]],
    ein[INST #b{n}], rede{n}[INST #b{n} & event & [NUM sg]],
    in[HD #h{n}, INST #e{n}, ARG #c{n}], der[INST #c{n}], raum{n}[INST #c{n} & thing & [NUM sg]],
    decl[HD #next{n}, HD_ARG #g{n}, NEXT #top{after}],
    gefallen{n}[HD #g{n}, INST #f{n} & [TENSE present], ARG1 #x{n}, ARG2 #a{n}],
    der[INST #x{n}], zeitplan{n}[HD #hx{n}, INST #x{n} & thing & [NUM sg]],
    von[HD #hx{n}, INST #x{n}, ARG #y{n}], termin{n}[INST #y{n} & event & [NUM pl]],
    auf[HD #g{n}, INST #f{n}, ARG #z{n}], jeder[INST #z{n}], bank{n}[INST #z{n} & thing & [NUM sg]]
"""
BEST = "speak0 often0 tall0 guest0 inside room0 like0 plan0 time0 appointment0 bench0"


def grammar(rules: int) -> tfs.Grammar:
    fields = range(rules // RULES_PER_FIELD - 1)  # the function words have as many rules as a field
    parts = {"german": GERMAN, "english": ENGLISH, "rules": RULES}
    loaded = tfs.loads(BASE.format(**{key: "".join(part.format(n=n) for n in fields) for key, part in parts.items()}))
    assert loaded.counts()["rules"] == rules
    return loaded


def best(rules: tfs.Grammar, relations: int) -> Callable[[], object]:
    source = rules.read(
        f"< {', '.join(SENTENCE.format(n=n, after=n + 1) for n in range(relations // 20))} >", language="de"
    )
    made = {name.removeprefix("en/") for step in next(rules.transfer(source)).trace for name in step.target}
    assert len(source) == relations
    assert made >= set(BEST.split())
    return lambda: next(rules.transfer(source))


def first_results(rules: tfs.Grammar, count: int) -> Callable[[], object]:
    """Thirty words with two translations each, of which some occur twice, in a chain of prepositions."""
    words = (f"bank{n % 24}[INST #{n}], von[INST #{n}, ARG #{n + 1}]" for n in range(30))
    source = rules.read(f"< {', '.join(words)} >", language="de")
    assert len({result.target for result in itertools.islice(rules.transfer(source), count)}) == count
    return lambda: list(itertools.islice(rules.transfer(source), count))


def memory(rules: int, relations: int) -> int:
    """The peak of one call, with the room that it has to make in a new workspace."""
    loaded = grammar(rules)
    call = best(loaded, relations)
    loaded.signature.acquire()  # the workspace that has grown already
    gc.collect()  # it empties the free lists, from which objects would come untraced
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def run() -> Iterator[Row]:
    few, many = grammar(400), grammar(40_000)
    short, among_many, long = race(best(few, 20), best(many, 20), best(few, 200))
    yield Row("best result, 20 relations, 400 rules", short, goal=0.0005)
    yield Row("40,000 rules, beside 1.5 times that", among_many, 1.5 * short, goal=1)
    yield Row("200 relations, beside 15 times that", long, 15 * short, goal=1)
    yield Row("their memory, beside 15 times that of 20", memory(400, 200), 15 * memory(400, 20), goal=1, in_bytes=True)
    one, ten = race(first_results(few, 1), first_results(few, 10))
    yield Row("first of 2^30 results", one)
    yield Row("the first 10, beside 20 times that", ten, 20 * one, goal=1)
