"""The fitted weights are the optimum of the penalised likelihood."""

import math
import pickle
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tfs
from tfs.training import optimiser
from tfs.training.optimiser import Candidate, Choice, Choices

CANDIDATES = st.builds(Candidate, st.lists(st.sampled_from("abcd"), max_size=4), st.integers(-2, 2), st.integers(0, 2))
INPUTS = st.lists(st.lists(CANDIDATES, min_size=1, max_size=4), max_size=4)


def score(candidate, weights):
    return candidate.offset + sum(weights.get(feature, 0) for feature in candidate.features)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(INPUTS)
def test_the_slope_is_zero_at_the_fitted_weights(inputs):
    weights = Choices(pickle.loads(pickle.dumps(Choice.among(one))) for one in inputs).fit(variance=2)
    slope = Counter({feature: weight / 2 for feature, weight in weights.items()})
    for candidates in inputs:
        whole, mass = sum(math.exp(score(one, weights)) for one in candidates), sum(one.target for one in candidates)
        for one in candidates if mass else ():
            for feature in one.features:
                slope[feature] += math.exp(score(one, weights)) / whole - one.target / mass
        best = candidates[Choice.among(candidates).best(weights)]
        assert score(best, weights) == pytest.approx(max(score(one, weights) for one in candidates))
    assert all(abs(value) < 0.02 for value in slope.values())


def test_a_rare_feature_gets_no_weight():
    inputs = [[Candidate(["common", rare], target=1), Candidate([])] for rare in ("one", "other")]
    assert list(Choices(map(Choice.among, inputs)).fit(least_inputs=2)) == ["common"]


def test_without_scipy_the_message_names_the_extra(monkeypatch):
    monkeypatch.setattr(optimiser, "find_spec", lambda name: None)
    with pytest.raises(tfs.Error, match=r"tfs-transfer\[train\]"):
        Choices().fit()
