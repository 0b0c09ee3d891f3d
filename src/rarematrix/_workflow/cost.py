"""Rough costs of a run. They order jobs and size requests to a cluster, and change no result."""

import math

from rarematrix._methods.forecast import Kernel, chain_solves
from rarematrix._problems import statistics
from rarematrix._problems.ensembles.built_in import BUILT_IN, MATRICES
from rarematrix._problems.functions.loading import names_a_function
from rarematrix._settings import DEFAULT
from rarematrix._workflow.runs import Run

_START_UP = 2.0
"""Seconds for the imports and the pilot of even the smallest run."""

SMALL = 20.0
"""Seconds below which a job would wait longer in a queue than it runs, and so joins a group."""

_MARGIN = 4
"""Run time asked for, over the estimate: nodes differ, and so do seeds."""

_LONGEST = 12 * 60
"""Minutes asked for at most, which most queues allow. A retry goes on from the checkpoint."""

_GROWTH_SOLVES = 700
"""For each unit of ln P, with the least number of populations."""
_GROWTH_ERROR = 0.08
"""Those give about this, so a larger error saves nothing."""


def seconds(run: Run) -> float:
    """The expected time on one core."""
    kernel, depth = _kernel(run), _depth(run)
    is_density = run.series.command == "density"
    if run.method == "growth":
        solves = _GROWTH_SOLVES * depth * max(1, (_GROWTH_ERROR / run.error) ** 2)
    elif run.method == "simple":
        # Of dense matrices only one in 2^N has a negative diagonal, and the others are skipped.
        # A few entries settle most of the rest, while a density needs whole ones in every bin.
        skipped = 0 if is_density or run.gamma else math.log(2) * run.size
        solves = math.exp(min(depth - skipped, 50)) / run.error**2 * (12 if is_density else 0.1)
    elif is_density:  # It has two tails, and the worst of its bins must reach the error.
        solves = chain_solves(kernel, 2 * depth, run.error / 2)
    else:
        solves = chain_solves(kernel, depth, run.error)
    return _START_UP + solves * kernel.solve_seconds(run.size)


def _depth(run: Run) -> float:
    """-ln P. An event is taken to be as rare as a definite matrix."""
    if run.series.command == "density":
        return -math.log(float(run.question["depth"]))
    return run.gamma * run.size / 3 if run.gamma else 0.36 * run.size**2


def _kernel(run: Run) -> Kernel:
    """The kernel that the run will take. What is the user's own is not loaded just to find that."""
    if run.kernel == "spectrum":
        return Kernel.SPECTRUM
    if run.method == "growth":
        return Kernel.HOUSEHOLDER
    question = run.series.question
    has_matrix = any(key in question for key in MATRICES)
    if not run.series.built_in or has_matrix or names_a_function(question["statistic"]):
        return Kernel.GENERAL
    ensemble, statistic = BUILT_IN[run.series.ensemble], statistics.named(question["statistic"])
    values = ensemble.values(run.size, run.parameters.values)
    prefers_spectrum = run.method == "fast" and run.kernel is None
    if prefers_spectrum and statistic.of_eigenvalues and ensemble.gas(run.size, values):
        return Kernel.SPECTRUM
    if statistic.rank != 0 and ensemble.model(run.size, values).symmetric:
        return Kernel.HOUSEHOLDER
    return Kernel.GENERAL


def minutes(run: Run, attempt: int) -> int:
    """The time limit to ask for. It grows with each retry."""
    return min(_LONGEST, attempt * math.ceil(2 + _MARGIN * seconds(run) / 60))


def megabytes(run: Run, attempt: int) -> int:
    """The memory to ask for: Snakemake, the sampler, and copies of kept and working matrices."""
    matrices = 4 * (run.series.matrices or DEFAULT["matrices"]) + 100
    populations = 300 * (run.method == "growth")
    return attempt * (500 + populations + math.ceil(matrices * 8 * run.size**2 / 1e6))
