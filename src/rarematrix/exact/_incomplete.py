"""The incomplete gamma and beta functions on balls, by series of positive terms.

FLINT's own series alternate, and take minutes at ten thousand degrees of freedom.
"""

from collections.abc import Callable

from flint import arb, ctx


def complete_beta(a: arb, b: arb) -> arb:
    return a.gamma() * b.gamma() / (a + b).gamma()


def lower_gamma(s: arb, a: arb) -> arb:
    """Far above a, FLINT's asymptotic series for the rest is the shorter one."""
    if s > 2 * a + 2 * ctx.prec:
        return a.gamma() - s.gamma_upper(a)
    return _series(s**a * (-s).exp() / a, lambda k: s / (a + k + 1), arb(0))


def lower_beta(s: arb, a: arb, b: arb) -> arb:
    """From the nearer end."""
    if s > 0.5:
        return complete_beta(a, b) - lower_beta(1 - s, b, a)
    return _series(s**a * (1 - s) ** b / a, lambda k: s * (a + b + k) / (a + k + 1), s)


def _series(term: arb, ratio_at: Callable[[int], arb], limit: arb) -> arb:
    """The ratios of its terms move steadily to the limit, so a geometric series bounds the rest."""
    total, k, negligible = arb(0), 0, arb(2) ** -ctx.prec
    while True:
        ratio = ratio_at(k)
        if ratio < 1 and (rest := term / (1 - ratio.max(limit))) < total * negligible:
            return total + rest.union(0)
        total, term, k = total + term, term * ratio, k + 1
