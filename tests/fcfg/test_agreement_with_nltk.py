"""Random grammars give the trees of NLTK's FeatureChartParser, and generate exactly the sentences that they parse."""

import itertools
import random
import re

import pytest

import tfs

VALUES = ["a", "b", "?x", "?x", "?y", "[F=?x]", "[G=a]", "[]", "[a, ?y]", "(a, b)", "{b, a}", "<dog>", "3", "None"]
BUILT = ["(?x + a)", "(?x + ?y)", "{?x + b}", "(?x, b)"]


def category(chance, name, values):
    features = [f"{feature}={chance.choice(values)}" for feature in "FG" if chance.random() < 0.45]
    features += [chance.choice(["+H", "-H"])] * (chance.random() < 0.2)
    return f"{name}[{', '.join(features)}]" + chance.choice([""] * 8 + ["/A", "/?s"])


def random_grammar(seed):
    """Each daughter comes later in the alphabet than its mother, or stands beside a word. So there is no cycle."""
    chance, lines = random.Random(seed), ["% start A"]
    values = VALUES if seed % 2 else VALUES[:8]
    for mother in "AAABBBCC":
        later = "ABCD"["ABCD".index(mother) + 1 :]
        names = [chance.choice(later) for _ in range(chance.choice([0, 1, 1, 1, 2, 2]))]
        daughters = [category(chance, name, values) for name in names]
        if chance.random() < 0.2:
            daughters = ["'u'", category(chance, mother, values)]
        lines.append(f"{category(chance, mother, values + BUILT * (seed % 2))} -> {' '.join(daughters)}")
    lines += [f"{category(chance, 'D', values)} -> '{word}'" for word in "uuvv"]
    return "\n".join(lines)


def text(tree):
    return re.sub(r"\?\w+|->\(\d+\)|\(\d+\)", "?", tree.pformat(10**6))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_random_grammar(seed):
    from nltk.grammar import FeatureGrammar
    from nltk.parse import FeatureChartParser

    source = random_grammar(seed)
    ours, theirs = tfs.loads(source), FeatureChartParser(FeatureGrammar.fromstring(source))
    listed = set(ours.sentences(depth=8))
    for words in (words for length in range(3) for words in itertools.product("uv", repeat=length)):
        parses = list(ours.parse(words))
        assert {text(parse.to_nltk()) for parse in parses} == set(map(text, theirs.parse(words))), source
        assert all(parse.tree.to_nltk() == parse.to_nltk() for parse in parses)
        assert (" ".join(words) in listed) == bool(parses), source
