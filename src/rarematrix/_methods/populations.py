"""Sequential Monte Carlo: resampling, and the mean of P over independent populations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from rarematrix._kernel.arrays import Counts, Floats
from rarematrix._methods.base import Estimate


def ln_mean(ln_values: Floats) -> Floats:
    """ln of the mean of each column. SciPy's logsumexp costs as much as a small stage."""
    peak = np.maximum(ln_values.max(axis=0), -1e300)
    with np.errstate(divide="ignore"):
        return np.asarray(peak + np.log(np.exp(ln_values - peak).sum(axis=0) / len(ln_values)))


def normalized(ln_weights: Floats) -> Floats:
    """Shares of the total weight, or zeros if there is none."""
    weights = np.exp(ln_weights - max(ln_weights.max(), -1e300))
    return np.asarray(weights / max(weights.sum(), 1))


def effective_count(shares: Floats) -> float:
    """How many equal weights would be as good as these."""
    return float(1 / (shares @ shares)) if shares.any() else 0.0


def systematic(shares: Floats, count: int, rng: np.random.Generator) -> Counts:
    """Indices in ascending order, each as often as its share says, rounded up or down."""
    sums = shares.cumsum()
    levels = (np.arange(count) + 1 - rng.random()) / count * sums[-1]
    return np.asarray(sums.searchsorted(levels))


@dataclass(frozen=True, eq=False)
class Populations(Estimate):
    """Each population's P is unbiased, whatever its number of matrices. Its ln P is not."""

    stored_as: ClassVar[str] = "populations"

    cut: float
    side: int
    sizes: Counts
    """Those that are the same ensemble, ending with the one asked for."""
    ln_p: Floats
    """By population and size."""
    counts: Counts
    """Matrices in each population."""
    effective: Floats
    """Their effective number at the population's most uneven stage."""

    @property
    def ln_mean(self) -> Floats:
        """At each size. A population counts in proportion to its matrices."""
        return ln_mean(self.ln_p + np.log(self.counts / self.counts.mean())[:, None])

    def covariance(self, sizes: slice = slice(None)) -> Floats:
        """Of `ln_mean`. A population's variance is taken to go as one over its count.

        If all agree, what none of the matrices met could still be as likely as one of them.
        """
        total = self.counts.sum()
        deviations = np.expm1(self.ln_p[:, sizes] - self.ln_mean[sizes])
        scatter = (deviations.T * self.counts) @ deviations / ((len(self.counts) - 1) * total)
        return np.asarray(scatter + np.eye(len(scatter)) / float(total) ** 2)

    @property
    def answer(self) -> tuple[float, float]:
        return min(float(self.ln_mean[-1]), 0.0), math.sqrt(self.covariance(slice(-1, None))[0, 0])

    @classmethod
    def pooled(cls, replicas: Sequence[Self], cut: float, side: int) -> tuple[float, float]:
        if not replicas or any((each.cut, each.side) != (cut, side) for each in replicas):
            return math.nan, math.nan
        _, ln_p, covariance = cls.by_size(replicas)
        return float(ln_p[-1]), math.sqrt(covariance[-1, -1])

    @classmethod
    def by_size(cls, replicas: Sequence[Self]) -> tuple[Counts, Floats, Floats]:
        """The mean of P over replicas. Each replica's relative error is about the same, and so
        is not scaled by its own P, which would count its chance deviation twice.
        """
        ln_p = ln_mean(np.array([each.ln_mean for each in replicas]))
        covariance = sum(each.covariance() for each in replicas) / len(replicas) ** 2
        return replicas[0].sizes, np.minimum(ln_p, 0), np.asarray(covariance)

    @classmethod
    def described(cls, replicas: Sequence[Self]) -> str:
        counts = np.concatenate([each.counts for each in replicas])
        return f"{len(counts)} populations, {counts.sum()} matrices"

    def mirrored(self) -> Self:
        return replace(self, cut=-self.cut, side=-self.side)

    def diagnostics(self) -> dict[str, Any]:
        return {
            "population": np.arange(len(self.counts)),
            "matrices": self.counts,
            "least_effective": self.effective,
            "ln_p": self.ln_p[:, -1],
        }
