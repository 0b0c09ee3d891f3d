"""Wishart matrices with a covariance and a mean."""

import json
import math

import numpy as np
import pytest
from comparisons import assert_agrees, counted

import rarematrix
from rarematrix import InputError, probability
from rarematrix._cli import main

REAL = np.array([[2, 0.6, -0.3], [0.6, 1, 0.2], [-0.3, 0.2, 0.5]])
COMPLEX = REAL + 0.25j * np.array([[0, 1, 1], [-1, 0, -1], [-1, 1, 0]])
MEAN = np.array([[1, 0.5], [0, -2], [1.5, 0]])


@pytest.mark.parametrize(
    ("name", "covariance", "samples", "share"),
    [("wishart", REAL, 4, 1 / 2), ("wishart-complex", COMPLEX, 3, 1)],
)
def test_smallest_eigenvalue_is_exponential(name, covariance, samples, share):
    result = probability(
        name, covariance=covariance, samples=samples, statistic="smallest", above=2, error=0.15
    )
    assert_agrees(result, -2 * share * np.trace(np.linalg.inv(covariance)).real)
    assert np.linalg.eigvalsh(result.matrices).min() > 2


@pytest.mark.parametrize(("statistic", "above"), [("largest", 24), ("trace", 26), ("ipr", 0.8)])
def test_complex_mean_and_covariance_agree_with_counting(statistic, above):
    mean = MEAN * np.array([[1], [1j], [-1j]])
    g = np.random.default_rng(0).standard_normal((20_000, 3, 4)).view(complex) / 2**0.5
    x = mean + np.linalg.cholesky(COMPLEX) @ g
    values, vectors = np.linalg.eigh(x @ x.mT.conj())
    found = {
        "largest": values[:, -1],
        "trace": values.sum(axis=1),
        "ipr": (abs(vectors[..., -1]) ** 4).sum(axis=1),
    }
    result = probability(
        "wishart-complex", covariance=COMPLEX, mean=mean, statistic=statistic, above=above
    )
    assert_agrees(result, *counted(found[statistic] > above))


def test_directions_without_noise_bound_the_eigenvalues():
    def ln_p(statistic, **given):
        return probability("wishart", covariance=flat, statistic=statistic, **given).ln_p

    flat = np.outer([1, 2, 2], [1, 2, 2]) / 7
    assert ln_p("largest:2", above=0) == ln_p("condition", below=1e12) == -math.inf
    quiet = np.outer([2, -1, 0], [1, 1, 1])
    assert ln_p("largest", mean=quiet, below=14.99) == -math.inf
    assert ln_p("largest:2", mean=quiet, above=15.01) == -math.inf
    assert ln_p("smallest", mean=quiet, above=0) == -math.inf
    assert -5 < ln_p("largest:2", mean=quiet, above=5, error=0.3) < 0
    assert not rarematrix.density("wishart", covariance=flat, statistic="smallest").converged


def test_variables_in_very_different_units_keep_their_noise():
    covariance = REAL * np.outer([1, 1e-9, 1], [1, 1e-9, 1])
    result = probability(
        "wishart", covariance=covariance, samples=4, statistic="smallest", above=4e-18
    )
    assert_agrees(result, -2 * np.linalg.inv(REAL)[1, 1])


@pytest.mark.parametrize("covariance", [1 + np.eye(3), 3 * np.eye(3) - 1])
def test_checkpoint_serves_a_covariance_that_differs_in_its_last_bits(covariance):
    noise = np.random.default_rng(0).normal(size=(3, 3, 3))
    given = {"mean": MEAN, "above": 50, "error": 0.3, "checkpoint": "run.npz"}
    first = probability("wishart", covariance=covariance, **given)
    for each in noise + noise.mT:
        again = probability("wishart", covariance=covariance * (1 + 2e-16 * each), **given)
        np.testing.assert_allclose(again.matrices, first.matrices, atol=1e-9)


def test_files_and_flags_give_the_same_run_and_record_it(capsys):
    np.savetxt("covariance.csv", COMPLEX, delimiter=",")
    np.save("mean.npy", MEAN)
    flags = "--covariance covariance.csv --mean mean.npy --above 20 --error 0.3 --save run.npz"
    assert main(["probability", "wishart-complex", *flags.split(), "--json"]) == 0
    row, given = json.loads(capsys.readouterr().out), {"mean": MEAN, "above": 20, "error": 0.3}
    result = probability("wishart-complex", covariance=COMPLEX, **given)
    assert (row["size"], row["samples"], row["ln_p"]) == (3, 2, result.ln_p)
    assert rarematrix.load("run.npz").parameters == result.parameters
    assert "covariance = '3 x 3" in str(result)
    other = probability("wishart-complex", covariance=COMPLEX.conj(), seed=1, **given)
    with pytest.raises(InputError, match="differ in parameters"):
        rarematrix.merge([result, other])


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"covariance": REAL + np.tri(3)}, r"must be symmetric.*make them equal$"),
        ({"covariance": [[1, 2], [2, 1]]}, "not positive semidefinite.*eigenvalue -1"),
        ({"covariance": np.diag([1, -1e-30])}, "not positive semidefinite.*row 2"),
        ({"covariance": [[1, 1e-30], [1e-30, 0]]}, "not positive semidefinite"),
        ({"covariance": np.zeros((2, 2))}, "not random"),
        ({"covariance": MEAN}, "not square"),
        ({"covariance": COMPLEX}, "choose the ensemble wishart-complex"),
        ({"covariance": REAL, "size": 4}, "which has 3 rows"),
        ({"covariance": REAL, "samples": 3.5}, "whole number"),
        ({"covariance": REAL, "kernel": "spectrum"}, "with a covariance or a mean"),
        ({"covariance": REAL, "mean": MEAN.T}, "2 rows, but the covariance has 3"),
        ({"mean": MEAN, "aspect": 1}, "2 columns, but M is 3"),
        ({"mean": "nowhere.csv"}, "cannot read"),
        ({"ensemble": "goe", "size": 3, "mean": MEAN}, "does not apply to goe"),
    ],
)
def test_bad_matrix_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        probability(**{"ensemble": "wishart", "above": 5} | given)
