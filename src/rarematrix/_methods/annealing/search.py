"""The search for design points.

It follows rays from a nearly noiseless matrix, and notes where each enters the event. There are two
kinds of ray: each normal's own axis, which finds a route through a single entry for any statistic,
and the direction that pushes each eigenvalue furthest, which `climb` finds. A point is kept if the
event is likely around it.

No ray is needed for a right answer. A route that none finds is left to wider noise.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from rarematrix._kernel.arrays import Floats
from rarematrix._methods.annealing.climb import ITERATIONS, SOLVES_PER_ITERATION, Climber, Outward
from rarematrix._methods.annealing.design_points import costs
from rarematrix._methods.annealing.space import MODEL_FAILURES, Space
from rarematrix._methods.codec import SHARED

QUIET = 0.3
"""The width of the noise on which rays start. It parts equal eigenvalues, and keeps a user's
function away from a matrix of exact zeros."""
SETTLED_COIN = 4.0
"""A coin with this normal, or with minus it, is on even if its chance is one in 10,000."""
SPARE_REACH = 2.0
"""Rays go this much further than a route with the ln P that wider noise found. A route of several
entries lies further out than its probability says."""
BISECTIONS = 6
"""These find the edge of the event to about a tenth of a standard deviation."""
CLIMBS_PER_EIGENVALUE = 2
RAYS_AT_ONCE = 256
"""So many solves make a unit of work."""
APART = 1.0
"""Closer points serve as one centre for a normal law of unit variance."""
MOST_POINTS = 256
TRIALS = 16
"""Draws around a point, one of which must lie in the event."""
COMMON = 2.0
"""Down to this -ln P, a route that matters is met by plain draws, and needs no design point."""


@dataclass(frozen=True)
class Axes:
    """Rays along the axes of some normals, in both senses."""

    normals: list[int]
    coins: float | None
    """The value of every coin on these rays, or None to leave them quiet."""


@dataclass(frozen=True)
class Climbs:
    way: Outward
    ranks: list[int]


@dataclass
class Search:
    space: Space = field(metadata=SHARED)
    radius: float
    """The distance of a narrow route that is as likely as what wider noise found."""
    axes: list[Axes]
    climbs: list[Climbs]
    """These two hold the work that is left, a unit in each item."""
    candidates: Floats
    """Where rays have entered the event, the cheapest first."""
    points: Floats
    """The candidates that have passed their trials."""

    @classmethod
    def down_to(cls, space: Space, ln_p: float) -> Self:
        """A search for the routes that matter beside a part of the event with this ln P."""
        none = np.empty((0, space.count))
        if ln_p > -COMMON:
            return cls(space, 0.0, [], [], none, none)
        return cls(space, math.sqrt(-2 * ln_p), _all_axes(space), _all_climbs(space), none, none)

    @property
    def is_done(self) -> bool:
        return not (self.axes or self.climbs or len(self.candidates))

    def advance(self, rng: np.random.Generator) -> None:
        if self.axes:
            self._follow_axes(self.axes.pop(), rng)
        elif self.climbs:
            with suppress(*MODEL_FAILURES):
                self._follow_climbs(self.climbs.pop(), rng)
        else:
            self._try_candidates(rng)

    @cached_property
    def _climber(self) -> Climber | None:
        """Its solves are not counted, since a resumed run makes it again."""
        return Climber.of(self.space)

    def _follow_axes(self, axes: Axes, rng: np.random.Generator) -> None:
        space = self.space
        start = QUIET * rng.standard_normal((1, space.count))
        if axes.coins is not None:
            start[:, space.coins] = axes.coins
        if space.probe(start)[0]:
            return
        directions = np.zeros((len(axes.normals), space.count))
        directions[np.arange(len(directions)), axes.normals] = 1
        self._follow_rays(start, np.vstack([directions, -directions]))

    def _follow_climbs(self, climbs: Climbs, rng: np.random.Generator) -> None:
        if self._climber is None:
            return
        noise = np.where(self.space.coins, 1, QUIET)
        starts = noise * rng.standard_normal((len(climbs.ranks), self.space.count))
        ranks = np.array(climbs.ranks)
        self._follow_rays(starts, self._climber.directions(starts, ranks, climbs.way, self.radius))

    def _follow_rays(self, starts: Floats, directions: Floats) -> None:
        """Add a candidate for each ray that ends in the event, at the distance where it enters."""
        bases = starts - (starts * directions).sum(axis=1, keepdims=True) * directions
        reach = self.radius + SPARE_REACH
        enters = self.space.probe(bases + reach * directions)
        bases, directions = bases[enters], directions[enters]
        outside, inside = np.zeros((len(bases), 1)), np.full((len(bases), 1), reach)
        for _ in range(BISECTIONS):
            middle = (outside + inside) / 2
            hit = self.space.probe(bases + middle * directions)[:, None]
            outside, inside = np.where(hit, outside, middle), np.where(hit, middle, inside)
        self.candidates = _spaced(np.vstack([self.candidates, inside * directions]))

    def _try_candidates(self, rng: np.random.Generator) -> None:
        batch, self.candidates = np.split(self.candidates, [RAYS_AT_ONCE // TRIALS])
        passed = [
            self.space.probe(point + rng.standard_normal((TRIALS, len(point)))).any()
            for point in batch
        ]
        self.points = np.vstack([self.points, batch[passed]])


def _all_axes(space: Space) -> list[Axes]:
    """An entry may count only while a coin is on, so smooth normals are tried at both extremes."""
    coins, smooth = np.flatnonzero(space.coins).tolist(), np.flatnonzero(~space.coins).tolist()
    backgrounds = [-SETTLED_COIN, SETTLED_COIN] if coins else [None]
    found = [Axes(part, None) for part in _in_parts(coins, RAYS_AT_ONCE // 2)]
    for value in backgrounds:
        found += [Axes(part, value) for part in _in_parts(smooth, RAYS_AT_ONCE // 2)]
    return found


def _all_climbs(space: Space) -> list[Climbs]:
    ranks = list(range(space.model.size)) * CLIMBS_PER_EIGENVALUE
    parts = _in_parts(ranks, max(2 * RAYS_AT_ONCE // (ITERATIONS * SOLVES_PER_ITERATION), 1))
    return [Climbs(way, part) for way in Outward.for_event(space.problem) for part in parts]


def _in_parts(items: list[int], length: int) -> list[list[int]]:
    return [items[first : first + length] for first in range(0, len(items), length)]


def _spaced(points: Floats) -> Floats:
    """The cheapest points, without those that are too close to a cheaper one."""
    left, found = points[np.argsort(costs(points), kind="stable")], [points[:0]]
    while len(left) and len(found) <= MOST_POINTS:
        found.append(left[:1])
        left = left[np.linalg.norm(left - left[0], axis=1) > APART]
    return np.vstack(found)
