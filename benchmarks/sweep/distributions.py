"""Statistics of small matrices whose whole distribution is known exactly."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import blocks
import numpy as np
from scipy import integrate, optimize, stats

from rarematrix import exact

from . import ensembles, judges
from .ensembles import Law, Source, from_laws, named, pick
from .measures import MEASURES

NEGLIGIBLE = 25.0
"""A part of a tail whose ln P is lower by this much adds nothing that a run could show."""


@dataclass(frozen=True)
class Distribution:
    source: Source
    statistic: str
    ln_p: Callable[..., float]
    """Of the statistic ``below`` or ``above`` a value."""
    support: tuple[float, float] = (-math.inf, math.inf)
    kernel: str | None = None

    def value(self, matrix: np.ndarray) -> float:
        return float(judges.values(self.source, MEASURES[self.statistic], matrix[None])[0])

    def ln_beyond(self, side: int, value: float) -> float:
        """The side is 1 for above the value, and -1 for below."""
        return float(self.ln_p(above=value) if side > 0 else self.ln_p(below=value))

    def ln_between(self, lower: float, upper: float) -> float:
        """From the smaller tail, since the difference would be lost in the larger one."""
        if self.ln_beyond(1, lower) < self.ln_beyond(-1, upper):
            whole, outer = self.ln_beyond(1, lower), self.ln_beyond(1, upper)
        else:
            whole, outer = self.ln_beyond(-1, upper), self.ln_beyond(-1, lower)
        if whole == -math.inf:
            return whole
        return whole + math.log(-math.expm1(outer - whole))

    def quantile(self, side: int, ln_p: float) -> float:
        """The value beyond which this much lies."""

        def excess(value: float) -> float:
            return math.exp(self.ln_beyond(side, value) - ln_p) - 1

        reach = 1.0
        while excess(-reach) * excess(reach) > 0:
            reach *= 2
        lower, upper = np.clip([-reach, reach], *self.support)
        return optimize.bisect(excess, lower, upper, xtol=1e-30, rtol=1e-10, maxiter=200)

    def mean_beyond(self, side: int, value: float) -> float:
        """The mean of the statistic, given that it lies beyond the value."""
        ln_p = self.ln_beyond(side, value)
        end = self.quantile(side, ln_p - NEGLIGIBLE)
        excess, _ = integrate.quad(lambda x: math.exp(self.ln_beyond(side, x) - ln_p), value, end)
        return value + excess


def _tails_of(law: stats.rv_continuous) -> Callable[..., float]:
    def ln_p(below: float | None = None, above: float | None = None) -> float:
        return law.logcdf(below) if above is None else law.logsf(above)

    return ln_p


def _tails_of_largest(parts: list[Callable[..., float]]) -> Callable[..., float]:
    """Of the largest of independent values, from the tails of each."""

    def ln_p(below: float | None = None, above: float | None = None) -> float:
        if above is None:
            return sum(part(below=below) for part in parts)
        all_below = ln_p(below=above)
        if all_below < -1:
            return math.log1p(-math.exp(all_below))
        return blocks.ln_p_any(part(above=above) for part in parts)

    return ln_p


def goe(rng: np.random.Generator) -> Distribution:
    size, kernel = int(rng.integers(2, 11)), pick(rng, None, "entries")
    return Distribution(
        ensembles.goe(size), "largest", partial(exact.goe_ln_p, size), kernel=kernel
    )


def gue(rng: np.random.Generator) -> Distribution:
    source = ensembles.gue(rng)
    return Distribution(source, "largest", partial(exact.gue_ln_p, source.size))


def wishart(rng: np.random.Generator) -> Distribution:
    size, beta = ensembles.small(rng), pick(rng, 1, 2)
    samples = size + pick(rng, 0, 1, 5)
    name = "wishart" if beta == 1 else "wishart-complex"
    source = named(ensembles.gram(size, samples, beta == 2), name, samples=samples)
    ln_p = partial(exact.wishart_ln_p, size, samples, beta=beta)
    return Distribution(source, "largest", ln_p, (0, math.inf))


def square_wishart(rng: np.random.Generator) -> Distribution:
    """The smallest eigenvalue is exponential, with mean 1 / N."""
    size = ensembles.small(rng)
    source = named(ensembles.gram(size, size, True), "wishart-complex")
    return Distribution(source, "smallest", _tails_of(stats.expon(scale=1 / size)), (0, math.inf))


def trace(rng: np.random.Generator) -> Distribution:
    size = ensembles.small(rng)
    source = from_laws(size, Law("normal"), Law("uniform"), symmetric=pick(rng, True, False))
    return Distribution(source, "trace", _tails_of(stats.norm(scale=math.sqrt(size))))


def triangular(rng: np.random.Generator) -> Distribution:
    """The eigenvalues are the entries of the diagonal, which follow Laplace's law."""
    size = pick(rng, 2, 3)
    source = from_laws(size, Law("laplace"), Law("normal"), False, scale=np.tri(size))
    source = replace(source, text=f"{source.text}: triangular")
    return Distribution(source, "largest", _tails_of_largest([_tails_of(stats.laplace())] * size))


def two_routes(rng: np.random.Generator) -> Distribution:
    """An entry rules the bulk, and a GOE block that starts further down rules the upper tail."""
    narrow = blocks.entry(distance=0, noise=0.3)
    broad = blocks.goe(ensembles.small(rng), distance=rng.uniform(2, 4), noise=1)
    both = blocks.Blocks((narrow, broad))
    source = from_laws(both.size, Law("normal"), Law("normal"), True, both.mean, both.scale)

    def broad_tails(**event: float) -> float:
        shifted = {side: value + broad.distance for side, value in event.items()}
        return exact.goe_ln_p(broad.size, **shifted)

    ln_p = _tails_of_largest([_tails_of(stats.norm(scale=narrow.noise)), broad_tails])
    return Distribution(replace(source, text=f"symmetric: {narrow} + {broad}"), "largest", ln_p)


DISTRIBUTIONS = (goe, goe, gue, wishart, square_wishart, trace, triangular, two_routes)
