"""The stand-in for a NumPy Generator, whose draws are functions of given standard normals."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from scipy import special

from rarematrix._inputs import InputError
from rarematrix._problems.functions import counts, quantiles
from rarematrix._problems.functions.arguments import REFEREE, flat, shape_of, shaped
from rarematrix._problems.functions.legacy import PYTHONS_NAMES, Legacy
from rarematrix._problems.functions.pools import Pool
from rarematrix._problems.functions.selections import Selections
from rarematrix._problems.functions.tails import Floats

if TYPE_CHECKING:
    _Generator: Any = object  # NumPy's overloads would have to be repeated for every method.
else:
    _Generator = np.random.Generator

UNDERLYING = np.random.PCG64(0)
"""What NumPy's compiled code would draw from, if it were reached past our methods."""

_NUMBERS = (float, int, np.floating, np.integer)


class MissingMethodError(InputError, AttributeError):
    """Also an AttributeError, so that ``hasattr`` works."""


class Draws(Legacy, _Generator):  # type: ignore[misc]
    """Serves each draw from unused standard normals, by its law's quantile where there is one.

    It is a Generator to ``isinstance``, so ``np.random.default_rng`` and SciPy's ``rvs`` accept
    it, and also a RandomState, so scikit-learn does. Every result is a new array.
    """

    def __init__(self, normals: Floats | Pool) -> None:
        _Generator.__init__(self, UNDERLYING)
        pool = normals if isinstance(normals, Pool) else Pool(np.asarray(normals, np.float64))
        self._pool, self._take = pool, pool.take

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in PYTHONS_NAMES:
            advice = f"write rng.{PYTHONS_NAMES[name]}"
        elif hasattr(np.random, name) or name in ("bit_generator", "spawn"):
            advice = "take every draw from rng itself, and give the seed to rarematrix"
        else:
            advice = f"build the draw from {', '.join(METHODS)}"
        raise MissingMethodError(f"rng.{name} is not available; {advice}")

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """What ``isinstance`` consults after the true type. No class can inherit from both."""
        return np.random.RandomState

    def __index__(self) -> NoReturn:
        """NumPy asks for this when it is given rng as a seed, as in ``RandomState(rng)``."""
        raise InputError(
            "rng is used as a seed or a number, but it is a generator already; draw from rng "
            "itself, which has the methods of both a Generator and a RandomState"
        )

    def __reduce__(self) -> NoReturn:
        raise InputError("rng cannot be copied or sent to another process; draw from rng itself")

    def __repr__(self) -> str:
        return "<rarematrix's stand-in for a NumPy Generator>"

    __str__ = __repr__

    def _draw(self, law: Callable[..., Any], size: Any, *parameters: Any) -> Any:
        """Draws from a law that bears the name of NumPy's method."""
        judge = getattr(REFEREE, law.__name__)
        if all(isinstance(value, _NUMBERS) for value in parameters):
            if parameters:
                judge(*parameters, 0)
            shape, values = shape_of(size), [float(value) for value in parameters]
        else:
            shape = getattr(judge(*parameters, size), "shape", None)
            values = [flat(np.asarray(value, np.float64), shape) for value in parameters]
        return shaped(law(self._take(math.prod(shape or ())), *values), shape)

    def _count(self, law: Callable[..., Any], size: Any, *parameters: Any) -> Any:
        self._pool.discrete = True
        return self._draw(law, size, *parameters)

    def _fill(self, law: Callable[..., Any], size: Any, dtype: Any, out: Any, *rest: Any) -> Any:
        """As ``_draw``, for the methods that take a dtype and an array to fill."""
        if dtype is np.float64 and out is None:
            return self._draw(law, size, *rest)
        result = getattr(REFEREE, law.__name__)(*rest, size=size, dtype=dtype, out=out)
        values = self._draw(law, np.shape(result), *rest)
        if np.dtype(dtype) == np.float32 and law is not quantiles.standard_normal:
            limits = np.finfo(np.float32)
            most = 1 - limits.epsneg if law is quantiles.random else limits.max
            values = np.clip(values, limits.tiny * (values > 0), most)
        if not isinstance(result, np.ndarray):
            return values.astype(dtype).item()
        result[...] = values
        return result

    def standard_normal(self, size: Any = None, dtype: Any = np.float64, out: Any = None) -> Any:
        return self._fill(quantiles.standard_normal, size, dtype, out)

    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        # Single draws in a loop over the entries are common enough for a short cut.
        if size is None and isinstance(loc, _NUMBERS) and isinstance(scale, _NUMBERS) and scale > 0:
            return float(loc) + float(scale) * self._take(1).item()
        return self._draw(quantiles.normal, size, loc, scale)

    def random(self, size: Any = None, dtype: Any = np.float64, out: Any = None) -> Any:
        if size is None and dtype is np.float64 and out is None:
            value = math.erfc(-self._take(1).item() / math.sqrt(2)) / 2
            return min(max(value, quantiles.TINY), quantiles.BELOW_ONE)
        return self._fill(quantiles.random, size, dtype, out)

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        if size is None and isinstance(low, _NUMBERS) and isinstance(high, _NUMBERS):
            start, stop = float(low), float(high)
            if 0 < stop - start < math.inf:
                z = self._take(1).item()
                gap = (stop - start) * max(math.erfc(abs(z) / math.sqrt(2)) / 2, quantiles.TINY)
                return min(start + gap if z < 0 else stop - gap, math.nextafter(stop, start))
        # np.random takes the ends in either order.
        return self._draw(quantiles.uniform, size, np.minimum(low, high), np.maximum(low, high))

    def triangular(self, left: Any, mode: Any, right: Any, size: Any = None) -> Any:
        return self._draw(quantiles.triangular, size, left, mode, right)

    def lognormal(self, mean: Any = 0.0, sigma: Any = 1.0, size: Any = None) -> Any:
        return self._draw(quantiles.lognormal, size, mean, sigma)

    def standard_exponential(
        self, size: Any = None, dtype: Any = np.float64, method: str = "zig", out: Any = None
    ) -> Any:
        return self._fill(quantiles.standard_exponential, size, dtype, out)

    def exponential(self, scale: Any = 1.0, size: Any = None) -> Any:
        return self._draw(quantiles.exponential, size, scale)

    def laplace(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        return self._draw(quantiles.laplace, size, loc, scale)

    def logistic(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        return self._draw(quantiles.logistic, size, loc, scale)

    def gumbel(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        return self._draw(quantiles.gumbel, size, loc, scale)

    def rayleigh(self, scale: Any = 1.0, size: Any = None) -> Any:
        return self._draw(quantiles.rayleigh, size, scale)

    def weibull(self, a: Any, size: Any = None) -> Any:
        return self._draw(quantiles.weibull, size, a)

    def pareto(self, a: Any, size: Any = None) -> Any:
        return self._draw(quantiles.pareto, size, a)

    def power(self, a: Any, size: Any = None) -> Any:
        return self._draw(quantiles.power, size, a)

    def standard_cauchy(self, size: Any = None) -> Any:
        return self._draw(quantiles.standard_cauchy, size)

    def standard_t(self, df: Any, size: Any = None) -> Any:
        return self._draw(quantiles.standard_t, size, df)

    def standard_gamma(
        self, shape: Any, size: Any = None, dtype: Any = np.float64, out: Any = None
    ) -> Any:
        return self._fill(quantiles.standard_gamma, size, dtype, out, shape)

    def gamma(self, shape: Any, scale: Any = 1.0, size: Any = None) -> Any:
        return self._draw(quantiles.gamma, size, shape, scale)

    def chisquare(self, df: Any, size: Any = None) -> Any:
        return self._draw(quantiles.chisquare, size, df)

    def beta(self, a: Any, b: Any, size: Any = None) -> Any:
        return self._draw(quantiles.beta, size, a, b)

    def f(self, dfnum: Any, dfden: Any, size: Any = None) -> Any:
        return self._draw(quantiles.f, size, dfnum, dfden)

    def binomial(self, n: Any, p: Any, size: Any = None) -> Any:
        return self._count(counts.binomial, size, n, p)

    def negative_binomial(self, n: Any, p: Any, size: Any = None) -> Any:
        return self._count(counts.negative_binomial, size, n, p)

    def poisson(self, lam: Any = 1.0, size: Any = None) -> Any:
        return self._count(counts.poisson, size, lam)

    def geometric(self, p: Any, size: Any = None) -> Any:
        return self._count(counts.geometric, size, p)

    def zipf(self, a: Any, size: Any = None) -> Any:
        return self._count(counts.zipf, size, a)

    def hypergeometric(self, ngood: Any, nbad: Any, nsample: Any, size: Any = None) -> Any:
        return self._count(counts.hypergeometric, size, ngood, nbad, nsample)

    def logseries(self, p: Any, size: Any = None) -> Any:
        """Geometric, with a chance of (1 - p)^U (Kemp)."""
        shape = getattr(REFEREE.logseries(p, size), "shape", None)
        return self.geometric(np.subtract(1, p) ** self.random(shape), shape)

    def noncentral_chisquare(self, df: Any, nonc: Any, size: Any = None) -> Any:
        shape = getattr(REFEREE.noncentral_chisquare(df, nonc, size), "shape", None)
        terms = self._draw(counts.poisson, shape, np.divide(nonc, 2))
        return self.chisquare(np.add(df, 2 * terms), shape)

    def noncentral_f(self, dfnum: Any, dfden: Any, nonc: Any, size: Any = None) -> Any:
        shape = getattr(REFEREE.noncentral_f(dfnum, dfden, nonc, size), "shape", None)
        ratio = self.noncentral_chisquare(dfnum, nonc, shape) / self.chisquare(dfden, shape)
        return shaped(np.asarray(ratio * np.divide(dfden, dfnum)), shape)

    def wald(self, mean: Any, scale: Any, size: Any = None) -> Any:
        return self._draw(quantiles.wald, size, mean, scale)

    def vonmises(self, mu: Any, kappa: Any, size: Any = None) -> Any:
        return self._draw(quantiles.vonmises, size, mu, kappa)

    def multivariate_normal(
        self,
        mean: Any,
        cov: Any,
        size: Any = None,
        check_valid: str = "warn",
        tol: float = 1e-8,
        *,
        method: str = "svd",
    ) -> Any:
        # NumPy's code asks its own generator for standard normals, and so gets ours.
        return super().multivariate_normal(mean, cov, size, check_valid, tol, method=method)

    def dirichlet(self, alpha: Any, size: Any = None) -> Any:
        shape = REFEREE.dirichlet(alpha, size).shape
        alphas = flat(np.asarray(alpha, np.float64), shape)
        logs = quantiles.log_gamma(self._take(math.prod(shape)), alphas).reshape(shape)
        return np.maximum(special.softmax(logs, axis=-1), quantiles.TINY * np.isfinite(logs))

    def multinomial(self, n: Any, pvals: Any, size: Any = None) -> Any:
        result = REFEREE.multinomial(n, pvals, size)
        p = np.array(pvals, np.float64)
        # As in NumPy, the last outcome takes whatever chance the others leave.
        # The given one is kept if it agrees, for a difference would lose a tiny chance.
        last = np.maximum(1 - p[..., :-1].sum(axis=-1), 0)
        p[..., -1] = np.where(abs(last - p[..., -1]) > 1e-12, last, p[..., -1])
        rest = np.maximum(p[..., ::-1].cumsum(axis=-1)[..., ::-1], quantiles.TINY)
        left = np.broadcast_to(n, result.shape[:-1]).astype(np.int64)
        for k in range(p.shape[-1] - 1):
            result[..., k] = self.binomial(left, p[..., k] / rest[..., k], left.shape)
            left -= result[..., k]
        result[..., -1] = left
        return result


def _withhold(name: str) -> None:
    """Hide one of NumPy's own methods, which would draw from outside the chain."""
    setattr(Draws, name, property(lambda self: self.__getattr__(name)))


METHODS = sorted(
    name for kind in (Draws, Legacy, Selections) for name in vars(kind) if not name.startswith("_")
)
for _name in dir(np.random.Generator):
    if not _name.startswith("_") and _name not in METHODS:
        _withhold(_name)
