"""One seed gives one result."""

import numpy as np
import pytest

import rarematrix
from rarematrix._methods import driver

CASES = [("goe", None), ("uniform", None), ("sparse-fixed", 3), ("sparse-bernoulli", 3)]


@pytest.mark.parametrize(("ensemble", "gamma"), CASES)
def test_slices_of_any_length_give_the_same_run(monkeypatch, ensemble, gamma):
    def run(seed=0):
        return rarematrix.probability(ensemble, 6, gamma=gamma, error=0.2, seed=seed)

    usual, rng = run(), np.random.default_rng(0)
    monkeypatch.setattr(driver, "_take_turn", lambda run, seconds: run.advance(rng.integers(1, 50)))
    sliced = run()
    assert sliced.to_dict() == usual.to_dict()
    assert np.array_equal(sliced.matrices, usual.matrices)
    assert run(seed=1).ln_p != usual.ln_p


def test_replicas_ignore_the_number_of_cores(monkeypatch):
    found = []
    for cores in (1, 2, 5):
        monkeypatch.setattr(driver, "_cores", lambda cores=cores: cores)
        found.append(rarematrix.probability("goe", 6, replicas=3).to_dict())
    assert found[0] == found[1] == found[2]
    assert found[0]["replicas"] == 3
