"""Random rules on random input: the engine against the naive oracle, and against itself on shuffled input."""

import itertools
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

import tfs
from tests.transfer import oracle

QUICK = settings(max_examples=40, derandomize=True, deadline=None, database=None)


def random_rule(random, sources, targets):
    sorts = {tag: random.choice(["stu"] * 4 + ["st", "s", "tu"]) for tag in ("i", "j", "k", "l")}

    def relations(counts, predicates, handles, instances, tested=False):
        chosen = [
            (random.choice(predicates), random.choice(handles), random.choice(instances))
            for _ in range(random.choice(counts))
        ]
        return tuple((p, h, i, random.choice(["stu", "st", "s"]) if tested else sorts[i]) for p, h, i in chosen)

    left = relations([1, 1, 1, 2], sources, "hhg", "iij")
    handles, instances = [pattern[1] for pattern in left], [pattern[2] for pattern in left]
    conditions = relations([0, 0, 1], sources, [*handles, "f"], [*instances, "k"], tested=True)
    if any(not set(sorts[i]) & set(sort) for _, _, i, sort in conditions):
        conditions = ()
    exceptions = relations([0, 0, 0, 1], sources, [*handles, "e"], [*instances, "l"], tested=True)
    right = relations([0, 1, 1, 1, 1, 2], targets, handles, instances)
    return oracle.Rule(left, conditions, exceptions, right, priority=random.choice([0, 0, 0, 0, 1, -1]))


def random_case(random):
    german, english = ["a", "b", "c", "m", "n"], ["x", "y", "z", "m", "n"]
    layout = [(("", "=>"), [*german, "ab"], german), (("", "->"), [*german, "ab"], english)]
    layout += [(("stage late in en.", "=>"), english, english)] * random.randint(0, 1)
    passes = [
        (kind, [random_rule(random, sources, targets) for _ in range(random.randint(1, 5))])
        for kind, sources, targets in layout
    ]
    for word, translation in zip("abc", "xyz", strict=True):
        if random.randint(0, 3):
            passes[1][1].append(oracle.Rule(((word, "h", "i", "stu"),), (), (), ((translation, "h", "i", "stu"),)))
    words, handles, instances = random.choices(german, k=3), ["h1", "h1", "h2", "h3"], ["i1", "i1", "i2", "i3"]
    bag = [tuple(map(random.choice, (words, handles, instances))) for _ in range(random.randint(1, 4))]
    return passes, bag, {tag: frozenset(random.choice(["stu", "stu", "st", "s", "u"])) for tag in instances}


def agrees_with_oracle(passes, bag, sorts):
    grammar = tfs.loads(oracle.grammar_text(passes))
    found = [result.target for result in grammar.transfer(oracle.bag_text(bag, sorts))]
    assert len(found) == len(set(found))
    for seed in range(60):  # the engine may take the matches of one rule in any order
        expected = [*map(grammar.read, dict.fromkeys(oracle.transfer(passes, bag, sorts, Random(seed))))]
        if set(found) == set(expected) and found[:1] == expected[:1]:
            return True
    return False


def ignores_order(passes, bag, sorts):
    grammar = tfs.loads(oracle.grammar_text(passes))
    first, *others = (
        [result.target for result in grammar.transfer(oracle.bag_text(order, sorts))]
        for order in itertools.permutations(bag)
    )
    return all(set(other) == set(first) and other[:1] == first[:1] for other in others)


cases = st.randoms(use_true_random=True).map(random_case)


@QUICK
@given(cases)
def test_the_engine_agrees_with_the_oracle(case):
    assert agrees_with_oracle(*case)


@QUICK
@given(cases)
def test_the_order_of_the_input_changes_neither_the_results_nor_the_best(case):
    assert ignores_order(*case)
