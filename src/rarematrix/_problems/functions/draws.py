"""The stand-in for a NumPy Generator, whose draws are functions of given standard normals."""

import math
import operator
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn, Self

import numpy as np
from scipy import special

from rarematrix._inputs import InputError
from rarematrix._problems.functions import counts, quantiles
from rarematrix._problems.functions.arguments import REFEREE, flat, shape_of, shaped
from rarematrix._problems.functions.method_table import LAWS, method_for
from rarematrix._problems.functions.pools import Pool, random_module_frame
from rarematrix._problems.functions.tails import Floats

if TYPE_CHECKING:
    _Generator: Any = object  # NumPy's overloads would have to be repeated for every method.
else:
    _Generator = np.random.Generator

UNDERLYING = np.random.PCG64(0)
"""What NumPy's compiled code would draw from, if it were reached past our methods."""

PYTHONS_NAMES = {
    "gauss": "normal(mu, sigma)",
    "normalvariate": "normal(mu, sigma)",
    "lognormvariate": "lognormal(mu, sigma)",
    "expovariate": "exponential(1 / lambd)",
    "gammavariate": "gamma(alpha, beta)",
    "betavariate": "beta(alpha, beta)",
    "paretovariate": "pareto(alpha) + 1",
    "weibullvariate": "weibull(beta) * alpha",
    "vonmisesvariate": "vonmises(mu, kappa) % (2 * np.pi)",
    "binomialvariate": "binomial(n, p)",
    "randrange": "integers(start, stop)",
    "getrandbits": "integers(2**k)",
    "choices": "choice(items, k, p=chances)",
    "sample": "choice(items, k, replace=False)",
}
"""The functions of Python's module random that rng has under another name."""

DIGIT = 2**32
"""The most values that one normal chooses among: their chances are then right to 1e-6."""

KEYS_PER_ITEM = 1000
"""A choice without replacement ranks the whole population, unless that takes more normals."""

_whole = np.frompyfunc(int, 1, 1)
_NUMBERS = (float, int, np.floating, np.integer)


class MissingMethodError(InputError, AttributeError):
    """Also an AttributeError, so that ``hasattr`` works."""


def _refuse_seed(*_: object) -> NoReturn:
    raise InputError(
        "a seed holds for only some of the draws, so it may be meant to fix a part of the model. "
        "Draw such a part from np.random.default_rng(seed). Otherwise delete the seeding, and "
        "give the seed to rarematrix"
    )


