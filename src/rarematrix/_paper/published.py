"""The numbers of Saito, Iba and Hukushima, Phys. Rev. E 82, 031142. They feed no estimate.

Values are kept as printed, because the last digit sets the rounding that a verdict allows.
"""

import math
from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Law:
    """A published fit: -ln P = a N^2 + b N + c if dense, and a N if sparse."""

    coefficients: dict[str, str]
    sizes: tuple[int, int]
    """The range of N behind it. The text gives it for the GOE only; the others are our reading."""

    def ln_p(self, size: float) -> float:
        """The value of the fit."""
        a, b, c = (float(self.coefficients.get(name, 0)) for name in "abc")
        return -(a * size**2 + b * size + c) if "b" in self.coefficients else -a * size


GOE_RATE = math.log(3) / 4
"""Dean and Majumdar's limit of -ln P / N^2."""

GOE = Law({"a": "0.272", "b": "0.493", "c": "-0.244"}, (4, 40))
"""Quoted from Dean and Majumdar; the paper compares it with its own N = 4 to 40."""

UNIFORM = Law({"a": "0.679", "b": "-4.76", "c": "17.31"}, (4, 30))

SPARSE = {
    ("sparse-fixed", 3.0): Law({"a": "0.68"}, (10, 40)),
    ("sparse-fixed", 4.0): Law({"a": "1.20"}, (10, 40)),
    ("sparse-fixed", 5.0): Law({"a": "1.81"}, (10, 40)),
    ("sparse-bernoulli", 3.0): Law({"a": "0.845"}, (10, 40)),
    ("sparse-bernoulli", 4.0): Law({"a": "1.14"}, (10, 40)),
    ("sparse-bernoulli", 5.0): Law({"a": "1.44"}, (10, 40)),
    ("sparse-bernoulli", 6.0): Law({"a": "1.75"}, (10, 40)),
}
"""For sparse-bernoulli, P is conditional on a negative diagonal."""

DENSITIES = (
    ("1", "goe", math.nan, (64, 128), 1e-15),
    ("2", "goe", math.nan, (10, 20, 30), 1e-100),
    ("5", "sparse-fixed", 3.0, (30,), 1e-15),
)
"""Figure, ensemble, gamma, sizes and depth. The text gives no depth for figure 5."""


def law(ensemble: str, gamma: float) -> Law | None:
    """The published fit of P(all negative), if there is one."""
    return {"goe": GOE, "uniform": UNIFORM}.get(ensemble) or SPARSE.get((ensemble, gamma))


def rounding(printed: str) -> float:
    """Half a unit of the last printed digit."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)
