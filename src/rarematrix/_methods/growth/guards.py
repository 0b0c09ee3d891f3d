"""Ways in which populations that agree can still be wrong. Each returns a reason or ''."""

import math

import numpy as np

from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.growth import Grower
from rarematrix._kernel.growth.model import triangle
from rarematrix._kernel.law import Kind
from rarematrix._kernel.model import Model
from rarematrix._methods.checks.omissions import NEGLIGIBLE
from rarematrix._methods.checks.weights import SHORTFALL
from rarematrix._methods.populations import Populations

NEAR_WALL = 3e-8
"""A pivot below this share of its diagonal entry leaves an inverse with too few digits."""
OFTEN_NEAR_WALL = 1e-3
"""Share of such rows. Continuous laws stay a hundred times below it."""


def near_wall(share: float) -> str:
    if share > OFTEN_NEAR_WALL:
        return (
            "the threshold is within rounding of an eigenvalue that many matrices share; "
            "put it on that value, or at least 1e-6 of it away"
        )
    return ""


class Ordered:
    """Matrices with one value off the diagonal, such as the complete graph, and their switchings.

    Their chance goes as exp(-cN^2) with no entropy, so they can be rare at middle sizes and yet
    rule at the last. It is known, so populations that lack them are found out.
    """

    def __init__(self, grower: Grower, model: Model) -> None:
        law, size = model.off_diagonal, model.rows
        self.ln_p, self.modulus = -math.inf, 0.0
        if law.kind != Kind.DISCRETE or model.scale is not None or size < 3:
            return
        # Eigenvalues of v (J - I), and the chance of a diagonal that leaves room for them.
        rooms = grower.ln_room(0, 0, np.maximum(-law.nodes, (size - 1) * law.nodes))
        best = int(np.argmax(triangle(size - 1) * law.log_density + size * rooms))
        value, flipped = law.nodes[best], np.arange(size)
        ln_mirror = law.log_density[(law.nodes == -value) & (value != 0)].max(initial=-1e100)
        across = flipped * (size - flipped)
        ln_ways = np.array([math.log(math.comb(size - 1, k)) for k in range(size)])
        ln_chances = across * ln_mirror + (triangle(size - 1) - across) * law.log_density[best]
        self.ln_p = float(np.logaddexp.reduce(ln_ways + ln_chances) + size * rooms[best])
        self.modulus = abs(value)
        self.off_diagonal = np.flatnonzero(np.not_equal(*np.tril_indices(size)))

    def share(self, matrices: Floats, shares: Floats) -> float:
        """Of the weight that lies on such matrices."""
        if self.ln_p == -math.inf:
            return 0.0
        alike = np.flatnonzero(shares)
        for places in np.array_split(self.off_diagonal, math.isqrt(len(self.off_diagonal))):
            alike = alike[(abs(matrices[np.ix_(alike, places)]) == self.modulus).all(axis=1)]
        return float(shares[alike].sum())


def missed(found: Populations, kind: str, ln_due: float, shares: list[float]) -> str:
    """Matrices of some kind are known to have ln P of at least ``ln_due``. ``shares`` is how much
    of each population's weight lies on them.
    """
    ln_p, error = found.answer
    parts = np.array(shares) * np.exp(found.ln_p[:, -1] - found.ln_mean[-1])
    seen = np.average(parts, weights=found.counts)
    doubt = math.sqrt(np.average((parts - seen) ** 2, weights=found.counts) / (len(parts) - 1))
    if math.exp(min(ln_due - ln_p, 100)) - seen > NEGLIGIBLE * error + SHORTFALL * doubt:
        return f"{kind} were missed, for their minors are rare: they alone give ln P > {ln_due:.1f}"
    return ""
