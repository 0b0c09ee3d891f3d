"""What a statistic tells the command line, the configuration and the sampler about itself."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rarematrix._inputs import InputError

if TYPE_CHECKING:
    from rarematrix._kernel.model import Floats, Model

MAX_SLOW_SIZE = 100
"""Largest N on the kernel that recomputes the statistic: a cycle there takes about a second."""


class Statistic(ABC):
    """One real number for each matrix. That of cA + tI is c^degree value + shift_gain t."""

    name: str
    degree = math.nan
    shift_gain = math.nan
    extreme = 0
    """1 for the largest eigenvalue and -1 for the smallest, which have a kernel of their own."""
    largest_threshold = math.inf
    """Beyond this, values are lost in rounding."""

    @abstractmethod
    def value(self, model: Model, entries: Floats) -> float:
        """The statistic of the matrix that these entries make."""

    def sign(self, model: Model) -> int:
        """-1 if the kernel samples -A, whose largest eigenvalue is minus the smallest of A."""
        return -1 if model.symmetric and self.extreme < 0 else 1

    def binned(self, model: Model) -> Model:
        """The model that the kernel samples."""
        if model.symmetric and self.extreme:
            return model if self.extreme > 0 else model.negated()
        if model.rows > MAX_SLOW_SIZE:
            raise InputError(
                f"size: {model.rows} is too large for a statistic that is recomputed at every "
                f"step; give at most {MAX_SLOW_SIZE}"
            )
        return replace(
            model,
            statistic=lambda entries: self.value(model, entries),
            degree=self.degree * (2 if model.is_factor else 1),
            shift_gain=self.shift_gain,
        )

    def bounds(self, model: Model) -> tuple[float, float]:
        """Its values on the binned model lie within these."""
        return -math.inf, math.inf

    def resolution(self, model: Model) -> float:
        """Values closer than this cannot be told apart."""
        return model.eigenvalue_rounding

    def identity(self, model: Model) -> dict[str, Any]:
        """What tells it from another statistic of the same name."""
        return {}
