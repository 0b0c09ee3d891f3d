"""An ensemble and a statistic, as the model that the kernel samples, and what is known of it."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rarematrix import _catalog, _laws
from rarematrix._ensembles import Family, Matrix
from rarematrix._inputs import MAX_DEPTH, InputError, choice
from rarematrix._kernel.model import Floats, Kind, Law, Model
from rarematrix._sampling.estimate import strict_cut

MAX_SLOW_SIZE = 100
"""Largest N on the kernel that recomputes the statistic: a cycle there takes about a second."""

MAX_DEFINITE_SIZE = math.isqrt(4 * int(MAX_DEPTH))
"""A dense built-in matrix is definite with -ln P > N^2 / 4."""

MAX_CONDITION = 1e13
"""Beyond this, a condition number computed in double precision is 1% rounding."""

ROUNDING = 64 * sys.float_info.epsilon
"""Bounds the error of an eigenvalue, relative to N times a typical entry."""

DEFECTIVE_ROUNDING = 1e-4
"""The same for discrete matrices without symmetry, where a triple root moves by eps^(1/3)."""


@dataclass(frozen=True)
class Problem:
    family: Family
    statistic: str
    model: Model
    sign: int = 1
    """-1 when the kernel samples -A, whose largest eigenvalue is minus the smallest of A."""
    bounds: tuple[float, float] = (-math.inf, math.inf)
    """The statistic, as the kernel sees it, lies within these."""
    resolution: float = 0.0
    """Values closer than this cannot be told apart."""
    ln_condition: float | None = None
    """For the two-stage method, ln P(every diagonal entry is negative)."""

    @property
    def has_ties(self) -> bool:
        """Whether the statistic can take one value with a positive probability."""
        if self.bounds[0] == self.bounds[1]:
            return True
        if self.statistic in ("largest", "smallest") and self.model.pairs > 0:
            return False
        return self.model.has_atoms

    @property
    def tie(self) -> float:
        """A value within this of a threshold lies on it, and so is neither below nor above."""
        return self.resolution if self.has_ties else 0.0

    def known_ln_p(self, side: int, threshold: float) -> float | None:
        """ln P of an event that the bounds show to be impossible or certain."""
        side, threshold = side * self.sign, threshold * self.sign
        near, far = self.bounds[::-side]
        cut = strict_cut(threshold, side, self.tie)
        if side * (cut - near) >= 0:
            return -math.inf
        if side * ((cut if self.has_ties else threshold) - far) <= 0:
            return 0.0
        return None

    def check_reach(self, key: str, side: int, threshold: float) -> None:
        """Refuse at once what the pilot would take long to find out of reach."""
        if self.statistic == "condition" and threshold > MAX_CONDITION:
            raise InputError(
                f"{key}: {threshold:g} is lost in rounding; give at most {MAX_CONDITION:g}"
            )
        dense = self.family.built_in and self.family.name in ("goe", "uniform")
        definite = side * self.sign < 0 and side * threshold >= 0 and self.model.statistic is None
        if dense and definite and self.model.rows > MAX_DEFINITE_SIZE:
            raise InputError(
                f"size: at {self.model.rows} a definite matrix is rarer than the limit of "
                f"ln P = -{MAX_DEPTH:g}; choose a smaller size or a milder threshold"
            )

    def matrix(self, entries: Floats) -> Matrix:
        return self.family.assemble(self.sign * entries)

    def identity(self) -> dict[str, Any]:
        """What must agree for two runs to be of the same problem."""
        family = self.family
        found: dict[str, Any] = {
            "ensemble": family.name,
            "size": self.model.rows,
            "parameters": family.parameters,
            "statistic": self.statistic,
        }
        if not family.built_in:
            laws = (family.model.diagonal, family.model.off_diagonal)
            found["laws"] = [*map(_summary, laws), family.hermitian]
        if self.statistic not in _catalog.STATISTICS:
            found["function"] = _probe(self.model)
        return found


def _summary(law: Law) -> str:
    """Figures that tell laws apart, rounded so that they survive a new SciPy."""
    figures = [law.lower, law.upper, law.centre, law.scale, law.density]
    if law.kind == Kind.DISCRETE:
        figures += [len(law.nodes), *law.nodes[:64], *law.log_density[:64]]
    elif law.kind == Kind.TABLE:
        figures += list(np.interp([0.01, 0.1, 0.9, 0.99], law.cumulative, law.nodes[1:]).round(3))
    return " ".join([law.kind.name.lower(), *(f"{figure + 0.0:.9g}" for figure in figures)])


def _probe(model: Model) -> str:
    """A user's function is known by its values on a few fixed matrices of the ensemble."""
    from rarematrix._kernel import Chain

    chain, values = Chain(model, np.random.SFC64(0)), []
    for _ in range(3):
        chain.draw()
        values.append(f"{chain.value:.6g}")
    return " ".join(values)


