"""Continuous laws as increasing functions of a standard normal z.

Each takes a 1-D array z and NumPy's parameters, as numbers or as arrays like z, and returns a
new array. A value that no float can hold becomes the nearest one inside the law's support.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from rarematrix._problems.functions import tails
from rarematrix._problems.functions.tails import Floats

Parameter = float | Floats

TINY = 1e-300
"""Stands for a positive value that would underflow. Its reciprocal is still finite."""

LOG_HUGE = -math.log(TINY)
BELOW_ONE = math.nextafter(1.0, 0.0)

TABLE_REACH = 40
"""Tables cover |z| below this, which is a probability of 1e-349."""

TABLE_DENSITY = 64
"""Nodes for each unit of z. A cubic spline is then good to about 1e-10."""

TABLE_ERROR = 1e-8
"""Largest relative error of a tabulated quantile. A law that bends too sharply gets no table."""

TABLE_DRAWS = 32
"""Fewest draws that use a table: a loop of single draws often changes the parameters each time."""

BISECTIONS = 44
"""Halvings for a quantile that has no formula, which leave about 1e-13."""

_GAUSS = np.polynomial.legendre.leggauss(32)


@lru_cache(maxsize=128)
def _table(curve: Callable[..., Floats], *parameters: float) -> Floats | None:
    """The coefficients of a spline through the curve, in units of the nodes' spacing."""
    nodes = np.arange(2 * TABLE_REACH * TABLE_DENSITY + 1)
    values = curve(*np.broadcast_arrays(nodes / TABLE_DENSITY - TABLE_REACH, *parameters))
    # A spline's error is at most 5/384 of the fourth difference.
    if not np.abs(np.diff(values, 4)).max() * 5 / 384 < TABLE_ERROR:
        return None
    return np.ascontiguousarray(CubicSpline(nodes, values).c.T)


def _tabulated(curve: Callable[..., Floats], z: Floats, *parameters: Any) -> Any:
    """A costly curve at z. Whether a table serves depends on the arguments alone."""
    if (
        z.size >= TABLE_DRAWS
        and all(isinstance(value, float) for value in parameters)
        and (table := _table(curve, *parameters)) is not None
        and np.abs(z).max() < TABLE_REACH - 1
    ):
        position = (z + TABLE_REACH) * TABLE_DENSITY
        node = position.astype(np.intp)
        t, c = position - node, table.take(node, axis=0).T
        return ((c[0] * t + c[1]) * t + c[2]) * t + c[3]
    return curve(z, *(np.full(z.shape, value) for value in parameters))


def _exp(y: Any) -> Any:
    return np.exp(np.minimum(np.maximum(y, -LOG_HUGE), LOG_HUGE))


def _inside_unit(x: Any) -> Any:
    return np.minimum(np.maximum(x, TINY), BELOW_ONE)


def _logit_beta(z: Floats, a: Floats, b: Floats) -> Any:
    low, log_p = z < 0, special.log_ndtr(-np.abs(z))
    y = tails.logit_beta_quantile(log_p, np.where(low, a, b), np.where(low, b, a))
    return np.where(low, y, -y)


def _asinh_t(z: Floats, df: Floats) -> Any:
    """df / (df + t^2) has the law beta(df / 2, 1 / 2)."""
    log_p = np.minimum(special.log_ndtr(-np.abs(z)) + math.log(2), 0.0)
    log_t = (np.log(df) - tails.logit_beta_quantile(log_p, df / 2, np.full_like(df, 0.5))) / 2
    return np.sign(z) * (np.arcsinh(_exp(log_t)) + np.maximum(log_t - LOG_HUGE, 0.0))


def log_exponential(z: Floats) -> Any:
    """ln of a standard exponential variable, which near zero equals its distribution function."""
    direct = np.log(standard_exponential(z))
    return np.where(direct < tails.NEGLIGIBLE, special.log_ndtr(z), direct)


def log_gamma(z: Floats, shape: Parameter) -> Any:
    """ln of a standard gamma variable; minus infinity for a shape of zero."""
    if isinstance(shape, float) and shape > 0:
        return _tabulated(tails.log_gamma_quantile, z, shape)
    positive = np.not_equal(shape, 0)
    y = _tabulated(tails.log_gamma_quantile, z, np.where(positive, shape, 1.0))
    return np.where(positive, y, -np.inf)


def standard_normal(z: Floats) -> Any:
    return z.copy()


def normal(z: Floats, loc: Parameter, scale: Parameter) -> Any:
    return loc + scale * z


def lognormal(z: Floats, mean: Parameter, sigma: Parameter) -> Any:
    return _exp(mean + sigma * z)


def random(z: Floats) -> Any:
    return _inside_unit(special.ndtr(z))


def uniform(z: Floats, low: Parameter, high: Parameter) -> Any:
    # Measured from the nearer end, which keeps the digits where that end is zero.
    gap = (high - low) * np.maximum(special.ndtr(-np.abs(z)), TINY)
    return np.minimum(np.where(z < 0, low + gap, high - gap), np.nextafter(high, low))


