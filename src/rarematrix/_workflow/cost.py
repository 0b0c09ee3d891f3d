"""Rough costs of a run. They order jobs and size requests to a cluster, and change no result."""

import math
from dataclasses import dataclass

from rarematrix._catalog import ENSEMBLES, STATISTICS
from rarematrix._workflow.runs import Run


@dataclass(frozen=True)
class Cost:
    """Seconds on one core to an error of 0.1 at one size, and the power of N by which they grow."""

    seconds: float
    size: int
    power: float

    def at(self, size: int) -> float:
        return float(self.seconds * (size / self.size) ** self.power)


_START_UP = 2.0
"""Seconds for the imports and the pilot of even the smallest run."""

SMALL = 20.0
"""Seconds below which a job would wait longer in a queue than it runs, and so joins a group."""

_MARGIN = 4
"""Run time asked for, over the estimate: nodes differ, and so do seeds."""

_LONGEST = 12 * 60
"""Minutes asked for at most, which most queues allow. A retry goes on from the checkpoint."""

_GENERAL = Cost(60, 15, 5)
_COLLECTIVE = {
    "goe": Cost(30, 40, 5),
    "uniform": Cost(60, 30, 5),
    "sparse-fixed": Cost(6, 30, 4),
    "sparse-bernoulli": Cost(6, 30, 4),
}
"""For an extreme eigenvalue of the ensembles that have the collective moves."""
_SPECTRUM = Cost(1.4, 40, 3.7)
_DENSITY = Cost(400, 128, 3)
_DENSITY_ON_SPECTRUM = Cost(5, 128, 2)
"""Both densities are to a depth of 1e-15."""
_GROWTH = Cost(4, 40, 4.7)
_SPARSE_GROWTH = Cost(10, 100, 2.7)
"""At gamma = 4."""

_GROWTH_ERROR = 0.08
"""Growth's least number of populations gives about this, so a larger error saves nothing."""


def seconds(run: Run) -> float:
    """The expected time on one core."""
    precision = (0.1 / run.error) ** 2
    if run.method == "growth":
        return _START_UP + max(1, (_GROWTH_ERROR / run.error) ** 2) * _growth_seconds(run)
    if run.method == "simple":
        work = _simple_seconds(run)
    elif run.series.command == "density":
        decades = -math.log10(float(run.question["depth"]))
        cost = _DENSITY_ON_SPECTRUM if _on_spectrum(run) else _DENSITY
        work = cost.at(run.size) * (decades / 15) ** 1.2
    elif _on_spectrum(run):
        work = _SPECTRUM.at(run.size)
    elif run.question["statistic"] in ("largest", "smallest"):
        work = _COLLECTIVE.get(run.series.ensemble, _GENERAL).at(run.size)
    else:
        work = _GENERAL.at(run.size)
    return _START_UP + precision * work


def _on_spectrum(run: Run) -> bool:
    """The chain takes the spectrum where the ensemble declares its density, unless told not to."""
    if run.kernel or run.method != "fast":
        return run.kernel == "spectrum"
    family, name = ENSEMBLES.get(run.series.ensemble), str(run.question["statistic"])
    return bool(family and family.on_spectrum and STATISTICS.get(name.partition(":")[0]))


def _growth_seconds(run: Run) -> float:
    if run.gamma is None:
        return _GROWTH.at(run.size)
    return _SPARSE_GROWTH.at(run.size) * (run.gamma / 4) ** 2


def _simple_seconds(run: Run) -> float:
    """Simple sampling needs 100/P matrices for an error of 0.1."""
    if run.series.command == "density":
        each = 1e-7 * (run.size + 10) ** 1.5 if _on_spectrum(run) else 1e-9 * (run.size + 10) ** 3
        return 400 / float(run.question["depth"]) * each
    # -ln P is about 0.38 N^2 for a small dense matrix, and gamma N / 3 for a sparse one.
    if run.gamma is None:
        # Only one in 2^N has a negative diagonal, and the others are skipped.
        return 100 * math.exp(min(0.38 * run.size**2 - math.log(2) * run.size, 50)) * 100e-9
    return 100 * math.exp(min(run.gamma * run.size / 3, 50)) * 100e-9


def minutes(run: Run, attempt: int) -> int:
    """The time limit to ask for. It grows with each retry."""
    return min(_LONGEST, attempt * math.ceil(2 + _MARGIN * seconds(run) / 60))


def megabytes(run: Run, attempt: int) -> int:
    """The memory to ask for: Snakemake, the sampler, and copies of kept and working matrices."""
    matrices = 4 * (run.series.matrices or 16) + 100
    populations = 300 * (run.method == "growth")
    return attempt * (500 + populations + math.ceil(matrices * 8 * run.size**2 / 1e6))
