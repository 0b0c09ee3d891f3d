"""Does a move leave p(A) w(statistic) invariant?

Independent states from that target are made by rejection, with NumPy alone. Each starts a few
cycles of the kernel. No observable may then have changed on average, within a standard error
that is exact because the starts are independent.
"""

import numpy as np

from rarematrix._kernel import chain_of
from rarematrix._kernel.moves import MOVE_NAMES

STARTS = 6000
LIMIT = 4.6
"""One of the roughly 5000 comparisons would pass this by chance once in 50 suites."""

QUANTILES = (0.03, 0.15, 0.4, 0.7, 0.93)
WEIGHTS = {"falling": (20, 9, 3, 2, 0.6, 0.3), "uneven": (6, 1, 3, 0.5, 2, 7)}
LOG_STEPS = np.array([-1.2, -0.6, -0.9, -0.2, 0.2, -0.4])


def weighted(states, values, weighting, rng):
    """Edges, ln weights, and states from the target."""
    edges = np.quantile(values, QUANTILES) + 1e-4 * np.arange(1, 6)  # off any atom
    weights = np.array(WEIGHTS[weighting], float)
    kept = rng.random(len(values)) * weights.max() < weights[np.searchsorted(edges, values)]
    return edges, np.log(weights), states[kept][:STARTS]


def moved(build, model, edges, log_weight, starts, moves, cycles):
    """Where each start ends, and the statistic that the chain gives it."""
    chain = chain_of(build)(model, np.random.SFC64(1))
    chain.set_bins(edges, log_weight)
    chain.set_steps(LOG_STEPS)
    ends, values, trace = np.empty_like(starts), np.empty(len(starts)), np.empty(cycles)
    for k, start in enumerate(starts):
        chain.place(start)
        chain.run(moves, trace)
        ends[k], values[k] = chain.matrix, chain.value
    for place, move in enumerate(MOVE_NAMES):
        assert (chain.accepted[place] > 0) == (moves.counts[place] > 0), move
    return ends, values


def largest_drift(changes):
    """The largest mean of a column, in standard errors."""
    errors = changes.std(axis=0, ddof=1) / len(changes) ** 0.5
    return (abs(changes.mean(axis=0)) / np.maximum(errors, 1e-9)).max()
