"""A model's entries as a function of independent standard normals, so that these can be widened."""

from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from rarematrix._kernel.arrays import Floats, Matrix
from rarematrix._kernel.law import Kind, Law, ln_segment_masses
from rarematrix._kernel.model import Model


class Normals:
    """Each random entry takes one normal, and a second one if it is diluted with zeros."""

    def __init__(self, model: Model) -> None:
        self.model = model
        own = model.entry_scales != 0
        if model.symmetric:
            own = np.tril(own)
        diagonal = model.on_diagonal
        self.groups = [
            (law, np.nonzero(own & where)[0], np.nonzero(own & where)[1])
            for law, where in ((model.diagonal, diagonal), (model.off_diagonal, ~diagonal))
        ]
        self.count = sum(len(rows) * _needed(law) for law, rows, _ in self.groups)
        self.coins = self._coins()
        """For each normal, whether the matrix follows it only in jumps."""

    def _coins(self) -> NDArray[np.bool_]:
        flags: list[bool] = []
        for law, rows, columns in self.groups:
            # First come the normals of the values, and then any that switch entries on.
            if _needed(law):
                flags += self.model.stepwise[rows, columns].tolist()
            if _needed(law) == 2:
                flags += [True] * len(rows)
        return np.array(flags, bool)

    def matrices(self, normals: Floats) -> Matrix:
        """The matrix of each row of normals."""
        return np.array([self.model.matrix(entries) for entries in self.entries(normals)])

    def entries(self, normals: Floats) -> Floats:
        """An array of entries for each row of normals."""
        found, used = np.zeros((len(normals), self.model.rows, self.model.columns)), 0
        for law, rows, columns in self.groups:
            start, used = used, used + len(rows) * _needed(law)
            values = np.full(len(rows), law.lower)
            if _needed(law):
                values = quantile(law, normals[:, start : start + len(rows)])
            if _needed(law) == 2:
                values *= normals[:, used - len(rows) : used] < NormalDist().inv_cdf(law.density)
            found[:, rows, columns] = values
            if self.model.symmetric:
                found[:, columns, rows] = values
        return found


def _needed(law: Law) -> int:
    return 2 if law.density < 1 else int(law.lower < law.upper)


def quantile(law: Law, z: Floats) -> Floats:
    """F^-1(Phi(z)) of the law outside its atom. Each tail is taken from its own end."""
    if law.kind == Kind.NORMAL:
        return law.centre + law.scale * (-abs(z) if law.upper == law.centre else z)
    found, (lower, upper) = np.empty(z.shape), _halves(law)
    found[z < 0] = _lower_quantile(*lower, z[z < 0])
    found[z >= 0] = -_lower_quantile(*upper, -z[z >= 0])
    return found


@lru_cache(4)
def _halves(law: Law) -> list[tuple[Law, Floats, Floats]]:
    """The law and its mirror image, each with ln of its masses and of their running sums."""
    found = []
    for each in (law, law.negated()):
        ln_masses = each.log_density
        if each.kind == Kind.TABLE:
            ln_masses = ln_segment_masses(each.nodes, ln_masses)
        found.append((each, ln_masses, np.logaddexp.accumulate(ln_masses)))
    return found


def _lower_quantile(law: Law, ln_masses: Floats, ln_sums: Floats, z: Floats) -> Floats:
    from scipy.special import log_ndtr  # Here, for most jobs never need it.

    ln_below = log_ndtr(z)
    if law.kind == Kind.UNIFORM:
        return np.asarray(law.lower + (law.upper - law.lower) * np.exp(ln_below))
    ln_below += ln_sums[-1]
    k = ln_sums.searchsorted(ln_below)
    if law.kind == Kind.DISCRETE:
        return law.nodes[k]
    # Within a segment the density is exponential. `share` of its mass lies on its denser side.
    share = np.clip(np.exp(ln_sums[k] - ln_masses[k]) - np.exp(ln_below - ln_masses[k]), 0, 1)
    rise = law.log_density[k + 1] - law.log_density[k]
    share, fall = np.where(rise > 0, share, 1 - share), -np.maximum(abs(rise), 1e-300)
    with np.errstate(divide="ignore"):
        part = np.minimum(np.log1p(share * np.expm1(fall)) / fall, 1)
    width = law.nodes[k + 1] - law.nodes[k]
    return np.asarray(law.nodes[k] + width * np.where(rise > 0, 1 - part, part))
