"""How a problem is to be sampled."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rarematrix._inputs import InputError
from rarematrix._methods import METHODS
from rarematrix._problems.problem import Problem
from rarematrix._settings import SAMPLING, Sampling

SEED_BITS = 48
"""A spreadsheet, or a column of floats, keeps such a seed exactly."""


@dataclass(frozen=True, kw_only=True)
class Settings(Sampling):
    """The keywords of `probability` and `density` that are not part of the problem.

    `Sampling` declares the fields.
    """

    stored: dict[str, Any] | None = None
    """Once checked, what the checkpoint holds, if it exists."""

    def checked(self, stored: dict[str, Any] | None) -> "Settings":
        """The same with every value converted, for they may have come as text.

        ``stored`` is the content of the checkpoint, if there is one. It supplies a kernel or a seed
        that was left open.
        """
        earlier = stored["settings"] if stored else {}
        given = {name: getattr(self, name) for name in SAMPLING}
        given["seed"] = _seed_as_number(earlier.get("seed") if self.seed is None else self.seed)
        values = {name: SAMPLING[name].checked(name, value) for name, value in given.items()}
        settings = replace(self, stored=stored, **values)
        settings._check_suit_the_method()
        # A run on the entries goes on there, even where the spectrum would serve. A stored spectrum
        # is not insisted on: if that does not serve, the checkpoint is of another problem, and the
        # message should say so.
        resumes = earlier.get("method") == settings.method
        if resumes and settings.kernel is None and earlier["kernel"] == "entries":
            return replace(settings, kernel="entries")
        return settings

    def _check_suit_the_method(self) -> None:
        """Refuse the settings of another method, and a kernel that this one cannot use."""
        for other in METHODS:
            names = [name for name, setting in SAMPLING.items() if setting.method == other]
            if other != self.method and any(getattr(self, name) is not None for name in names):
                *first, last = names
                subject = f"{', '.join(first)} and {last} belong" if first else f"{last} belongs"
                raise InputError(f"{subject} to method {other}, not {self.method}")
        if self.kernel is not None and self.kernel not in METHODS[self.method].kernels:
            raise InputError(
                key="kernel",
                cause=f"method {self.method} cannot use the {self.kernel}",
                remedy="leave it out",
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
        of_one_method = {name: getattr(self, name) for name in SAMPLING if SAMPLING[name].method}
        return {**problem.identity(), "method": self.method, **of_one_method}


def _seed_as_number(given: object) -> object:
    """From None and NumPy's kinds of seed, a number is drawn, which the result can record."""
    random = np.random
    if isinstance(given, random.RandomState):
        return int(given.randint(2**SEED_BITS, dtype=np.int64))
    if isinstance(given, random.Generator | random.BitGenerator | random.SeedSequence | None):
        return int(random.default_rng(given).integers(2**SEED_BITS))
    return given