def triangular(z: Floats, left: Parameter, mode: Parameter, right: Parameter) -> Any:
    below, above, width = special.ndtr(z), special.ndtr(-z), right - left
    rising = left + np.sqrt(np.maximum(below, TINY) * width * (mode - left))
    falling = right - np.sqrt(np.maximum(above, TINY) * width * (right - mode))
    return np.where(below * (right - mode) < above * (mode - left), rising, falling)


def standard_exponential(z: Floats) -> Any:
    return np.maximum(-special.log_ndtr(-z), TINY)


def exponential(z: Floats, scale: Parameter) -> Any:
    return scale * standard_exponential(z)


def laplace(z: Floats, loc: Parameter, scale: Parameter) -> Any:
    return loc + scale * np.copysign(special.log_ndtr(-np.abs(z)) + math.log(2), z)


def logistic(z: Floats, loc: Parameter, scale: Parameter) -> Any:
    return loc + scale * (special.log_ndtr(z) - special.log_ndtr(-z))


def gumbel(z: Floats, loc: Parameter, scale: Parameter) -> Any:
    return loc - scale * log_exponential(-z)


def rayleigh(z: Floats, scale: Parameter) -> Any:
    return scale * math.sqrt(2) * _exp(log_exponential(z) / 2)


def weibull(z: Floats, a: Parameter) -> Any:
    return _exp(log_exponential(z) / np.maximum(a, TINY)) * (a > 0)


def pareto(z: Floats, a: Parameter) -> Any:
    return np.expm1(np.minimum(standard_exponential(z) / a, LOG_HUGE))


def power(z: Floats, a: Parameter) -> Any:
    return _inside_unit(np.exp(special.log_ndtr(z) / a))


def standard_cauchy(z: Floats) -> Any:
    return np.sign(z) / np.tan(np.pi * np.maximum(special.ndtr(-np.abs(z)), TINY))


def standard_t(z: Floats, df: Parameter) -> Any:
    # Beyond 1e12 degrees of freedom the law is normal to nine digits.
    y = _tabulated(_asinh_t, z, np.minimum(df, 1e12))
    return np.sinh(np.minimum(np.maximum(y, -LOG_HUGE), LOG_HUGE))


def standard_gamma(z: Floats, shape: Parameter) -> Any:
    return _exp(log_gamma(z, shape)) * (shape != 0)


def gamma(z: Floats, shape: Parameter, scale: Parameter) -> Any:
    return scale * standard_gamma(z, shape)


def chisquare(z: Floats, df: Parameter) -> Any:
    return 2 * standard_gamma(z, df / 2)


def beta(z: Floats, a: Parameter, b: Parameter) -> Any:
    return _inside_unit(special.expit(_tabulated(_logit_beta, z, a, b)))


def _bisected(is_below: Callable[[Floats], Any], low: Any, high: Any) -> Any:
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        below = is_below(middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


def wald(z: Floats, mean: Parameter, scale: Parameter) -> Any:
    """With x = mean e^(2 y), and a, b = 2 sqrt(scale / mean) (sinh y, cosh y), the tail below
    (above) x is e^(-a^2 / 2) [erfcx(-(+)a / sqrt 2) +(-) erfcx(b / sqrt 2)] / 2.
    """
    root, side = np.sqrt(2 * scale / mean), np.where(z < 0, -1, 1)
    log_p = special.log_ndtr(-np.abs(z))

    def is_below(y: Floats) -> Any:
        a, b = root * np.sinh(y), root * np.cosh(y)
        with np.errstate(divide="ignore", invalid="ignore"):
            tail = np.log((special.erfcx(side * a) - side * special.erfcx(b)) / 2) - a**2
        return (tail > log_p) == (side > 0)

    # The first term alone, which is a normal tail in a, brackets the quantile.
    ends = np.arcsinh(np.array([np.minimum(z, 0) - 2, z]) / (math.sqrt(2) * root))
    return mean * np.exp(2 * _bisected(is_below, *ends))


def vonmises(z: Floats, mu: Parameter, kappa: Parameter) -> Any:
    """Each tail is integrated by Gauss's rule, over the stretch in which it falls by e^-40."""
    nodes, weights = _GAUSS
    k = np.maximum(kappa, TINY) + np.zeros_like(z)
    log_p = special.log_ndtr(-np.abs(z)) + np.log(2 * np.pi * special.i0e(k))

    def is_below(angle: Floats) -> Any:
        height = np.sin(angle / 2) ** 2
        half = np.arcsin(np.sqrt(np.minimum(height + 20 / k, 1))) - angle / 2
        rises = np.sin((angle + np.outer(nodes + 1, half)) / 2) ** 2 - height
        mass = np.maximum(half * (weights @ np.exp(-2 * k * rises)), TINY)
        return np.log(mass) - 2 * k * height > log_p

    angle = np.copysign(_bisected(is_below, np.zeros_like(z), np.pi), z)
    return (mu + angle + np.pi) % (2 * np.pi) - np.pi


def f(z: Floats, dfnum: Parameter, dfden: Parameter) -> Any:
    return _exp(_tabulated(_logit_beta, z, dfnum / 2, dfden / 2) + np.log(dfden / dfnum))
