"""What a table needs to know of a distribution, whichever class it came as."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rarematrix._inputs import InputError
from rarematrix._kernel.arrays import Floats
from rarematrix._tail import Tail

MAX_SECONDS = 120.0
"""CPU time for all evaluations of one density, after which the law is refused."""

USUAL_POINTS = 10_000
"""About the fewest evaluations that make a table: a density too slow for these is refused early."""

MIN_SECONDS = 1
"""CPU time that must have passed before a density's speed is judged."""

FIRST_BATCH, BATCH_GROWTH, QUICK_SECONDS = 16, 4, 0.1
"""Points are evaluated in batches, which start small and grow as long as one is quick. So a batch
takes under a second, and between two of them the time is checked and Ctrl-C is heard."""

TINY_STEP = 1e-60
"""Keeps a step of a few roundings from shrinking to a denormal number at x = 0."""


class LnDensity:
    """ln of a pdf or a pmf on arrays, however the function behind it was written.

    Where that gives NaN or cannot be computed, the value is -inf. The caller finds out from the
    total mass whether that mattered.
    """

    def __init__(
        self,
        label: str,
        function: Callable[[Floats], Any],
        pointwise: Callable[[float], Any] | None = None,
    ) -> None:
        """``pointwise`` takes plain numbers, and is used where ``function`` fails."""
        self._label, self._function = label, function
        self._pointwise = pointwise or (lambda x: function(np.array([x])))
        self._points, self._seconds, self._batch = 0, 0.0, FIRST_BATCH
        self.failure = ""
        """The first exception at a single point, in words, to be quoted if the law is refused."""

    def __call__(self, x: Floats) -> Floats:
        found, done = np.empty(len(x)), 0
        while done < len(x):
            part = x[done : done + self._batch]
            start = time.thread_time()
            found[done : done + len(part)] = self._evaluate(part)
            done += len(part)
            self._record_time(len(part), time.thread_time() - start)
        return np.where(np.isnan(found), -np.inf, found)

    def _evaluate(self, x: Floats) -> Any:
        """All points at once if the function can do that, and else one by one."""
        try:
            return np.asarray(self._function(x), float).reshape(x.shape)
        except Exception:
            return [self._at(float(point)) for point in x]

    def _at(self, x: float) -> float:
        """The value at one point, or NaN if the arithmetic fails. Other errors refuse the law."""
        try:
            value = np.asarray(self._pointwise(x)).item()
            return math.nan if isinstance(value, complex) else float(value)
        except (ArithmeticError, ValueError) as error:
            self.failure = self.failure or f"at {x:g} it raised {error!r}"
            return math.nan
        except Exception as error:
            raise InputError(f"{self._label} raised {error!r} at {x:g}") from error

    def _record_time(self, points: int, seconds: float) -> None:
        """Adapt the size of the batches, and refuse a density whose table would take too long."""
        self._points += points
        self._seconds += seconds
        if seconds < QUICK_SECONDS and points == self._batch:
            self._batch *= BATCH_GROWTH
        expected = self._seconds * max(1, USUAL_POINTS / self._points)
        if self._seconds > MIN_SECONDS and expected > MAX_SECONDS:
            raise InputError(
                f"{self._label} is too slow to tabulate: its density takes "
                f"{1e3 * self._seconds / self._points:.2g} ms a point; give a law that is quicker "
                "to compute, such as an interpolation of this one"
            )


@dataclass(frozen=True)
class Distribution:
    """What a table is made from. A discrete one lives on integers, to which ``loc`` is added."""

    label: str
    """Names the entry and the law in messages."""
    discrete: bool
    lower: float
    upper: float
    ln_density: LnDensity
    quantile: Callable[[Any], Any] | None
    """None if SciPy could find quantiles only by integrating a density of unknown shape."""
    loc: float = 0.0
    catalogued: bool = False
    """One of SciPy's own, whose support is as stated and has no gaps."""
    landmarks: Floats = field(default_factory=lambda: np.empty(0))
    """Places that a table must look at, for the density may be narrow there."""

    def end(self, tail: Tail) -> float:
        """The end of the support on one side."""
        return self.lower if tail is Tail.LOWER else self.upper

    def rounding(self, x: Any) -> Any:
        """The rounding of x or of x - loc. On a finer scale, the density is a staircase."""
        return np.spacing(np.maximum(abs(x), abs(self.loc)))

    def mass_error(self, mass: float, remedy: str) -> InputError:
        """The error that refuses this law because the mass of its table is not 1."""
        if not self.catalogued:
            remedy = f"normalise it, state its support, or {remedy}"
        failure = f" ({self.ln_density.failure})" if self.ln_density.failure else ""
        return InputError(
            f"{self.label} cannot be tabulated accurately: its mass comes to {mass:.7g}, "
            f"not 1{failure}; {remedy}"
        )
