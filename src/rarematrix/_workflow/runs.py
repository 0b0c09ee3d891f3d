"""The sampling jobs of a series, each with its own seed and command line."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rarematrix._paper.catalog import ADDED
from rarematrix._settings import DEFAULT, flag
from rarematrix._workflow.scan import Point
from rarematrix._workflow.series import Series

_NOT_PASSED_ON = ("method", "max_steps", "replicas")
"""The settings of a series that the workflow applies itself, when it makes runs and jobs."""


def _hash(*parts: object) -> str:
    """Seeds and the names of checkpoints come from this, so the parts must keep their repr."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()


@dataclass(frozen=True)
class Run:
    """One call of the sampler. ``replica`` is None unless the point is split over several."""

    series: Series
    size: int
    parameters: Point
    method: str
    replica: int | None
    base_seed: int
    """The seed of the configuration, from which that of the run is derived."""
    added: bool = False
    """Whether it checks or extends the series, by simple sampling or by growth."""

    @property
    def gamma(self) -> float | None:
        """That of a sparse ensemble."""
        gamma = self.parameters.values.get("gamma")
        return gamma if self.series.built_in and isinstance(gamma, float) else None

    @property
    def point(self) -> str:
        """The name shared by the replicas of one estimate, such as ``sparse-fixed/N30-gamma3``."""
        name = f"{self.series.name}/N{self.size}{self.parameters.name}"
        if not self.added:
            return name
        return f"{name}-simple" if self.method == "simple" else f"{name}{ADDED}"

    @property
    def name(self) -> str:
        """The name of this run's files."""
        return self.point if self.replica is None else f"{self.point}-replica{self.replica}"

    @property
    def error(self) -> float:
        """The standard error asked of this run. The mean of R replicas is sqrt(R) times better."""
        if self.added and self.method == "simple":
            return self.series.simple_errors.at(self.size)
        errors = self.series.growth_errors if self.added else self.series.errors
        return errors.at(self.size) * math.sqrt(self.series.replicas)

    @property
    def kernel(self) -> str | None:
        """The one that is asked for. Growth has no choice."""
        return None if self.method == "growth" else self.series.kernel

    @property
    def question(self) -> Mapping[str, Any]:
        """The options that say what is estimated, and how."""
        options: dict[str, Any] = {**self.series.asked(self.size), **self.parameters.values}
        options |= {"size": self.size, "method": self.method}
        if self.added and "depth" in options:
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
        if self.series.matrices and not self.added:
            options["matrices"] = self.series.matrices
        # A setting at its default is left out, so that a new setting changes no stored run's job.
        for name, value in {**self.series.settings, "kernel": self.kernel}.items():
            if name not in _NOT_PASSED_ON and value != DEFAULT[name]:
                options[name] = value
        of_function = () if self.series.built_in else self.parameters.values
        flags = [
            f"--set={key}={json.dumps(value)}" if key in of_function else f"{flag(key)}={value}"
            for key, value in options.items()
        ]
        return [self.series.command, self.series.ensemble, *flags, *self.series.file_digests]

    def identity(self, sampler: str) -> str:
        """A hash of all that a checkpoint cannot outlive: the settings and the sampler's source."""
        return _hash(self.arguments, self.series.laws, sampler)[:12]


def runs_of(series: Series, seed: int) -> list[Run]:
    """All sampling jobs of a series, by point and size."""
    replicas = range(series.replicas) if series.replicas > 1 else [None]
    grown = _grown_sizes(series)
    runs = []
    for point in series.points:
        for size in series.sizes:
            runs += [Run(series, size, point, series.method, each, seed) for each in replicas]
            if size <= series.simple_up_to and series.method != "simple":
                runs.append(Run(series, size, point, "simple", None, seed, added=True))
        for size in grown:
            runs += [
                Run(series, size, point, "growth", each, seed, added=True) for each in replicas
            ]
    return runs


def _grown_sizes(series: Series) -> list[int]:
    """The sizes of the runs by growth that are added to a series, to extend or to check it."""
    sizes = set(series.growth_sizes)
    if series.method == "growth":
        return sorted(sizes - set(series.sizes))
    if series.growth_check and series.minors_pose_same_problem:
        sizes.add(series.sizes[-1])
    elif series.growth_check:
        sizes.update(series.sizes)
    return sorted(sizes)
