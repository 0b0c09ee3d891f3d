"""The way from a wide law q of the normals z to their own law p, all within the event.

A stage's target is p^(1 - heat) q^heat, which is p exp(heat U) with the energy U = ln(q / p).
The field names are part of the stored format.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rarematrix._kernel.arrays import Floats
from rarematrix._methods.populations import ln_mean, normalized

Inside = Callable[[Floats], NDArray[np.bool_]]
"""For each row of normals, whether its matrix lies in the event."""

MOST_DIRECTIONS = 8
ACCEPTANCE = 0.35
"""Near the optimum of a step against a wall."""
FLATTENING = 3.0
"""A route's share of q falls this much more slowly than its cost says, which ignores its width."""


@dataclass
class Origin:
    """The law q: a mixture of normal laws around the centres, each with a wider noise."""

    noise: float
    centres: Floats
    borders: Floats
    """Design points that divide the event in two: what lies beyond one of them, and the rest."""
    beyond: bool
    """Which of those parts it serves."""

    def owns(self, z: Floats) -> NDArray[np.bool_]:
        """The border lies one standard deviation short of each design point."""
        squares = _squares(self.borders)
        past = (z @ self.borders.T > squares - np.sqrt(squares)).any(axis=1)
        return np.asarray(past == self.beyond)

    @property
    def _shares(self) -> Floats:
        return normalized(-_squares(self.centres) / 2 / FLATTENING)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        centres = rng.choice(self.centres, count, p=self._shares)
        return np.asarray(centres + self.noise * rng.standard_normal(centres.shape))

    def terms(self, z: Floats) -> Floats:
        """ln of each centre's part in q / p, without the widening."""
        shifts = z @ self.centres.T - _squares(self.centres) / 2
        return np.asarray(np.log(self._shares) + shifts / self.noise**2)

    def energy(self, z: Floats) -> Floats:
        widening = _squares(z) * (1 - self.noise**-2) / 2 - z.shape[1] * math.log(self.noise)
        return np.asarray(ln_mean(self.terms(z).T) + math.log(len(self.centres)) + widening)


@dataclass
class Stage:
    heat: float
    directions: Floats
    """Orthonormal rows that span the routes."""
    steps: Floats
    """Of the two kinds of pCN step: in all directions, and only across the routes."""
    moves: int = 0
    travelled: float = 0.0
    """The mean squares of the pilot's changes of energy, summed over these moves."""

    def noise(self, origin: Origin) -> float:
        return float((1 - self.heat + self.heat * origin.noise**-2) ** -0.5)

    def move(self, z: Floats, origin: Origin, inside: Inside, rng: np.random.Generator) -> Floats:
        """One pCN step of each row, in place. Returns the share of each kind that was accepted.

        The step keeps a normal law on the way to a centre, which is drawn by its part in a
        mixture of those. Metropolis corrects from that mixture to the target. The wall allows
        only short steps along a route, but long ones across it.
        """
        terms = origin.terms(z)
        centres = origin.centres[(self.heat * terms + rng.gumbel(size=terms.shape)).argmax(axis=1)]
        centres *= self.heat * (self.noise(origin) / origin.noise) ** 2
        across = rng.random(len(z)) < 0.5
        jitter = np.exp(0.5 * rng.standard_normal(len(z)))
        step = np.minimum(self.steps[across.astype(int)] * jitter, 1)[:, None]
        fresh = self.noise(origin) * rng.standard_normal(z.shape)
        change = (np.sqrt(1 - step**2) - 1) * (z - centres) + step * fresh
        new = z + change - (across[:, None] * (change @ self.directions.T)) @ self.directions
        loss = self._over_mixture(terms) - self._over_mixture(origin.terms(new))
        accepted = loss < rng.exponential(size=len(z))
        accepted[accepted] = inside(new[accepted])
        z[accepted] = new[accepted]
        return np.bincount(across, accepted, 2) / np.maximum(np.bincount(across, minlength=2), 1)

    def _over_mixture(self, terms: Floats) -> Floats:
        return self.heat * ln_mean(terms.T) - ln_mean(self.heat * terms.T)

    def adapt(self, accepted: Floats) -> None:
        self.steps = np.minimum(self.steps * np.exp(1.5 * (accepted - ACCEPTANCE)), 1)

    def align(self, z: Floats, origin: Origin) -> None:
        """Take the principal axes that stand out from the Marchenko-Pastur law of pure noise."""
        _, lengths, axes = np.linalg.svd(z, full_matrices=False)
        edge = self.noise(origin) * (math.sqrt(z.shape[0]) + math.sqrt(z.shape[1]))
        self.directions = axes[lengths > 1.15 * edge][: min(MOST_DIRECTIONS, z.shape[1] - 1)]


def _squares(z: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", z, z))
