"""Laws in the forms that growth needs: normalized, with ln F, and as mixtures of normal laws."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.law import Kind, Law, ln_segment_masses

FIT_ROUNDS = 60
"""Of expectation maximization. A misfit costs variance only, for the weights correct it."""
FIT_STARTS = ((6, 3), (20, 6))
"""Components, and the logit of the outermost quantile where one starts. A pole needs the second."""
GOOD_FIT = 0.05
"""The relative variance that each entry may add to a try's weight."""
CELLS, VALLEY = 64, 12
"""A law has peaks if one of so many cells of equal mass is so many times too wide for a concave
ln p. Two normal laws reach that when 6 deviations apart, and Cauchy's law does not."""
FIT_REACH, FIT_EDGES = 9, 301
"""A mixture is fitted to the cells between so many quantiles, out to this logit."""


@dataclass(frozen=True, eq=False)
class Table(Law):
    """A law whose zero, if it is an atom, is always held apart in ``density``. The rest is
    normalized, and ``log_density`` of a normal or a uniform law is its one largest value.
    """

    ln_below: Floats = field(default_factory=lambda: np.empty(0))
    """ln P(entry < node), and for a discrete law a last 0."""

    @classmethod
    def of(cls, law: Law) -> Self:
        if law.kind == Kind.DISCRETE:
            return cls._discrete(law)
        table = cls(**vars(law))
        if law.kind == Kind.UNIFORM:
            return replace(table, log_density=-np.log([law.upper - law.lower]))
        if law.kind == Kind.NORMAL:
            doubling = 2 if law.is_negative_half else 1
            peak = doubling / (math.sqrt(2 * math.pi) * law.scale)
            return replace(table, log_density=np.log([peak]))
        nodes = np.ascontiguousarray(law.nodes, float)
        sums = _ln_sums(ln_segment_masses(nodes, law.log_density))
        return replace(
            table, lower=nodes[0], upper=nodes[-1], nodes=nodes,
            log_density=law.log_density - sums[-1], ln_below=sums - sums[-1],
        )  # fmt: skip

    @classmethod
    def _discrete(cls, law: Law) -> Self:
        """A discrete law holds any zero among its values, and that now becomes the atom. If it is
        the only value, the rest is a mere stand-in.
        """
        nodes, logs, density = law.nodes[law.nodes != 0], law.log_density[law.nodes != 0], 1.0
        if not len(nodes):
            nodes, logs, density = np.ones(1), np.zeros(1), 0.0
        sums = _ln_sums(logs)
        if len(nodes) < len(law.nodes):
            density = min(math.exp(sums[-1]), 1 - 1e-16)
        logs = logs - sums[-1]
        centre = float(np.exp(logs) @ nodes)
        scale = math.sqrt(np.exp(logs) @ (nodes - centre) ** 2)
        return cls(
            law.kind, nodes[0], nodes[-1], centre, scale, density, density < 1, nodes, logs,
            ln_below=sums - sums[-1],
        )  # fmt: skip

    @property
    def is_centred_normal(self) -> bool:
        return self.kind == Kind.NORMAL and self.centre == 0 and self.upper > 0

    @property
    def has_peaks(self) -> bool:
        """Whether the rest has several values, or a gap, or a sharp peak on a broad base.

        If ln p is concave then so is p as a function of the quantile, which therefore lies above
        the tent from its summit to its two ends.
        """
        if self.kind != Kind.TABLE:
            return len(self.nodes) > 1
        edges = np.linspace(0, 1, CELLS + 1)[1:-1]
        widths, at = np.diff(self.quantile(np.log(edges))), (edges[1:] + edges[:-1]) / 2
        summit = at[widths.argmin()]
        tent = np.minimum(at / summit, (1 - at) / (1 - summit))
        return bool((widths * tent > VALLEY * widths.min()).any())


def _logistic(reach: float, count: int) -> Floats:
    """Probabilities whose logits are evenly spaced."""
    return np.asarray(1 / (1 + np.exp(np.linspace(reach, -reach, count))))


def _ln_sums(logs: Floats) -> Floats:
    return np.append(-np.inf, np.logaddexp.accumulate(logs))


@dataclass(frozen=True, eq=False)
class Mixture:
    """Normal laws that together stand in for a law outside its atom. A tilt keeps them normal."""

    means: Floats
    variances: Floats
    ln_shares: Floats
    exact: bool

    @classmethod
    def of(cls, law: Table) -> Self:
        if law.kind == Kind.DISCRETE:
            return cls(law.nodes, np.zeros(len(law.nodes)), law.log_density, True)
        if law.kind == Kind.NORMAL and law.upper == math.inf:
            return cls(np.ones(1) * law.centre, np.ones(1) * law.scale**2, np.zeros(1), True)
        for count, reach in FIT_STARTS:
            mixture, misfit = cls._fitted(law, _logistic(reach, count))
            if misfit < GOOD_FIT:
                break
        return mixture

    @classmethod
    def _fitted(cls, law: Table, starts: Floats) -> tuple[Self, float]:
        """Start from narrow components at these quantiles, and two wide ones for a table's tails.
        Also returns the relative variance of the weights p / mixture.
        """
        shares = _logistic(FIT_REACH, FIT_EDGES)
        # In standard units. Each cell is a point with its mass, and has a variance of its `own`.
        edges = (law.quantile(np.log(shares)) - law.centre) / law.scale
        points, masses = (edges[1:, None] + edges[:-1, None]) / 2, np.diff(shares)[:, None]
        own = np.diff(edges)[:, None] ** 2 / 12 + 1e-24
        means = (law.quantile(np.log(starts)) - law.centre) / law.scale
        variances = np.gradient(means) ** 2 / 4 + 1e-12
        if law.kind == Kind.TABLE:
            means = np.append(means, [0, 0])
            # One is as wide as the whole range, and one about as wide as the root of that.
            variances = np.append(variances, np.ptp(points) ** np.array([1, 2]) / 4 + 1)
        weights = np.full(len(means), 1 / len(means))
        for _ in range(FIT_ROUNDS):
            # Share out each cell among the components, and then refit each to its shares. The tiny
            # constants here and above keep every component's weight and width above zero.
            parts = np.exp(-((points - means) ** 2) / (2 * variances)) * weights / variances**0.5
            densities = (parts + 1e-200).sum(axis=1, keepdims=True)
            parts = (parts + 1e-200) * masses / densities
            weights = parts.sum(axis=0)
            means = (parts * points).sum(axis=0) / weights
            variances = (parts * ((points - means) ** 2 + own)).sum(axis=0) / weights
        misfit = (masses**2 / (np.sqrt(12 * own / (2 * math.pi)) * densities)).sum() - 1
        ln_shares = np.log(weights / weights.sum())
        mixture = cls(law.centre + law.scale * means, law.scale**2 * variances, ln_shares, False)
        return mixture, float(misfit)
