"""The numbers of Saito, Iba and Hukushima, Phys. Rev. E 82, 031142. They feed no estimate.

Values are kept as printed, because the last digit sets the rounding that a verdict allows.
"""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple


@dataclass(frozen=True)
class Formula:
    """A published fit: -ln P = a N^2 + b N + c if dense, and a N if sparse."""

    coefficients: dict[str, str]
    sizes: tuple[int, int]
    """The range of N behind it. The text gives it for the GOE only; the others are our reading."""

    def ln_p(self, size: float) -> float:
        """The value of the fit."""
        a, b, c = (float(self.coefficients.get(name, 0)) for name in "abc")
        return -(a * size**2 + b * size + c) if self.is_quadratic else -a * size

    @property
    def is_quadratic(self) -> bool:
        return "b" in self.coefficients


class DensityFigure(NamedTuple):
    """A figure of the paper that shows the density of the largest eigenvalue."""

    figure: str
    ensemble: str
    gamma: float | None
    sizes: tuple[int, ...]
    depth: float
    """How far down the density is followed."""
    has_simple_sampling: bool


GOE_RATE = math.log(3) / 4
"""Dean and Majumdar's limit of -ln P / N^2."""

GOE = Formula({"a": "0.272", "b": "0.493", "c": "-0.244"}, (4, 40))
"""Quoted from Dean and Majumdar; the paper compares it with its own N = 4 to 40."""

UNIFORM = Formula({"a": "0.679", "b": "-4.76", "c": "17.31"}, (4, 30))

SPARSE = {
    ("sparse-fixed", 3.0): Formula({"a": "0.68"}, (10, 40)),
    ("sparse-fixed", 4.0): Formula({"a": "1.20"}, (10, 40)),
    ("sparse-fixed", 5.0): Formula({"a": "1.81"}, (10, 40)),
    ("sparse-bernoulli", 3.0): Formula({"a": "0.845"}, (10, 40)),
    ("sparse-bernoulli", 4.0): Formula({"a": "1.14"}, (10, 40)),
    ("sparse-bernoulli", 5.0): Formula({"a": "1.44"}, (10, 40)),
    ("sparse-bernoulli", 6.0): Formula({"a": "1.75"}, (10, 40)),
}
"""For sparse-bernoulli, P is conditional on a negative diagonal."""

DENSITIES = (
    DensityFigure("1", "goe", None, (64, 128), depth=1e-15, has_simple_sampling=True),
    DensityFigure("2", "goe", None, (10, 20, 30), depth=1e-100, has_simple_sampling=False),
    DensityFigure("5", "sparse-fixed", 3.0, (30,), depth=1e-15, has_simple_sampling=True),
)
"""The text gives no depth for figure 5, which gets that of figure 1."""


def formula(ensemble: str, gamma: float) -> Formula | None:
    """The published fit of P(all negative), if there is one."""
    return {"goe": GOE, "uniform": UNIFORM}.get(ensemble) or SPARSE.get((ensemble, gamma))


def rounding(printed: str) -> float:
    """Half a unit of the last printed digit."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)
