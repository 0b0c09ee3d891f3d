"""What a table needs to know of a distribution, whichever class it came as."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rarematrix._inputs import InputError
from rarematrix._kernel.arrays import Floats

MAX_SECONDS = 120.0
"""CPU time for all evaluations of one density, after which the law is refused."""

USUAL_POINTS = 10_000
"""About the fewest evaluations that make a table: a density too slow for these is refused early."""


class Density:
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
        self._points, self._seconds, self._batch = 0, 0.0, 16
        self.failure = ""
        """The first exception at a single point."""

    def __call__(self, x: Floats) -> Floats:
        found, done = np.empty(len(x)), 0
        while done < len(x):
            part, start = x[done : done + self._batch], time.thread_time()
            found[done : done + len(part)] = self._evaluate(part)
            done += len(part)
            self._account(len(part), time.thread_time() - start)
        return np.where(np.isnan(found), -np.inf, found)

    def _evaluate(self, x: Floats) -> Any:
        try:
            return np.asarray(self._function(x), float).reshape(x.shape)
        except Exception:
            return [self._at(float(point)) for point in x]

    def _at(self, x: float) -> float:
        try:
            value = np.asarray(self._pointwise(x)).item()
            return math.nan if isinstance(value, complex) else float(value)
        except (ArithmeticError, ValueError) as error:
            self.failure = self.failure or f"at {x:g} it raised {error!r}"
            return math.nan
        except Exception as error:
            raise InputError(f"{self._label} raised {error!r} at {x:g}") from error

    def _account(self, points: int, seconds: float) -> None:
        self._points += points
        self._seconds += seconds
        # Batches of under a second let the time be checked, and Ctrl-C be heard.
        if seconds < 0.1 and points == self._batch:
            self._batch *= 4
        expected = self._seconds * max(1, USUAL_POINTS / self._points)
        if self._seconds > 1 and expected > MAX_SECONDS:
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
    ln_density: Density
    quantile: Callable[[Any], Any] | None
    """None where SciPy would have to integrate the density blindly."""
    loc: float = 0.0
    catalogued: bool = False
    """One of SciPy's own, whose support is as stated and has no gaps."""
    landmarks: Floats = field(default_factory=lambda: np.empty(0))
    """Places that a table must look at, for the density may be narrow there."""

    def grain(self, x: Any) -> Any:
        """The rounding of x, and of x - loc, below which the density is a staircase."""
        return np.spacing(np.maximum(abs(x), abs(self.loc)))

    def refusal(self, mass: float, remedy: str) -> InputError:
        """For a table whose mass is not one."""
        if not self.catalogued:
            remedy = f"normalise it, state its support, or {remedy}"
        failure = f" ({self.ln_density.failure})" if self.ln_density.failure else ""
        return InputError(
            f"{self.label} cannot be tabulated accurately: its mass comes to {mass:.7g}, "
            f"not 1{failure}; {remedy}"
        )
