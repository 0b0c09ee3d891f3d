"""Laws in the forms that growth needs: normalized, with ln F, and as mixtures of normal laws."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np

from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.law import Kind, Law

FIT_ROUNDS = 60
"""Of expectation maximization. A misfit costs variance only, for the weights correct it."""
FIT_STARTS = ((6, 3), (20, 6))
"""Components, and the logit of the outermost quantile where one starts. A pole needs the second."""
GOOD_FIT = 0.05
"""The relative variance that each entry may add to a try's weight."""


@dataclass(frozen=True, eq=False)
class Table:
    """A law that is zero with probability ``1 - density``. The other fields describe the rest."""

    kind: Kind
    density: float
    lower: float
    upper: float
    centre: float
    scale: float
    nodes: Floats
    ln_density: Floats
    """At each node. For a normal or a uniform law, its one largest value."""
    ln_below: Floats
    """ln P(entry < node), and for a discrete law a last 0."""

    @classmethod
    def of(cls, law: Law) -> Self:
        if law.kind == Kind.DISCRETE:
            return cls._discrete(law)
        lower, upper, nodes = law.lower, law.upper, np.ascontiguousarray(law.nodes, float)
        ln_below = np.empty(0)
        if law.kind == Kind.TABLE:
            lower, upper, logs = nodes[0], nodes[-1], law.log_density
            falls = -abs(np.diff(logs)) - 1e-300
            widths = np.diff(nodes) * (np.expm1(falls) / falls)
            ln_below = _ln_sums(np.maximum(logs[1:], logs[:-1]) + np.log(widths))
            logs, ln_below = logs - ln_below[-1], ln_below - ln_below[-1]
        elif law.kind == Kind.UNIFORM:
            logs = -np.log([upper - lower])
        else:
            logs = np.log([(1 + (upper == law.centre)) / (math.sqrt(2 * math.pi) * law.scale)])
        return cls(
            law.kind, law.density, lower, upper, law.centre, law.scale, nodes, logs, ln_below
        )

    @classmethod
    def _discrete(cls, law: Law) -> Self:
        nodes, logs, density = law.nodes[law.nodes != 0], law.log_density[law.nodes != 0], 1.0
        if not len(nodes):
            nodes, logs, density = np.ones(1), np.zeros(1), 0.0
        ln_below = _ln_sums(logs)
        if len(nodes) < len(law.nodes):
            density = min(math.exp(ln_below[-1]), 1 - 1e-16)
        logs = logs - ln_below[-1]
        centre = float(np.exp(logs) @ nodes)
        scale = math.sqrt(np.exp(logs) @ (nodes - centre) ** 2)
        return cls(
            law.kind, density, nodes[0], nodes[-1], centre, scale, nodes, logs,
            ln_below - ln_below[-1],
        )  # fmt: skip

    @property
    def is_centred_normal(self) -> bool:
        return self.kind == Kind.NORMAL and self.centre == 0 and self.upper > 0

    def quantiles(self, shares: Floats) -> Floats:
        """Of a continuous law, roughly."""
        if self.kind == Kind.TABLE:
            return np.asarray(np.interp(shares, np.exp(self.ln_below), self.nodes))
        if self.kind == Kind.UNIFORM:
            return self.lower + (self.upper - self.lower) * shares
        inverse = NormalDist(self.centre, self.scale).inv_cdf
        return np.array([inverse(share / (1 + (self.upper < math.inf))) for share in shares])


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
            return cls(law.nodes, np.zeros(len(law.nodes)), law.ln_density, True)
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
        shares = _logistic(9, 301)
        edges = (law.quantiles(shares) - law.centre) / law.scale
        points, masses = (edges[1:, None] + edges[:-1, None]) / 2, np.diff(shares)[:, None]
        own = np.diff(edges)[:, None] ** 2 / 12 + 1e-24
        means = (law.quantiles(starts) - law.centre) / law.scale
        variances = np.gradient(means) ** 2 / 4 + 1e-12
        if law.kind == Kind.TABLE:
            means = np.append(means, [0, 0])
            variances = np.append(variances, np.ptp(points) ** np.array([1, 2]) / 4 + 1)
        weights = np.full(len(means), 1 / len(means))
        for _ in range(FIT_ROUNDS):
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
