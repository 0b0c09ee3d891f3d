"""What probing tells of a user's function, and the faults that it refuses."""

# ruff: noqa: NPY002

import functools
import itertools
import math
import random

import numpy as np
import pandas as pd
import pytest
from comparisons import LIMIT
from scipy import linalg, sparse, stats

from rarematrix import InputError, probability
from rarematrix._problems.functions.sampler import AUDIT_PERIOD, MatrixFunction

SHARED = np.random.default_rng(0)


def normals(model, seed=0):
    return np.random.default_rng(seed).standard_normal(model.count)


def square(size, rng):
    return rng.normal(size=(size, size))


def predator_prey(size, rng):
    strength = abs(rng.normal(0, 0.5, (size, size)))
    sign = np.triu(rng.choice([-1, 1], (size, size)), 1)
    return strength * (sign - sign.T) - np.eye(size)


def gue(size, rng):
    g = square(size, rng) + 1j * square(size, rng)
    return g + g.conj().T


def rotated(size, rng):
    q = np.linalg.qr(square(size, rng))[0]
    return q @ np.diag(rng.random(size)) @ q.T


def looped(size, rng, c=0.3):
    a = np.zeros((size, size))
    for i, j in np.ndindex(size, size):
        if rng.random() < c:
            a[i, j] = rng.random() + 1
    return a


def masked(size, rng, c=0.3):
    a, mask = np.zeros((size, size)), rng.random((size, size)) < c
    a[mask] = rng.uniform(1, 2, mask.sum())
    return a


def rejecting(size, rng):
    a = np.zeros((size, size))
    for i, j in np.ndindex(size, size):
        while a[i, j] <= 0:
            a[i, j] = rng.normal()
    return a


def fixed_web(size, rng):
    np.random.seed(3)
    return np.random.random((size, size)) * square(size, rng) + np.random.default_rng(1).random()


def beside(entry):
    return lambda size, rng: linalg.block_diag(square(size - 1, rng), entry(rng))


def tridiagonal(size, rng):
    g = square(size, rng)
    return linalg.hessenberg(g + g.T)


def one_of_three_webs(size, rng):
    return np.random.RandomState(rng.integers(3)).rand(size, size) * square(size, rng)


@pytest.mark.parametrize(
    ("function", "count", "shape", "traits"),
    [
        (square, 16, (4, 4), ""),
        (predator_prey, 32, (4, 4), "has_atoms"),
        (gue, 32, (4, 4), "is_complex hermitian"),
        (rotated, 20, (4, 4), "hermitian"),
        (fixed_web, 16, (4, 4), ""),
        (one_of_three_webs, 17, (4, 4), "has_atoms"),
        (tridiagonal, 16, (4, 4), "hermitian"),
        (lambda n, rng: 1e-30 * rotated(n, rng) - 1e12 * np.eye(n), 20, (4, 4), "hermitian"),
        (beside(lambda rng: -1e12), 9, (4, 4), ""),
        (beside(lambda rng: 1e100 * rng.normal()), 10, (4, 4), ""),
        (lambda n, rng: square(n, rng) - 1e12, 16, (4, 4), ""),
        (
            lambda n, rng: square(n, rng) + np.diag(1e99 * (rng.random(n) < 0.5)),
            20,
            (4, 4),
            "has_atoms",
        ),
        (
            lambda n, rng: np.diag([-1e14, *np.maximum(rng.normal(size=3), 0)]),
            3,
            (4, 4),
            "hermitian has_atoms",
        ),
        (lambda n, rng: np.corrcoef(rng.normal(size=(n, 9))), 36, (4, 4), "hermitian"),
        (lambda n, rng: rng.random((n, 2 * n)), 32, (4, 8), ""),
        (lambda n, rng: rng.random((n, n)) < 1e-6, 16, (4, 4), "has_atoms"),
        (lambda n, rng: np.maximum(square(n, rng), 0), 16, (4, 4), "has_atoms"),
        (lambda n, sigma=2, rng=None: sigma * square(n, rng), 16, (4, 4), ""),
        (lambda n, *, random_state: square(n, random_state), 16, (4, 4), ""),
    ],
)
def test_traits(function, count, shape, traits):
    model = MatrixFunction(function, 4)
    assert (model.count, model.shape) == (count, shape)
    names = ("is_complex", "hermitian", "has_atoms", "varies")
    assert [name for name in names if getattr(model, name)] == traits.split()
    matrix = model.matrix(normals(model))
    assert matrix.dtype == (np.complex128 if model.is_complex else np.float64)
    assert np.array_equal(matrix, matrix.conj().T) or not model.hermitian


