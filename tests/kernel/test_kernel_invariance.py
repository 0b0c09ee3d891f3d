"""Each move, and each mix of them, leaves p(A) w(statistic) invariant.

Independent matrices from that target are made by rejection, with NumPy alone. Each starts a few
cycles of the kernel. No observable may then have changed on average, within a standard error
that is exact because the starts are independent.
"""

import importlib
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from comparisons import draw, symmetric
from scipy import stats

from rarematrix._kernel import BUILDS
from rarematrix._kernel.model import MOVE_NAMES, Moves
from rarematrix._methods.multicanonical import mix
from rarematrix._problems.problem import pose
from rarematrix._problems.questions import Event, Tails

STARTS = 6000
LIMIT = 4.6
"""One of the roughly 2000 comparisons below would pass this by chance once in 100 suites."""

ANY = Tails(1e-3, "both")
QUANTILES = (0.03, 0.15, 0.4, 0.7, 0.93)
WEIGHTS = {"falling": (20, 9, 3, 2, 0.6, 0.3), "uneven": (6, 1, 3, 0.5, 2, 7)}

OWN = {
    "tables": (stats.gamma(2, loc=-1), stats.laplace(scale=0.7), 1),
    "shifted normal": (stats.norm(-1, 0.4), stats.norm(0.5, 1), 1),
    "centred normal": (stats.norm(-1, 0.4), stats.norm(0, 1), 1),
    "normal in a box": (stats.uniform(-1, 3), stats.norm(0, 0.5), 1),
    "diluted table": (stats.t(9), stats.beta(2, 3, loc=-1, scale=3), 0.6),
    "often diagonal": (stats.randint(-1, 0), stats.norm(), 0.3),
    "discrete": (stats.binom(4, 0.3), stats.randint(-1, 2), 1),
}


def population(name, size, rng):
    """The problem, and many matrices from its ensemble."""
    count = 12 * STARTS
    if name in OWN:
        on, off, density = OWN[name]
        block = {"diagonal": on, "off_diagonal": {"scipy": off, "density": density}}
        rest = off.rvs((count, size, size), random_state=rng)
        found = symmetric(
            on.rvs((count, size), random_state=rng), rest * (rng.random(rest.shape) < density)
        )
        return pose(block, size, {}, "largest", ANY), found
    ensemble = "sparse-bernoulli" if name == "two-stage" else name
    gamma = 2 if "sparse" in ensemble else None
    question = Event(-1, 0) if name == "two-stage" else ANY
    problem = pose(ensemble, size, {"gamma": gamma}, "largest", question)
    found = draw(ensemble, size, count, rng, gamma)
    if name == "two-stage":
        return problem, symmetric(-abs(rng.normal(size=(count, size))), found)
    return problem, found


def largest(matrices):
    if np.array_equal(matrices, matrices.mT):
        return np.linalg.eigvalsh(matrices)[:, -1]
    return np.linalg.eigvals(matrices).real.max(axis=1)


@cache
def target(name, size, weighting):
    rng = np.random.default_rng(0)
    problem, matrices = population(name, size, rng)
    values = largest(matrices)
    edges = np.quantile(values, QUANTILES) + 1e-4 * np.arange(1, 6)  # off any atom
    weights = np.array(WEIGHTS[weighting], float)
    kept = rng.random(len(values)) * weights.max() < weights[np.searchsorted(edges, values)]
    return problem.model, edges, np.log(weights), matrices[kept][:STARTS]


def observables(matrices, edges):
    top, diagonal = largest(matrices), matrices.diagonal(0, 1, 2)
    squares = (matrices**2).sum(axis=(1, 2))
    found = [
        top, np.searchsorted(edges, top), top < edges[0], top > edges[-1],
        diagonal.sum(axis=1), (diagonal**2).sum(axis=1), squares - (diagonal**2).sum(axis=1),
        matrices.sum(axis=(1, 2)), np.count_nonzero(matrices, axis=(1, 2)), matrices[:, 0, -1] ** 2,
    ]  # fmt: skip
    if np.array_equal(matrices, matrices.mT):
        values, vectors = np.linalg.eigh(matrices)
        found += [values[:, 0], values[:, -1] - values[:, -min(2, len(values.T))]]
        found.append((vectors[:, :, -1] ** 4).sum(axis=1))
    return np.array(found, float).T


