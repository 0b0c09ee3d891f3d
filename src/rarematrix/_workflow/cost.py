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
"""Of growth for each unit of ln P, with the least number of populations."""
_GROWTH_ERROR = 0.08
"""That many populations give about this error, so a larger one saves nothing."""

_SIMPLE_EVENT_SOLVES = 0.1
"""For each matrix that simple sampling draws. A few entries show that most miss the event."""
_SIMPLE_DENSITY_SOLVES = 12
"""The same for a density, which needs whole matrices, and enough of them in every bin."""
_HOPELESS_DEPTH = 50
"""Simple sampling of anything rarer is costed as if it were this rare, lest exp overflow."""

_DENSE_DEPTH = 0.36
"""About -ln P(definite) / N^2 for the paper's dense matrices. For the GOE it tends to 0.27."""
_SPARSE_ENTRIES_PER_DEPTH = 3
"""For a sparse matrix, -ln P(definite) is about its gamma N nonzero entries over this."""

_LEAST_MINUTES = 2
"""Asked for beyond the estimate, for the start of Snakemake and Python on a node."""

_BASE_MEGABYTES = 500
"""For Snakemake, Python and the libraries."""
_GROWTH_MEGABYTES = 300
"""For a population."""
_COPIES_OF_KEPT = 4
"""Of each kept matrix, while the result is built and saved."""
_WORKING_MATRICES = 100
"""An allowance for those that the chain and the checks hold."""


def seconds(run: Run) -> float:
    """The expected time on one core. A solve is the computation of one statistic from scratch."""
    kernel, depth = _kernel(run), _depth(run)
    if run.method == "growth":
        solves = _GROWTH_SOLVES * depth * max(1, (_GROWTH_ERROR / run.error) ** 2)
    elif run.method == "simple":
        solves = _simple_solves(run, depth)
    elif run.series.command == "density":
        # It has two tails, and the worst of its bins must reach the error.
        solves = chain_solves(kernel, 2 * depth, run.error / 2)
    else:
        solves = chain_solves(kernel, depth, run.error)
    return _START_UP + solves * kernel.solve_seconds(run.size)


def _simple_solves(run: Run, depth: float) -> float:
    """Independent matrices reach the error after 1 / (P error^2) draws."""
    is_density = run.series.command == "density"
    if not (is_density or run.gamma):
        # Of dense matrices only one in 2^N has a negative diagonal, and the others are skipped.
        depth -= math.log(2) * run.size
    draws = math.exp(min(depth, _HOPELESS_DEPTH)) / run.error**2
    return draws * (_SIMPLE_DENSITY_SOLVES if is_density else _SIMPLE_EVENT_SOLVES)


def _depth(run: Run) -> float:
    """-ln P. An event is taken to be as rare as a definite matrix."""
    if run.series.command == "density":
        return -math.log(float(run.question["depth"]))
    if run.gamma:
        return run.gamma * run.size / _SPARSE_ENTRIES_PER_DEPTH
    return _DENSE_DEPTH * run.size**2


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
    return min(_LONGEST, attempt * math.ceil(_LEAST_MINUTES + _MARGIN * seconds(run) / 60))


def megabytes(run: Run, attempt: int) -> int:
    """The memory to ask for. It grows with each retry."""
    kept = run.series.matrices or DEFAULT["matrices"]
    matrices = _COPIES_OF_KEPT * kept + _WORKING_MATRICES
    needed: int = _BASE_MEGABYTES + math.ceil(matrices * 8 * run.size**2 / 1e6)
    if run.method == "growth":
        needed += _GROWTH_MEGABYTES
    return attempt * needed
