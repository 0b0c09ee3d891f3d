"""A lower bound on the upper tail of lambda_1, from matrices with one large entry.

With heavy tails these can outweigh all others, and yet lie far from the way that a chain takes.
The bound only checks a finished run.
"""

import math

import numpy as np
from scipy.special import log_ndtr, logsumexp

from rarematrix._kernel.model import Kind, Law, Model, ln_segment_masses


def ln_lower_bound(model: Model, x: float) -> float:
    """ln of a bound on P(lambda_1 > x), for a symmetric matrix with independent entries.

    lambda_1 is at least a_ii, and at least min(a_ii, a_jj) + |a_ij|.
    """
    diagonal, off = model.diagonal, model.off_diagonal
    on_diagonal = _ln_any(model.rows, _ln_above(diagonal, x))
    if model.rows == 1:
        return on_diagonal
    low = diagonal.centre - diagonal.scale - 1e-9 * (abs(diagonal.centre) + off.scale)
    needed = max(x - low, 0)
    large = np.logaddexp(_ln_above(off, needed), _ln_above(off.negated(), needed))
    pairs = model.entries - model.rows
    return max(on_diagonal, _ln_any(pairs, float(large)) + 2 * _ln_above(diagonal, low))


def _ln_any(count: int, ln_p: float) -> float:
    """1 - (1 - p)^n is at least np / (1 + np)."""
    return -float(np.logaddexp(0, -math.log(count) - ln_p))


def _ln_above(law: Law, x: float) -> float:
    """ln P(entry > x), without an atom at zero and a table's segment around x: never too large."""
    with np.errstate(divide="ignore"):
        if law.kind == Kind.NORMAL:
            found = log_ndtr((law.centre - x) / law.scale)
        elif law.kind == Kind.UNIFORM:
            found = np.log(np.clip((law.upper - x) / (law.upper - law.lower), 0, 1))
        else:
            starts, masses = law.nodes, law.log_density
            if law.kind == Kind.TABLE:
                starts, masses = starts[:-1], ln_segment_masses(starts, masses)
            found = logsumexp(np.where(starts > x, masses, -np.inf)) - logsumexp(masses)
    return float(found) + math.log(law.density)