class Draws(_Generator):  # type: ignore[misc]
    """Serves each draw from unused standard normals, by its law's quantile where there is one.

    It is a Generator to ``isinstance``, so ``np.random.default_rng`` and SciPy's ``rvs`` accept
    it, and also a RandomState, so scikit-learn does. Every result is a new array.

    The methods that only pass their parameters to a quantile come from ``method_table``.
    """

    _seeds: tuple[object, ...] = ()

    def __init__(self, normals: Floats | Pool) -> None:
        _Generator.__init__(self, UNDERLYING)
        pool = normals if isinstance(normals, Pool) else Pool(np.asarray(normals, np.float64))
        self._pool = pool
        self._take: Callable[[int], Floats] = pool.take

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

    def _draw_discrete(self, law: Callable[..., Any], size: Any, *parameters: Any) -> Any:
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

    # Laws of one number that need more than a row of the table.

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

    def standard_exponential(
        self, size: Any = None, dtype: Any = np.float64, method: str = "zig", out: Any = None
    ) -> Any:
        return self._fill(quantiles.standard_exponential, size, dtype, out)

    def standard_gamma(
        self, shape: Any, size: Any = None, dtype: Any = np.float64, out: Any = None
    ) -> Any:
        return self._fill(quantiles.standard_gamma, size, dtype, out, shape)

    def logseries(self, p: Any, size: Any = None) -> Any:
        """Geometric, with a chance of (1 - p)^U (Kemp)."""
        shape = getattr(REFEREE.logseries(p, size), "shape", None)
        return self._draw_discrete(counts.geometric, shape, np.subtract(1, p) ** self.random(shape))

    def noncentral_chisquare(self, df: Any, nonc: Any, size: Any = None) -> Any:
        shape = getattr(REFEREE.noncentral_chisquare(df, nonc, size), "shape", None)
        terms = self._draw(counts.poisson, shape, np.divide(nonc, 2))
        return self._draw(quantiles.chisquare, shape, np.add(df, 2 * terms))

    def noncentral_f(self, dfnum: Any, dfden: Any, nonc: Any, size: Any = None) -> Any:
        shape = getattr(REFEREE.noncentral_f(dfnum, dfden, nonc, size), "shape", None)
        numerator = self.noncentral_chisquare(dfnum, nonc, shape)
        ratio = numerator / self._draw(quantiles.chisquare, shape, dfden)
        return shaped(np.asarray(ratio * np.divide(dfden, dfnum)), shape)

    # Laws of vectors.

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
            result[..., k] = self._draw_discrete(
                counts.binomial, left.shape, left, p[..., k] / rest[..., k]
            )
            left -= result[..., k]
        result[..., -1] = left
        return result

    # Picking and ordering.

    def integers(
        self,
        low: Any,
        high: Any = None,
        size: Any = None,
        dtype: Any = np.int64,
        endpoint: bool = False,
    ) -> Any:
        self._pool.discrete = True
        like = REFEREE.integers(low, high, size, dtype, endpoint)
        shape, count = np.shape(like), np.size(like)
        if not count:
            return like
        # Python's integers, for the span may not fit any dtype.
        ends = (0, low) if high is None else (low, high)
        first, last = (flat(np.asarray(_whole(end), object), shape) for end in ends)
        span = last - first + bool(endpoint)
        if np.all(span <= DIGIT) and np.all(abs(first) < counts.LARGEST):
            offsets = counts.index(self._take(count), np.asarray(span, np.float64))
            values = offsets + np.asarray(first, np.int64)
        else:
            digits = counts.index(self._take(3 * count), DIGIT).astype(object).reshape(3, count)
            values = (
                first + ((digits[0] * DIGIT + digits[1]) * DIGIT + digits[2]) * span // DIGIT**3
            )
        if isinstance(like, np.ndarray):
            return values.astype(like.dtype).reshape(shape)
        return type(like)(values[0])

    def choice(
        self,
        a: Any,
        size: Any = None,
        replace: bool = True,
        p: Any = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> Any:
        self._pool.discrete = True
        items, shape = np.asarray(a), shape_of(size)
        count = math.prod(shape or ())
        REFEREE.choice(items, min(count, 1) if replace else size, replace, p, axis)
        length = items.shape[axis] if items.ndim else operator.index(items.item())
        chances = None if p is None else np.asarray(p, np.float64)
        if not replace:
            chosen = self._distinct(length, count, chances)
        elif chances is None:
            chosen = self._indices(length, count)
        else:
            chosen = counts.weighted_index(self._take(count), chances)
        chosen = shaped(chosen, shape)
        if not items.ndim:
            return chosen
        taken = items.take(chosen, axis=axis)
        return taken if shape is None else np.asarray(taken, items.dtype)

    def _indices(self, length: int, count: int) -> Any:
        if length > DIGIT:
            return self.integers(length, size=count)
        return counts.index(self._take(count), length)

    def _distinct(self, length: int, count: int, chances: Floats | None) -> Any:
        """Indices in the order in which they would be drawn one by one, without replacement."""
        if chances is not None:
            # The first to ring among exponential clocks whose rates are the chances.
            with np.errstate(divide="ignore"):
                times = quantiles.log_exponential(-self._take(length)) - np.log(chances)
            return times.argsort(kind="stable")[:count]
        if length <= KEYS_PER_ITEM * count:
            return self._take(length).argsort()[:count]
        # The first steps of Fisher and Yates's shuffle, on a list that is never written out.
        moved: dict[int, int] = {}
        for place, other in enumerate(self.integers(np.arange(count), length).tolist()):
            moved[place], moved[other] = moved.get(other, other), moved.get(place, place)
        return np.array([moved[place] for place in range(count)], np.int64)

    def _order(self, shape: tuple[int, ...], axis: int = 0) -> Any:
        """Ranks of normals: a small move of the chain swaps neighbours in the order."""
        self._pool.discrete = True
        return self._take(math.prod(shape)).reshape(shape).argsort(axis)

    def permutation(self, x: Any, axis: int = 0) -> Any:
        items = np.arange(x) if isinstance(x, int | np.integer) else np.asarray(x)
        length = items.shape[np.lib.array_utils.normalize_axis_index(axis, items.ndim)]
        return items.take(self._order((length,)), axis=axis)

    def shuffle(self, x: Any, axis: int = 0) -> None:
        if isinstance(x, np.ndarray):
            x[...] = x.take(self.permutation(np.size(x, axis)), axis=axis)
            return
        if axis != 0:
            raise NotImplementedError("Axis argument is only supported on ndarray objects")
        for place, item in enumerate([x[k] for k in self._order((len(x),)).tolist()]):
            x[place] = item

    def permuted(self, x: Any, *, axis: int | None = None, out: Any = None) -> Any:
        items = np.array(x)
        result = REFEREE.permuted(items, axis=axis, out=out)
        if axis is None:
            result[...] = self.permutation(items.ravel()).reshape(items.shape)
        else:
            result[...] = np.take_along_axis(items, self._order(items.shape, axis), axis)
        return result

    # What ``np.random`` has and a Generator lacks, so that ``rng.`` can replace ``np.random.``.

    def rand(self, *shape: int) -> Any:
        return self.random(shape or None)

    def randn(self, *shape: int) -> Any:
        return self.standard_normal(shape) if shape else self._take(1).item()

    def random_sample(self, size: Any = None) -> Any:
        return self.random(size)

    ranf = random_sample

    def sample(self, size: Any = None, k: object = None) -> Any:
        if k is not None:
            raise InputError(f"random.sample is rng.{PYTHONS_NAMES['sample']}")
        return self.random(size)

    def randint(self, low: Any, high: Any = None, size: Any = None, dtype: Any = int) -> Any:
        return self.integers(low, high, size, dtype)

    def random_integers(self, low: Any, high: Any = None, size: Any = None) -> Any:
        low, high = (1, low) if high is None else (low, high)
        return self.integers(low, high, size, int, endpoint=True)

    def bytes(self, length: int) -> bytes:
        """networkx runs Python's random on these.

        That takes k bits until they make a number below n, and each retry would shift all later
        draws. So it is given such a number at once, from one normal.
        """
        self._pool.discrete = True
        frame = random_module_frame(sys._getframe(1))
        if frame and frame.f_code.co_name == "_randbelow_with_getrandbits":
            n = frame.f_locals.get("n", 0)
            if 0 < n <= DIGIT:
                number = int(counts.index(self._take(1), n)[0])
                return int(number << (8 * length - n.bit_length())).to_bytes(length, "big")
        return bytes(counts.index(self._take(length), 256).astype(np.uint8))

    # A seed for all draws only made the code repeatable, and is ignored. Any other is refused.

    def seed(self, seed: object = None) -> None:
        if seed is not None and (self._seeds or self._pool.used):
            _refuse_seed()
        if any(each is not None for each in self._seeds):
            _refuse_seed()
        self._seeds += (seed,)

    def default_rng(self, seed: object = None) -> Self:
        if isinstance(seed, type(self)):
            return seed
        self.seed(seed)
        if seed is None:
            return self
        seeded = type(self)(self._pool)
        seeded._seeds, self._take = self._seeds, _refuse_seed
        return seeded

    RandomState = Generator = SeedSequence = default_rng
    MT19937 = PCG64 = PCG64DXSM = Philox = SFC64 = default_rng


def _withhold(name: str) -> None:
    """Hide one of NumPy's own methods, which would draw from outside the chain."""
    setattr(Draws, name, property(lambda self: self.__getattr__(name)))


for _law in LAWS:
    setattr(Draws, _law.quantile.__name__, method_for(_law))

METHODS = sorted(name for name in vars(Draws) if not name.startswith("_"))
for _name in dir(np.random.Generator):
    if not _name.startswith("_") and _name not in METHODS:
        _withhold(_name)
