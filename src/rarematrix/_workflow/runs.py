"""The sampling jobs of a series, each with its own seed and command line."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass

from rarematrix._workflow.series import Series


def _hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


@dataclass(frozen=True)
class Run:
    """One call of the sampler. ``replica`` is None unless the point is split over several."""

    series: Series
    size: int
    gamma: float | None
    method: str
    replica: int | None
    base_seed: int

    @property
    def point(self) -> str:
        """The name shared by the replicas of one estimate, such as ``sparse-fixed/N30-gamma3``."""
        gamma = "" if self.gamma is None else f"-gamma{repr(self.gamma).removesuffix('.0')}"
        simple = "-simple" if self.method == "simple" else ""
        return f"{self.series.name}/N{self.size}{gamma}{simple}"

    @property
    def name(self) -> str:
        """The name of this run's files."""
        return self.point if self.replica is None else f"{self.point}-replica{self.replica}"

    @property
    def error(self) -> float:
        """The standard error asked of this run. The mean of R replicas is sqrt(R) times better."""
        if self.method == "simple":
            return self.series.simple_errors.at(self.size)
        return self.series.errors.at(self.size) * math.sqrt(self.series.replicas)

    @property
    def question(self) -> Mapping[str, float | str]:
        """The options that say what is estimated, and how."""
        options = {**self.series.question, "size": self.size, "method": self.method}
        if self.gamma is not None:
            options["gamma"] = self.gamma
        if self.method == "simple" and "depth" in options:
            options["depth"] = self.series.simple_depth
        return dict(sorted(options.items()))

    @property
    def seed(self) -> int:
        """A seed that depends on this run alone, never on its place in a list.

        It has 48 bits, which a spreadsheet or a column of floats keeps exactly.
        """
        ensemble = self.series.laws or self.series.ensemble
        return int(_hash(self.base_seed, ensemble, self.question, self.replica)[:12], 16)

    @property
    def arguments(self) -> list[str]:
        """The arguments of ``rarematrix``, without files and without the length of the run."""
        options = {**self.question, "seed": self.seed}
        if self.series.matrices and self.method != "simple":
            options["matrices"] = self.series.matrices
        flags = [f"--{key}={value}" for key, value in options.items()]
        return [self.series.command, self.series.ensemble, *flags]

    def identity(self, sampler: str) -> str:
        """A hash of all that a checkpoint cannot outlive: the settings and the sampler's source."""
        return _hash(self.arguments, self.series.laws, sampler)[:12]


def runs_of(series: Series, seed: int) -> list[Run]:
    """All sampling jobs of a series, by gamma and size."""
    replicas = range(series.replicas) if series.replicas > 1 else [None]
    runs = []
    for gamma in series.gammas:
        for size in series.sizes:
            runs += [Run(series, size, gamma, "fast", replica, seed) for replica in replicas]
            if size <= series.simple_up_to:
                runs.append(Run(series, size, gamma, "simple", None, seed))
    return runs