def test_huge_fixed_entry_leaves_a_block_its_law():
    """A 2 x 2 matrix is stable if its trace is negative and its determinant positive."""
    result = probability(beside(lambda rng: -1e12), 3, below=0, error=0.07)
    assert result.converged
    assert abs(result.ln_p - math.log(1 / 4)) < LIMIT * result.ln_p_error


@pytest.mark.filterwarnings("ignore:the matrix subclass")
@pytest.mark.parametrize(
    "wrap",
    [np.ndarray.tolist, np.matrix, pd.DataFrame, sparse.csr_array, lambda a: a.astype(object)],
)
def test_kinds_of_matrix(wrap):
    model = MatrixFunction(lambda size, rng: wrap(square(size, rng)), 3)
    matrix = model.matrix(np.arange(9.0))
    assert type(matrix) is np.ndarray
    assert matrix.dtype == np.float64
    assert matrix.tolist() == np.arange(9.0).reshape(3, 3).tolist()


def test_array_that_is_filled_again_is_copied():
    kept = np.empty((2, 2))
    model = MatrixFunction(lambda size, rng: rng.standard_normal(out=kept), 2)
    first = model.matrix(np.ones(4))
    model.matrix(np.zeros(4))
    assert first.all()


@pytest.mark.parametrize(
    ("function", "mean", "variance"),
    [
        (looped, 0.45, 0.7 - 0.45**2),
        (masked, 0.45, 0.7 - 0.45**2),
        (rejecting, math.sqrt(2 / math.pi), 1 - 2 / math.pi),
    ],
)
def test_varying_draws_keep_their_law(function, mean, variance):
    model, count = MatrixFunction(function, 3), 1000
    assert model.varies
    entries = np.array([model.matrix(normals(model, seed)).ravel() for seed in range(count)])
    assert abs(entries.mean() - mean) < LIMIT * math.sqrt(variance / entries.size)
    assert np.abs(np.corrcoef(entries.T) - np.eye(9)).max() < LIMIT / math.sqrt(count)
    assert len(np.unique(entries[entries > 0])) == (entries > 0).sum()


def test_one_normal_moves_one_entry_of_a_loop():
    model = MatrixFunction(looped, 4)
    z = normals(model)
    moved = [model.matrix(np.where(one, -z, z)) != model.matrix(z) for one in np.eye(model.count)]
    assert max(changes.sum() for changes in moved) == 1


@pytest.mark.parametrize("function", [looped, masked])
def test_sparse_model_has_room_for_a_full_matrix(function):
    model = MatrixFunction(functools.partial(function, c=0.001), 12)
    assert model.matrix(np.full(model.count, -9.0)).all()


def test_pool_that_runs_out_is_reported_even_if_the_function_hides_it():
    def forgiving(size, rng):
        try:
            return rejecting(size, rng)
        except ValueError:
            return np.eye(size)

    for function in (rejecting, forgiving):
        model = MatrixFunction(function, 2)
        with pytest.raises(InputError, match=r"number of draws varies.*np\.where"):
            model.matrix(np.full(model.count, -1.0))


def counting(counter):
    return lambda size, rng: square(size, rng) + next(counter)


