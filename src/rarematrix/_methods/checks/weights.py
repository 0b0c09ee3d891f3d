"""Ways in which populations that agree can still be wrong."""

import math

import numpy as np

from rarematrix._methods.base import Outcome
from rarematrix._methods.checks.omissions import NEGLIGIBLE
from rarematrix._methods.populations import Populations
from rarematrix._problems.problem import Problem

WIDEST_SCATTER = 0.75
"""Of one population's ln P. Beyond it, a few dozen of them understate the variance of P."""
JUDGED = 16
"""With fewer populations, only grossly uneven weights are held against them."""
FEWEST_EFFECTIVE = 5
"""Matrices that must carry the weight at every stage of a typical population."""
SHORTFALL = 4.0
"""Standard errors by which an estimate may fall short of what it is compared with."""
LARGEST_LN_RATIO = 100
"""Of a bound to the estimate. The limit only spares an overflow."""


def unsound_populations(problem: Problem, found: Outcome) -> str:
    return doubt(found.estimate) if isinstance(found.estimate, Populations) else ""


def doubt(found: Populations) -> str:
    """A method may ask this as it goes, to start again with better populations."""
    if len(found.counts) < JUDGED:
        return uneven(found)
    return uneven(found) or depends_on_count(found) or lacks_known_kind(found)


def uneven(found: Populations) -> str:
    """Whether a few members, or a few populations, carry the whole estimate."""
    ln_p = found.ln_p[:, -1] - found.ln_mean[-1]
    # A population that carries much of the estimate counts for that much.
    shares = found.counts * np.exp(ln_p)
    effective = shares.sum() / (shares / np.maximum(found.effective, 1)).sum()
    if effective < FEWEST_EFFECTIVE:
        return f"the weights are too uneven: at one size, {effective:.0f} matrices carry them"
    if ln_p.min() == -np.inf:
        return "the weights are too uneven: a population died out"
    scatter = math.sqrt(np.mean(ln_p**2 * found.counts) / found.counts.min())
    if scatter > WIDEST_SCATTER * math.sqrt(max(JUDGED / len(ln_p), 1)):
        return f"the weights are too uneven: ln P scatters by {scatter:.1f} between populations"
    return ""


def depends_on_count(found: Populations) -> str:
    """Small populations seldom meet what is rare at middle sizes, and so tend to fall short."""
    large = found.counts > np.median(found.counts)
    if not large.any():
        return ""
    p, counts = np.exp(found.ln_p[:, -1] - found.ln_mean[-1]), found.counts
    means = [np.average(p[part], weights=counts[part]) for part in (~large, large)]
    variance = counts @ (p - np.where(large, means[1], means[0])) ** 2 / (len(p) - 2)
    error = math.sqrt(variance * (1 / counts[large].sum() + 1 / counts[~large].sum()))
    if means[1] - means[0] > SHORTFALL * error + 2 / counts.sum():
        return f"P depends on the population: large ones give {means[1] / means[0]:.3g} times more"
    return ""


def lacks_known_kind(found: Populations) -> str:
    """A kind of matrix whose ln P has a known lower bound must have its share of the estimate."""
    ln_p, error = found.answer
    for kind, (ln_due, shares) in found.known.items():
        parts = shares * np.exp(found.ln_p[:, -1] - found.ln_mean[-1])
        seen = np.average(parts, weights=found.counts)
        spread = math.sqrt(np.average((parts - seen) ** 2, weights=found.counts) / (len(parts) - 1))
        due = math.exp(min(ln_due - ln_p, LARGEST_LN_RATIO))
        if due - seen > NEGLIGIBLE * error + SHORTFALL * spread:
            return missed_kind(kind, ln_due)
    return ""


def missed_kind(kind: str, ln_due: float) -> str:
    return f"{kind} matrices were missed: they alone give ln P > {ln_due:.1f}"
