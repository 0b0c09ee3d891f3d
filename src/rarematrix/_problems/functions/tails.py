"""Tails of the gamma and beta laws and their inverses, in logarithms so that none underflows.

SciPy's functions serve down to a probability of exp(FAR). Beyond that, a tail is its leading power
divided by a continued fraction (DLMF 8.9.1, 8.9.2 and 8.17.22). The same fraction gives the slope
of the tail's logarithm, so Newton's method inverts it. All arguments are 1-D arrays of one length.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

Floats = NDArray[np.float64]
FarTail = Callable[..., tuple[Floats, Floats]]
"""Maps y and the law's parameters to the logarithm of a far tail, and its derivative in y."""

FAR = -100.0
"""ln of the tail at 14 standard deviations. SciPy's inverses of beta falter much further out."""

LARGE_SHAPE, FAR_FOR_LARGE_SHAPE = 1e5, -10.0
"""For a gamma law of a larger shape, SciPy cuts the series of the lower tail short from 4.5
standard deviations on. So the continued fraction takes over earlier, at this ln of the tail."""

FRACTION_LEVELS = 12
"""Levels of a continued fraction. Beyond FAR, more of them change no digit."""

NEGLIGIBLE = -40.0
"""ln x below which x vanishes beside 1, so that a lower tail is a pure power."""

NEAR_ONE = 0.99
"""Above this x, the subtraction 1 - x loses over two digits, so 1 - x is found directly."""

NEWTON_STEPS = 200
"""A bound only: about five are taken."""

NEWTON_TOLERANCE = 1e-7
"""Newton's method takes its last step from this relative error, which that step about squares."""


def _gamma_below(y: Floats, a: Floats) -> tuple[Floats, Floats]:
    """ln P(X < e^y) for a gamma variable of shape a, and its derivative in y."""
    x, fraction = np.exp(y), a + 2 * FRACTION_LEVELS
    for m in range(FRACTION_LEVELS, 0, -1):
        fraction = a + 2 * m - 2 - (a + m - 1) * x / (a + 2 * m - 1 + m * x / fraction)
    return a * y - x - special.gammaln(a) - np.log(fraction), fraction


def _gamma_above(x: Floats, a: Floats) -> tuple[Floats, Floats]:
    """ln P(X > x) for a gamma variable of shape a, and its derivative in x."""
    fraction = x + 2 * FRACTION_LEVELS + 1 - a
    for m in range(FRACTION_LEVELS, 0, -1):
        fraction = x + 2 * m - 1 - a - m * (m - a) / fraction
    return a * np.log(x) - x - special.gammaln(a) - np.log(fraction), -fraction / x


def _beta_below(y: Floats, a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """ln P(logit X < y) for a beta(a, b) variable, and its derivative in y."""
    x, fraction = special.expit(y), np.ones_like(y)
    for m in range(FRACTION_LEVELS, 0, -1):
        even = m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m))
        odd = (a + m - 1) * (a + b + m - 1) * x / ((a + 2 * m - 2) * (a + 2 * m - 1))
        fraction = 1 - odd / (1 + even / fraction)
    log_power = a * special.log_expit(y) + b * special.log_expit(-y) - special.betaln(a, b)
    return log_power - np.log(a * fraction), a * fraction


def _far_for_gamma_below(a: Floats) -> Floats:
    """ln of the lower tail of a gamma law at which the continued fraction takes over."""
    return np.where(a > LARGE_SHAPE, FAR_FOR_LARGE_SHAPE, FAR)


def _solved_where_far(
    tail: FarTail, quantiles: Floats, log_p: Floats, log_far: Any, *parameters: Floats
) -> Floats:
    """Correct, in place, the quantiles whose log_p is below ``log_far``, and return them all.

    Newton's method solves tail(y) = log_p for those, starting from the values that they have.
    """
    far = log_p < log_far
    if far.any():
        y, wanted = quantiles[far], log_p[far]
        far_parameters = [values[far] for values in parameters]
        for _ in range(NEWTON_STEPS):
            value, slope = tail(y, *far_parameters)
            y = y + (wanted - value) / slope
            if np.all(np.abs(wanted - value) <= NEWTON_TOLERANCE * np.abs(wanted)):
                break
        quantiles[far] = y
    return quantiles