def drift(build, name, size, weighting, moves, cycles=6):
    """The largest change of an observable's mean, in standard errors."""
    model, edges, log_weight, starts = target(name, size, weighting)
    moves = moves(model) if callable(moves) else moves
    kernel = importlib.import_module(f"rarematrix._kernel._{build}")
    chain = kernel.Chain(model, np.random.SFC64(1))
    chain.set_bins(edges, log_weight)
    ends, values, trace = np.empty_like(starts), np.empty(len(starts)), np.empty(cycles)
    for k, start in enumerate(starts):
        chain.place(start)
        chain.run(moves, trace)
        ends[k], values[k] = chain.matrix, chain.value
    if moves.jacobian:
        assert abs(values - largest(ends)).max() < 1e-8, "the chain lost its statistic"
    for place, move in enumerate(MOVE_NAMES):
        assert (chain.accepted[place] > 0) == (moves.counts[place] > 0), move
    changes = observables(ends, edges) - observables(starts, edges)
    errors = changes.std(axis=0, ddof=1) / len(changes) ** 0.5
    return (abs(changes.mean(axis=0)) / np.maximum(errors, 1e-9)).max()


def usual(model):
    return mix.fast_moves(model, True, True)


def affine(model):
    return replace(Moves(affine=10), scale_share=usual(model).scale_share)


SYMMETRIC = ("goe", "uniform", "sparse-fixed", "sparse-bernoulli", "two-stage", *OWN)
CONTINUOUS = tuple(name for name in SYMMETRIC if name != "discrete")
CONGRUENT = ("goe", "uniform", "centred normal", "normal in a box")
MOVES = {
    "independent rows": (Moves(rows=2, row_steps=8, independent_share=1), SYMMETRIC),
    "walking rows": (Moves(rows=2, row_steps=8, independent_share=0), SYMMETRIC),
    "wall": (Moves(wall=1), SYMMETRIC),
    "paper": (Moves(recompute=8), SYMMETRIC),
    "redraw": (Moves(redraw=1), SYMMETRIC),
    "affine": (affine, CONTINUOUS),
    "warp": (Moves(warp=3), CONTINUOUS),
    "congruence": (Moves(congruence=4), CONGRUENT),
    "spike": (Moves(spike=4), ("goe", "shifted normal")),
    "mix": (usual, SYMMETRIC),
}


def weighting_for(move):
    # A wall exists only where the weights fall.
    return "falling" if move == "wall" else "uneven"


@pytest.mark.parametrize("build", BUILDS)
@pytest.mark.parametrize(
    ("name", "move"), sorted((name, move) for move, (_, names) in MOVES.items() for name in names)
)
def test_move_keeps_the_target(build, name, move):
    assert drift(build, name, 4, weighting_for(move), MOVES[move][0]) < LIMIT


@pytest.mark.parametrize("weighting", WEIGHTS)
@pytest.mark.parametrize("name", ["goe", "uniform"])
@pytest.mark.parametrize("size", [1, 2, 3, 9])
def test_mix_keeps_the_target_at_other_sizes(name, size, weighting):
    assert drift(BUILDS[-1], name, size, weighting, usual) < LIMIT


def test_mix_of_the_slower_kernel_keeps_the_target():
    assert drift(BUILDS[-1], "ginibre", 3, "uneven", usual, cycles=2) < LIMIT


@pytest.mark.parametrize(
    ("name", "move"),
    [
        *((name, "affine") for name in ("goe", "uniform", "sparse-fixed", "tables")),
        *((name, "warp") for name in ("uniform", "two-stage", "tables")),
        *((name, "congruence") for name in CONGRUENT),
        ("goe", "spike"),
        ("tables", "walking rows"),
        ("goe", "mix"),
        ("uniform", "mix"),
    ],
)
def test_dropped_jacobian_is_noticed(name, move):
    def broken(model):
        moves = MOVES[move][0]
        return replace(moves(model) if callable(moves) else moves, jacobian=0)

    assert drift(BUILDS[-1], name, 4, "uneven", broken) > LIMIT