def pose(family: Family, statistic: str | Callable[[Matrix], float]) -> Problem:
    """Choose the kernel for a statistic, and bound its values."""
    model, size = family.model, family.model.rows
    laws = (model.diagonal, model.off_diagonal)
    entry = max(abs(law.centre) + law.scale for law in laws)
    resolution = ROUNDING * size * entry
    if not family.hermitian and all(law.kind == Kind.DISCRETE for law in laws):
        resolution = DEFECTIVE_ROUNDING * entry
    name = "" if callable(statistic) else choice("statistic", statistic, _catalog.STATISTICS)
    if model.symmetric and name in ("largest", "smallest"):
        if name == "smallest":
            model = replace(model, diagonal=laws[0].negated(), off_diagonal=laws[1].negated())
        sign = 1 if name == "largest" else -1
        return Problem(family, name, model, sign, _largest_bounds(model), resolution)

    from rarematrix import _statistics

    if size > MAX_SLOW_SIZE:
        raise InputError(
            f"size: {size} is too large for a statistic that is recomputed at every step; "
            f"give at most {MAX_SLOW_SIZE}"
        )
    if callable(statistic):
        name = f"{getattr(statistic, '__name__', type(statistic).__name__)}()"
        model = _statistics.with_function(family, name, statistic)
        return Problem(family, name, model, resolution=ROUNDING * size * entry * model.has_atoms)
    if name == "spacing" and size < 2:
        raise InputError("size: 1 gives a single eigenvalue, and so no spacing; give at least 2")
    if name in ("ipr", "condition"):
        resolution = ROUNDING * size
    elif family.factor and name == "smallest":
        resolution **= 2
    model = _statistics.with_built_in(family, name)
    return Problem(family, name, model, 1, _other_bounds(family, name), resolution)


def _largest_bounds(model: Model) -> tuple[float, float]:
    """Below, from a 2 x 2 minor or else the trace; above, from Gershgorin's discs."""
    (least, most), off = model.diagonal.support, model.off_diagonal
    if model.rows == 1 or model.pairs == 0:
        return least, most
    lower, upper = off.support
    nearest = abs(off.nodes).min() if off.kind == Kind.DISCRETE else max(lower, -upper, 0)
    return least + nearest * model.symmetric, most + (model.rows - 1) * max(-lower, upper)


def _other_bounds(family: Family, name: str) -> tuple[float, float]:
    size = family.model.rows
    if name == "ipr":
        return 1 / size, 1
    if name == "condition":
        return 1, 1 if size == 1 and not family.model.has_atoms else math.inf
    if name == "spacing" or family.factor:
        return 0, math.inf
    return _largest_bounds(family.model) if name == "largest" else (-math.inf, math.inf)


def two_stage(problem: Problem, threshold: float) -> Problem:
    """For sparse-bernoulli and lambda_1 < threshold <= 0, the paper's two-stage method.

    That event needs a negative diagonal, which has probability (gamma / 2N)^N and makes
    the diagonal entries negative half-normal.
    """
    family, size = problem.family, problem.model.rows
    if not (family.built_in and family.name == "sparse-bernoulli"):
        return problem
    if problem.model.statistic is not None or threshold > 0:
        return problem
    return replace(
        problem,
        model=replace(problem.model, diagonal=replace(_laws.normal(1), upper=0.0)),
        ln_condition=size * math.log(family.parameters["gamma"] / (2 * size)),
    )
