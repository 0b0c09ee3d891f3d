"""The incomplete gamma and beta functions on balls, by series of positive terms.

FLINT's own series alternate, and take minutes at ten thousand degrees of freedom.
"""

from collections.abc import Callable

from flint import arb, ctx


def complete_beta(a: arb, b: arb) -> arb:
    """Euler's B(a, b)."""
    return a.gamma() * b.gamma() / (a + b).gamma()


def lower_gamma(s: arb, a: arb) -> arb:
    """The integral of x^(a - 1) exp(-x) from 0 to s."""
    # Far above a, FLINT's asymptotic series for the integral beyond s is shorter than ours.
    if s > 2 * a + 2 * ctx.prec:
        return a.gamma() - s.gamma_upper(a)
    return _series(s**a * (-s).exp() / a, lambda k: s / (a + k + 1), arb(0))


def lower_beta(s: arb, a: arb, b: arb) -> arb:
    """The integral of x^(a - 1) (1 - x)^(b - 1) from 0 to s."""
    # The series converges like s^k, so it is summed from the nearer end of the interval.
    if s > 0.5:
        return complete_beta(a, b) - lower_beta(1 - s, b, a)
    return _series(s**a * (1 - s) ** b / a, lambda k: s * (a + b + k) / (a + k + 1), s)


def _series(term: arb, ratio_at: Callable[[int], arb], limit: arb) -> arb:
    """The sum of a series, from its first term and the ratio of term k + 1 to term k.

    The ratios move monotonically to ``limit``. So a geometric series bounds the terms that are
    left out, and the ball of the sum is widened by that bound.
    """
    total, k, negligible = arb(0), 0, arb(2) ** -ctx.prec
    while True:
        ratio = ratio_at(k)
        if ratio < 1:
            most_left_out = term / (1 - ratio.max(limit))
            if most_left_out < total * negligible:
                return total + most_left_out.union(0)
        total += term
        term *= ratio
        k += 1
