"""Blocks whose entries are present only by chance, and whose ln P is still exact."""

import math
from dataclasses import dataclass

import numpy as np
from blocks import Block
from scipy import integrate, stats


@dataclass(frozen=True)
class DilutedEntry(Block):
    """One entry, whose normal noise is present with the chance ``density``."""

    density: float

    def ln_p(self, above: float = 0.0) -> float:
        return math.log(self.density) + super().ln_p(above)


@dataclass(frozen=True)
class Hub(Block):
    """A fixed diagonal, and normal links b and c in the first row and the first column alone.

    Each link is present with the chance ``density``, and if the block is symmetric, c is b. The
    only eigenvalues that differ from the diagonal lie sqrt(b . c) to either side of it. More links
    make that larger, so the event favours the patterns that have many.
    """

    density: float

    def __str__(self) -> str:
        return f"hub {self.size} at {-self.distance:.3g} with noise {self.noise:.3g}"

    @property
    def scale(self) -> np.ndarray:
        scale = np.zeros((self.size, self.size))
        scale[0, 1:] = scale[1:, 0] = self.noise
        return scale

    def ln_p(self, above: float = 0.0) -> float:
        """Summed over the number of terms of b . c that are present."""
        needed = ((above + self.distance) / self.noise) ** 2
        terms = np.arange(1, self.size)
        if self.symmetric:
            chances = stats.binom.pmf(terms, self.size - 1, self.density)
            tails = stats.chi2.sf(needed, terms)
        else:
            chances = stats.binom.pmf(terms, self.size - 1, self.density**2)
            tails = _tail_of_products(needed, terms)
        return math.log(chances @ tails)


def _tail_of_products(value: float, terms: np.ndarray) -> np.ndarray:
    """P(b . c > value) for standard normal vectors b and c of each of these lengths.

    Given b, the product is normal with the standard deviation |b|, which follows the chi law.
    """

    def integrand(length: np.ndarray) -> np.ndarray:
        return stats.chi.pdf(length, terms[:, None]) * stats.norm.sf(value / length)

    # The integrand peaks below sqrt(value + terms), and falls faster than a standard normal.
    end = math.sqrt(value + terms.max()) + 8
    return integrate.fixed_quad(integrand, 0, end, n=200)[0]
