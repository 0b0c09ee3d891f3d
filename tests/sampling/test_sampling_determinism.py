"""One seed gives one result."""

import numpy as np
import pytest

import rarematrix
from rarematrix import _cores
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
        monkeypatch.setattr(_cores, "granted", lambda cores=cores: cores)
        found.append(rarematrix.probability("goe", 6, replicas=3).to_dict())
    assert found[0] == found[1] == found[2]
    assert found[0]["replicas"] == 3


@pytest.mark.parametrize(
    "make", [np.random.default_rng, np.random.SeedSequence, np.random.PCG64, np.random.RandomState]
)
def test_numpys_kinds_of_seed_give_a_number_that_repeats_the_run(make):
    first, same, other = (rarematrix.probability("goe", 4, seed=make(k)) for k in (1, 1, 2))
    assert first.seed == same.seed != other.seed
    assert rarematrix.probability("goe", 4, seed=first.seed).to_dict() == first.to_dict()


def test_no_seed_gives_a_new_one_unless_a_checkpoint_has_one(tmp_path):
    first, resumed, other = (
        rarematrix.probability("goe", 4, seed=None, checkpoint=tmp_path / name) for name in "aab"
    )
    assert first.seed == resumed.seed != other.seed
    assert rarematrix.probability("goe", 4, seed=first.seed).to_dict() == first.to_dict()