def seldom(source):
    return lambda size, rng: square(size, rng) + (source() < 1e-9)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda n, rng: np.random.randn(n, n), "Replace 'np.random.' by 'rng.'; that is enough"),
        (lambda n, rng: square(n, rng) + stats.norm.rvs(), "without random_state=rng"),
        (seldom(np.random.random), "from np.random"),
        (seldom(random.random), "the module random.*normal for gauss.*includes the upper end"),
        (seldom(lambda: SHARED.random()), "the generator 'SHARED'"),
        (seldom(lambda: np.random.default_rng().random()), r"that it makes in line \d+"),
        (lambda n, rng: square(n, np.random.default_rng(rng.integers(2**32))), "seeds from rng"),
        (lambda n, rng: np.random.Generator.normal(rng, size=(n, n)), "NumPy's own methods"),
        (counting(itertools.count()), "keeps state"),
        (lambda n, rng, k=itertools.count(): np.diag([rng.normal(), next(k), 1e12]), "keeps state"),  # noqa: B008
        (lambda n, rng: square(n, np.random.default_rng(1)), "draws nothing from rng"),
        (lambda n: np.eye(n), r"takes \(n\), but must take \(size, rng\)"),
        (lambda rng, n: square(n, rng), r"must take \(size, rng\)"),
        (lambda n, rng, c: square(n, rng), "functools.partial"),
        (lambda n, rng: 1 / 0, r"ZeroDivisionError.* in line \d+ of .*test_models_functions"),
        (lambda n, rng: rng.levy(0, 1, (n, n)), "rng.levy is not available.*normal"),
        (lambda n, rng: None, "returned None"),
        (lambda n, rng: [["a"]], "must return a matrix of numbers"),
        (lambda n, rng: [[1, 2], [3]], "must return a matrix of numbers"),
        (lambda n, rng: (square(n, rng), 1), "a tuple"),
        (lambda n, rng: rng.normal(), "returned the number"),
        (lambda n, rng: rng.normal(size=n), r"shape \(3,\)"),
        (lambda n, rng: square(n, rng) * [1, np.nan, 1], r"nan at \[0, 1\]"),
        (lambda n, rng: np.eye(rng.integers(2, 4)), "shape must not vary"),
    ],
)
def test_faults_are_named(function, message):
    with pytest.raises(InputError, match=message):
        MatrixFunction(function, 3)


def reseeded(seed):
    np.random.seed(seed)
    return np.random.normal()


@pytest.mark.parametrize("seeds", [10**4, 2**32])
@pytest.mark.parametrize(
    "part",
    [
        lambda seed: 0.02 * np.random.default_rng(seed).standard_t(5),
        lambda seed: np.random.default_rng(seed).random() < 1e-9,
        lambda seed: stats.bernoulli.rvs(1e-9, random_state=seed),
        lambda seed: random.Random(int(seed)).random() < 1e-9,
        lambda seed: reseeded(seed) > 7,
        lambda seed: 1e-9 * np.random.RandomState(seed).randn(),
        lambda seed: 1e-9 * math.sin(1e3 * int(seed)),
    ],
)
def test_any_part_that_is_seeded_from_rng_is_refused(part, seeds):
    with pytest.raises(InputError, match="seeds from rng"):
        MatrixFunction(lambda n, rng: np.diag([part(rng.integers(seeds)), rng.normal(), -1e12]), 3)


@pytest.mark.parametrize("size", [8, 144])
def test_a_random_frequency_is_no_seed(size):
    def aubry_andre(n, rng):
        potential = np.diag(np.cos(2 * np.pi * rng.random() * np.arange(n)))
        return potential + np.eye(n, k=1) + np.eye(n, k=-1)

    assert MatrixFunction(aubry_andre, size).count == 1


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (np.triu, r"symmetric matrices at first.*at \[0, 1\]"),
        (lambda a: a[:1], "shape must not vary"),
        (lambda a: a * 1j, "complex matrix after real"),
        (lambda a: a * np.inf, "must be finite"),
        (lambda a: a + SHARED.random(), "takes randomness from"),
        (lambda a: a + (np.random.random() < 1e-9), "from np.random"),
    ],
)
def test_faults_that_only_a_rare_matrix_shows(spoil, message):
    def function(size, rng):
        a = np.full((size, size), rng.normal())
        return spoil(a) if a[0, 0] > 50 else a

    model = MatrixFunction(function, 2)
    with pytest.raises(InputError, match=message):
        for _ in range(2 * AUDIT_PERIOD):
            model.matrix(np.array([60.0]))


def test_draws_of_other_code_raise_no_alarm():
    model = MatrixFunction(square, 2)
    for _ in range(3 * AUDIT_PERIOD):
        np.random.random()
        assert model.matrix(np.ones(4)).all()
