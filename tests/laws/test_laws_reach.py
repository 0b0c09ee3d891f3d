"""Laws built to fool the chain. With zeros off the diagonal, P(largest < x) = F(x)^N."""

import math

import numpy as np
from comparisons import assert_agrees
from scipy import special, stats

from rarematrix import Ensemble, probability


def run(law, size, **event):
    return probability(Ensemble(law, 0), size, error=0.3, max_steps=10**8, **event)


def test_normal_law_far_from_zero():
    assert_agrees(run(stats.norm(1e9), 3, below=1e9 - 3), 3 * stats.norm.logcdf(-3))


def test_rare_value_far_beyond_a_tail():
    values = np.arange(-100, 41)
    weights = np.exp(-(values**2) / 50)
    weights[0] = 1e-8
    share = weights[values < -31.5].sum() / weights.sum()
    assert_agrees(run({"choice": values, "weights": weights}, 2, below=-31.5), 2 * math.log(share))


def test_rare_island_of_a_continuous_law():
    class Island(stats.rv_continuous):
        def _pdf(self, x):
            return stats.norm.pdf(x) + 1e-7 * stats.norm.pdf(x, 20, 0.01)

    assert_agrees(run(Island(), 3, above=6), math.log(3 * (1e-7 + stats.norm.sf(6))))


def test_heavy_discrete_tail():
    tail = special.zeta(4, 301) / special.zeta(4)
    assert_agrees(run(stats.zipf(4), 2, above=300), math.log(2 * tail))
