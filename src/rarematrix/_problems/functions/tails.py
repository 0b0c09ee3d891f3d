"""Tails of the gamma and beta laws and their inverses, in logarithms so that none underflows.

SciPy serves down to a probability of exp(FAR). Beyond that, a tail is its leading power over a
continued fraction (DLMF 8.9.1, 8.9.2 and 8.17.22), which is also the slope that Newton's method
needs. All arguments are 1-D arrays of one length.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

Floats = NDArray[np.float64]
Tail = Callable[..., tuple[Floats, Floats]]
"""Maps y and the law's parameters to the logarithm of a far tail, and its derivative in y."""

FAR = -100.0
"""ln of the tail at 14 standard deviations. SciPy's inverses of beta falter much further out."""

LARGE_SHAPE, FAR_FOR_LARGE_SHAPE = 1e5, -10.0
"""For such shapes SciPy cuts the series of gamma's lower tail short, from 4.5 deviations on."""

DEPTH = 12
"""Levels of a continued fraction: beyond FAR, more change no digit."""

NEGLIGIBLE = -40.0
"""ln x below which x vanishes beside 1, so that a lower tail is a pure power."""

NEWTON_STEPS = 200
"""A bound only: about five are taken."""


def _gamma_below(y: Floats, a: Floats) -> tuple[Floats, Floats]:
    """ln P(X < e^y)."""
    x, rest = np.exp(y), a + 2 * DEPTH
    for m in range(DEPTH, 0, -1):
        rest = a + 2 * m - 2 - (a + m - 1) * x / (a + 2 * m - 1 + m * x / rest)
    return a * y - x - special.gammaln(a) - np.log(rest), rest


def _gamma_above(x: Floats, a: Floats) -> tuple[Floats, Floats]:
    """ln P(X > x)."""
    rest = x + 2 * DEPTH + 1 - a
    for m in range(DEPTH, 0, -1):
        rest = x + 2 * m - 1 - a - m * (m - a) / rest
    return a * np.log(x) - x - special.gammaln(a) - np.log(rest), -rest / x


def _beta_below(y: Floats, a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """ln P(logit X < y)."""
    x, rest = special.expit(y), np.ones_like(y)
    for m in range(DEPTH, 0, -1):
        even = m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m))
        odd = (a + m - 1) * (a + b + m - 1) * x / ((a + 2 * m - 2) * (a + 2 * m - 1))
        rest = 1 - odd / (1 + even / rest)
    power = a * special.log_expit(y) + b * special.log_expit(-y) - special.betaln(a, b)
    return power - np.log(a * rest), a * rest


def _far_below(a: Floats) -> Floats:
    return np.where(a > LARGE_SHAPE, FAR_FOR_LARGE_SHAPE, FAR)


def _continued(tail: Tail, start: Floats, log_p: Floats, cut: Any, *parameters: Floats) -> Floats:
    """``start`` holds first guesses. Those with log_p below the cut are solved for anew."""
    far = log_p < cut
    if far.any():
        y, wanted, chosen = start[far], log_p[far], [values[far] for values in parameters]
        for _ in range(NEWTON_STEPS):
            value, slope = tail(y, *chosen)
            y = y + (wanted - value) / slope
            if np.all(np.abs(wanted - value) <= 1e-7 * np.abs(wanted)):
                break
        start[far] = y
    return start


def _log(values: Any) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(values))


def log_gamma_quantile(z: Floats, a: Floats) -> Floats:
    """ln x, where a gamma variable of shape a is below x as often as a normal one is below z."""
    log_p = special.log_ndtr(-np.abs(z))
    p, y = np.exp(np.maximum(log_p, FAR)), np.empty_like(z)
    low, high = z < 0, z >= 0
    y[low] = _log(special.gammaincinv(a[low], p[low]))
    x = special.gammainccinv(a[high], p[high])
    y[high] = _log(_continued(_gamma_above, x, log_p[high], FAR, a[high]))
    power = (special.log_ndtr(z) + special.gammaln(a + 1)) / a
    y = np.where(power < NEGLIGIBLE, power, y)
    return _continued(_gamma_below, y, np.where(low, log_p, 0.0), _far_below(a), a)


def logit_beta_quantile(log_p: Floats, a: Floats, b: Floats) -> Floats:
    """ln(x / (1 - x)), where a beta variable is below x with probability exp(log_p)."""
    p = np.exp(np.maximum(log_p, FAR))
    x = special.betaincinv(a, b, p)
    rest, high = 1 - x, x > 0.99
    rest[high] = special.betainccinv(b[high], a[high], p[high])
    y = _log(x) - _log(rest)
    log_beta, negligible = special.betaln(a, b), NEGLIGIBLE - np.log1p(a + b)
    near_zero = (log_p + np.log(a) + log_beta) / a
    near_one = (_log(1 - p) + np.log(b) + log_beta) / b
    y = np.where(near_zero < negligible, near_zero, np.where(near_one < negligible, -near_one, y))
    return _continued(_beta_below, y, log_p, FAR, a, b)


def _log_tail(plain: Any, tail: Tail, y: Floats, cut: Any, *parameters: Floats) -> Floats:
    result = _log(plain)
    far = (result < cut) & np.isfinite(y)
    if far.any():
        result[far] = tail(y[far], *(values[far] for values in parameters))[0]
    return result


def log_gamma_tails(x: Floats, a: Floats) -> tuple[Floats, Floats]:
    """ln P(X < x) and ln P(X > x) for a gamma variable."""
    return (
        _log_tail(special.gammainc(a, x), _gamma_below, _log(x), _far_below(a), a),
        _log_tail(special.gammaincc(a, x), _gamma_above, x, FAR, a),
    )


def log_beta_tails(x: Floats, a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """ln P(X < x) and ln P(X > x) for a beta variable."""
    y = special.logit(x)
    return (
        _log_tail(special.betainc(a, b, x), _beta_below, y, FAR, a, b),
        _log_tail(special.betaincc(a, b, x), _beta_below, -y, FAR, b, a),
    )