def _log(values: Any) -> Floats:
    """The logarithm, with no warning at zero."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(values))


def log_gamma_quantile(z: Floats, a: Floats) -> Floats:
    """ln x, where a gamma variable of shape a is below x as often as a normal one is below z."""
    log_p = special.log_ndtr(-np.abs(z))  # The smaller of the two tails.
    p, y = np.exp(np.maximum(log_p, FAR)), np.empty_like(z)
    lower, upper = z < 0, z >= 0
    y[lower] = _log(special.gammaincinv(a[lower], p[lower]))
    x = special.gammainccinv(a[upper], p[upper])
    y[upper] = _log(_solved_where_far(_gamma_above, x, log_p[upper], FAR, a[upper]))
    # Near zero, where SciPy's x may underflow, P(X < x) = x^a / Gamma(a + 1).
    near_zero = (special.log_ndtr(z) + special.gammaln(a + 1)) / a
    y = np.where(near_zero < NEGLIGIBLE, near_zero, y)
    log_p_lower = np.where(lower, log_p, 0.0)  # Zero is never far, so the upper ones stay.
    return _solved_where_far(_gamma_below, y, log_p_lower, _far_for_gamma_below(a), a)


def logit_beta_quantile(log_p: Floats, a: Floats, b: Floats) -> Floats:
    """ln(x / (1 - x)), where a beta(a, b) variable is below x with probability exp(log_p)."""
    p = np.exp(np.maximum(log_p, FAR))
    x = special.betaincinv(a, b, p)
    complement, high = 1 - x, x > NEAR_ONE
    complement[high] = special.betainccinv(b[high], a[high], p[high])  # 1 - X is beta(b, a).
    y = _log(x) - _log(complement)
    # At the ends, where SciPy's values may underflow, the tails are pure powers:
    # P(X < x) = x^a / (a B(a, b)) near 0, and P(X > x) = (1 - x)^b / (b B(a, b)) near 1.
    log_beta, negligible = special.betaln(a, b), NEGLIGIBLE - np.log1p(a + b)
    log_x = (log_p + np.log(a) + log_beta) / a
    log_complement = (_log(1 - p) + np.log(b) + log_beta) / b
    y = np.where(log_complement < negligible, -log_complement, y)
    y = np.where(log_x < negligible, log_x, y)
    return _solved_where_far(_beta_below, y, log_p, FAR, a, b)


def _log_tail(scipys: Any, tail: FarTail, y: Floats, log_far: Any, *parameters: Floats) -> Floats:
    """ln of SciPy's values of a tail, with those below ``log_far`` replaced by ``tail(y)``."""
    result = _log(scipys)
    far = (result < log_far) & np.isfinite(y)
    if far.any():
        result[far] = tail(y[far], *(values[far] for values in parameters))[0]
    return result


def log_gamma_tails(x: Floats, a: Floats) -> tuple[Floats, Floats]:
    """ln P(X < x) and ln P(X > x) for a gamma variable."""
    return (
        _log_tail(special.gammainc(a, x), _gamma_below, _log(x), _far_for_gamma_below(a), a),
        _log_tail(special.gammaincc(a, x), _gamma_above, x, FAR, a),
    )


def log_beta_tails(x: Floats, a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """ln P(X < x) and ln P(X > x) for a beta variable."""
    y = special.logit(x)
    return (
        _log_tail(special.betainc(a, b, x), _beta_below, y, FAR, a, b),
        _log_tail(special.betaincc(a, b, x), _beta_below, -y, FAR, b, a),
    )
