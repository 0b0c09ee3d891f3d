"""How a problem is to be sampled."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from rarematrix import _inputs
from rarematrix._inputs import InputError
from rarematrix._methods import METHODS, method
from rarematrix._problems.problem import Problem

MAX_KEPT_ENTRIES = 4_000_000
"""Numbers in the matrices of one result: 32 MB, and twice that while sampling."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keywords of `probability` and `density` that are not part of the problem."""

    method: str
    error: float
    seed: int
    max_steps: int | None
    replicas: int = 1
    matrices: int = 0
    range: Sequence[float] | None
    bins: int | None
    proposal: str | None
    checkpoint: str | os.PathLike[str] | None
    checkpoint_every: float
    progress: bool

    def checked(self, problem: Problem) -> "Settings":
        """The same with every value converted, for they may have come as text."""
        name = _inputs.choice("method", self.method, METHODS)
        self._refuse_foreign_options(name)
        if refusal := method(name).refusal(problem):
            raise InputError(f"method: {refusal}")
        most = min(MAX_KEPT_ENTRIES // (problem.model.rows * problem.model.columns), 100_000)
        steps = self.max_steps
        converted = replace(
            self,
            method=name,
            error=_inputs.standard_error(self.error),
            seed=_inputs.seed(self.seed),
            max_steps=None if steps is None else _inputs.whole("max_steps", steps, 1, 10**18),
            replicas=_inputs.whole("replicas", self.replicas, 1, _inputs.MAX_REPLICAS),
            matrices=_inputs.whole("matrices", self.matrices, 0, max(most, 16)),
            checkpoint_every=_inputs.positive("checkpoint_every", self.checkpoint_every),
            progress=bool(self.progress),
        )
        return method(name).settled(problem, converted)

    def _refuse_foreign_options(self, name: str) -> None:
        if self.range is None and self.bins is None and self.proposal is None:
            return
        for other in METHODS:
            options = method(other).options
            if other != name and any(getattr(self, key) is not None for key in options):
                listed = f"{', '.join(options[:-1])} and {options[-1]}"
                raise InputError(f"{listed} belong to method {other}, not {name}")

    def of_one_replica(self) -> "Settings":
        """R replicas with sqrt(R) times the error give the error that was asked for."""
        return replace(
            self,
            error=self.error * math.sqrt(self.replicas),
            matrices=math.ceil(self.matrices / self.replicas),
            replicas=1,
        )

    def identity(self, problem: Problem) -> dict[str, Any]:
        """What is estimated, and by which method. Runs that agree in this can be merged."""
        options = {"proposal": self.proposal, "range": self.range, "bins": self.bins}
        return {**problem.identity(), "method": self.method, **options}
