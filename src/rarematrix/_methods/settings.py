"""How a problem is to be sampled."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rarematrix import _inputs
from rarematrix._inputs import InputError
from rarematrix._methods import KERNELS, METHODS, checkpoint, method
from rarematrix._problems.problem import Problem

MAX_KEPT_ENTRIES = 4_000_000
"""Numbers in the matrices of one result: 32 MB, and twice that while sampling."""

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

    def checked(self) -> "Settings":
        """The same with every value converted, for they may have come as text.

        A kernel or a seed that was left open is that of the checkpoint, if there is one.
        """
        name = _inputs.choice("method", self.method, METHODS)
        self._refuse_foreign_options(name)
        kernel, seed, steps = self.kernel, self.seed, self.max_steps
        if kernel is not None:
            kernel = _inputs.choice("kernel", kernel, KERNELS)
            if kernel not in method(name).kernels:
                raise InputError(f"kernel: method {name} cannot use the {kernel}; leave it out")
        if self.checkpoint is not None and (stored := checkpoint.stored_identity(self.checkpoint)):
            seed = stored.get("seed") if seed is None else seed
            # If the checkpoint is of another problem, that is what the message should say.
            resumed = stored["kernel"] == "entries" and stored.get("method") == name
            kernel = kernel or ("entries" if resumed else None)
        return replace(
            self,
            method=name,
            kernel=kernel,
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
        return (self.kernel,) if self.kernel else method(self.method).kernels

    def fitted(self, problem: Problem) -> "Settings":
        """Checked settings, further checked against the problem and completed for it."""
        if refusal := method(self.method).refusal(problem):
            raise InputError(f"method: {refusal}")
        model = problem.model
        entries = max(model.rows * model.columns, math.prod(model.shape))
        most = max(min(MAX_KEPT_ENTRIES // entries, 100_000), 16)
        matrices = _inputs.whole("matrices", self.matrices, 0, most)
        return method(self.method).settled(problem, replace(self, matrices=matrices))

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


def _whole_seed(given: object) -> int:
    """NumPy's other kinds of seed are turned into a number, which the result records."""
    random = np.random
    if isinstance(given, random.RandomState):
        return int(given.randint(2**SEED_BITS, dtype=np.int64))
    if isinstance(given, random.Generator | random.BitGenerator | random.SeedSequence | None):
        return int(random.default_rng(given).integers(2**SEED_BITS))
    return _inputs.seed(given)
