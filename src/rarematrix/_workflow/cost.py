"""Rough costs of a run. They order jobs and size requests to a cluster, and change no result."""

import math

from rarematrix._problems import ensembles, statistics
from rarematrix._problems.ensembles.base import GENERAL_COST
from rarematrix._workflow.runs import Run

_START_UP = 2.0
"""Seconds for the imports and the pilot of even the smallest run."""

SMALL = 20.0
"""Seconds below which a job would wait longer in a queue than it runs, and so joins a group."""

_MARGIN = 4
"""Run time asked for, over the estimate: nodes differ, and so do seeds."""

_LONGEST = 12 * 60
"""Minutes asked for at most, which most queues allow. A retry goes on from the checkpoint."""


def seconds(run: Run) -> float:
    """The expected time on one core."""
    precision = (0.1 / run.error) ** 2
    if run.method == "simple":
        work = _simple_seconds(run)
    elif run.series.command == "density":
        decades = -math.log10(float(run.question["depth"]))
        work = 400 * (run.size / 128) ** 3 * (decades / 15) ** 1.2
    else:
        ensemble = ensembles.BUILT_IN.get(run.series.ensemble)
        extreme = statistics.resolve(run.question["statistic"]).extreme
        work = (ensemble.cost if ensemble and extreme else GENERAL_COST).at(run.size)
    return _START_UP + precision * work


def _simple_seconds(run: Run) -> float:
    """Simple sampling needs 100/P matrices for an error of 0.1."""
    if run.series.command == "density":
        return 400 / float(run.question["depth"]) * 1e-9 * (run.size + 10) ** 3
    # -ln P is about 0.38 N^2 for a small dense matrix, and gamma N / 3 for a sparse one.
    if run.gamma is None:
        return 100 * math.exp(min(0.38 * run.size**2, 50)) * 30e-9
    return 100 * math.exp(min(run.gamma * run.size / 3, 50)) * 100e-9


def minutes(run: Run, attempt: int) -> int:
    """The time limit to ask for. It grows with each retry."""
    return min(_LONGEST, attempt * math.ceil(2 + _MARGIN * seconds(run) / 60))


def megabytes(run: Run, attempt: int) -> int:
    """The memory to ask for: Snakemake, the sampler, and copies of kept and working matrices."""
    matrices = 4 * (run.series.matrices or 16) + 100
    return attempt * (500 + math.ceil(matrices * 8 * run.size**2 / 1e6))
