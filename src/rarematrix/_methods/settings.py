"""How a problem is to be sampled."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rarematrix import _inputs
from rarematrix._inputs import InputError
from rarematrix._methods import KERNELS, METHODS
from rarematrix._problems.problem import Problem

SEED_BITS = 48
"""A spreadsheet, or a column of floats, keeps such a seed exactly."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keywords of `probability` and `density` that are not part of the problem."""

    method: str
    kernel: str | None
    error: float
    seed: Any
    """A whole number, once checked."""
    max_steps: int | None
    replicas: int = 1
    matrices: int = 0
    range: Sequence[float] | None
    bins: int | None
    proposal: str | None
    checkpoint: str | os.PathLike[str] | None
    checkpoint_every: float
    progress: bool | None
    stored: dict[str, Any] | None = None
    """Once checked, what the checkpoint holds, if it exists."""

    def checked(self, stored: dict[str, Any] | None) -> "Settings":
        """The same with every value converted, for they may have come as text.

        ``stored`` is the content of the checkpoint, if there is one. It supplies a kernel or a seed
        that was left open.
        """
        name = _inputs.choice("method", self.method, METHODS)
        for other, each in METHODS.items():
            if other != name and any(getattr(self, key) is not None for key in each.options):
                listed = f"{', '.join(each.options[:-1])} and {each.options[-1]}"
                raise InputError(f"{listed} belong to method {other}, not {name}")
        kernel, seed, steps = self.kernel, self.seed, self.max_steps
        if kernel is not None:
            kernel = _inputs.choice("kernel", kernel, KERNELS)
            if kernel not in METHODS[name].kernels:
                raise InputError(
                    key="kernel",
                    cause=f"method {name} cannot use the {kernel}",
                    remedy="leave it out",
                )
        if stored:
            earlier = stored["settings"]
            seed = earlier.get("seed") if seed is None else seed
            # If the checkpoint is of another problem, that is what the message should say.
            resumed = earlier["kernel"] == "entries" and earlier.get("method") == name
            kernel = kernel or ("entries" if resumed else None)
        return replace(
            self,
            method=name,
            kernel=kernel,
            stored=stored,
            error=_inputs.standard_error(self.error),
            seed=_whole_seed(seed),
            max_steps=None if steps is None else _inputs.whole("max_steps", steps, 1, 10**18),
            replicas=_inputs.whole("replicas", self.replicas, 1, _inputs.MAX_REPLICAS),
            checkpoint_every=_inputs.positive("checkpoint_every", self.checkpoint_every),
            progress=None if self.progress is None else bool(self.progress),
        )

    @property
    def kernels(self) -> tuple[str, ...]:
        """Those that may be used, in order of preference."""
        return (self.kernel,) if self.kernel else METHODS[self.method].kernels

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


def _whole_seed(given: object) -> int:
    """NumPy's other kinds of seed are turned into a number, which the result records."""
    random = np.random
    if isinstance(given, random.RandomState):
        return int(given.randint(2**SEED_BITS, dtype=np.int64))
    if isinstance(given, random.Generator | random.BitGenerator | random.SeedSequence | None):
        return int(random.default_rng(given).integers(2**SEED_BITS))
    return _inputs.seed(given)
