"""The two questions that the library answers: `probability` and `density`."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rarematrix import _catalog, _inputs
from rarematrix._ensembles import Ensemble, Matrix, resolve
from rarematrix._inputs import InputError
from rarematrix._merging import merge
from rarematrix._problem import Problem, pose, two_stage
from rarematrix._request import Request
from rarematrix._results import Density, Probability
from rarematrix._sampling.estimate import average, strict_cut

EnsembleLike = str | os.PathLike[str] | Ensemble | Mapping[str, Any]
Statistic = str | Callable[[Matrix], float]

MAX_KEPT_ENTRIES = 4_000_000
"""Numbers in the matrices of one result: 32 MB, and twice that while sampling."""


def probability(
    ensemble: EnsembleLike,
    size: int,
    *,
    gamma: float | None = None,
    aspect: float | None = None,
    sigma: float | None = None,
    connectance: float | None = None,
    statistic: Statistic = "largest",
    below: float | None = None,
    above: float | None = None,
    error: float = 0.1,
    seed: int = 0,
    method: str = "fast",
    max_steps: int | None = None,
    replicas: int = 1,
    matrices: int = 16,
    range: Sequence[float] | None = None,
    bins: int | None = None,
    proposal: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float = 10,
    progress: bool = False,
) -> Probability:
    """The probability that a statistic of a random matrix is strictly below or above a value.

    Args:
        ensemble: A built-in name, an `Ensemble`, or the path of an ensemble file.
        size: N, the number of rows.
        gamma: Mean number of nonzero entries in a row of the two sparse ensembles.
        aspect: M / N of the Wishart ensembles; 1 by default.
        sigma: Standard deviation of the interactions in ``may``; 1 by default.
        connectance: Share of nonzero interactions in ``may``; 1 by default.
        statistic: largest, smallest, spacing, ipr, condition, or a function of the matrix.
        below: The event is statistic < below. With no threshold given, this is 0.
        above: The event is statistic > above.
        error: The standard error of ln P to reach.
        seed: One seed gives one result, on one kernel build.
        method: fast, paper (the paper's appendix) or simple (independent matrices).
        max_steps: Budget of proposals for each chain.
        replicas: Independent chains, run on as many cores as there are and then merged.
        matrices: How many matrices from the event to return. Method paper returns none.
        range: For method paper, its closed range; by default a pilot finds one.
        bins: For method paper, the number of equal bins.
        proposal: For method paper, independent or random-walk.
        checkpoint: A file from which the run goes on, and in which it saves its state.
        checkpoint_every: Seconds between saves.
        progress: Whether to show a progress bar.

    Returns:
        The estimate. Look at ``converged`` before using it.

    Raises:
        InputError: For a setting, a file or a function that cannot be used.
    """
    given = dict(locals())
    if below is not None and above is not None:
        raise InputError("give either below or above, not both")
    side, key = (-1, "below") if above is None else (1, "above")
    threshold = _inputs.number(key, 0 if given[key] is None else given[key]) + 0.0
    problem = _problem(given)
    if side * problem.sign < 0:
        problem = two_stage(problem, problem.sign * threshold)
    request = Request.checked(problem, given)
    replicas = _inputs.whole("replicas", replicas, 1, _inputs.MAX_REPLICAS)
    most = min(MAX_KEPT_ENTRIES // (problem.model.rows * problem.model.columns), 100_000)
    matrices = _inputs.whole("matrices", matrices, 0, max(most, 16)) * (request.method != "paper")
    event: dict[str, Any] = {"below": None, "above": None, key: threshold}
    settings = request.settings(event)

    known = problem.known_ln_p(side, threshold)
    if known is not None:
        return Probability(**request.fields(settings), **event, ln_p=known, ln_p_error=0.0)
    problem.check_reach(key, side, threshold)
    if request.span and not request.span[0] < threshold < request.span[1]:
        raise InputError(f"{key}: {threshold:g} is not inside the range; widen the range")

    cut = strict_cut(threshold, side, problem.tie)
    each = math.ceil(matrices / replicas)
    plan = request.plan((side * problem.sign,), problem.sign * cut, 0, each, replicas)
    parts = []
    for replica, outcome in enumerate(request.sample(plan, settings, replicas)):
        fields = request.fields(settings, replica) | request.sampled_fields(plan, outcome)
        ln_p, ln_p_error = average([h.ln_p_beyond(cut, side) for h in fields["_histograms"]])
        found = np.array([problem.matrix(entries) for entries in outcome.entries])
        parts.append(
            Probability(
                **fields,
                **event,
                ln_p=ln_p + (problem.ln_condition or 0),
                ln_p_error=ln_p_error,
                matrices=found.reshape(-1, problem.model.rows, problem.model.rows),
            )
        )
    merged = merge(parts)
    return replace(merged, error=request.error, matrices=merged.matrices[:matrices])


def density(
    ensemble: EnsembleLike,
    size: int,
    *,
    gamma: float | None = None,
    aspect: float | None = None,
    sigma: float | None = None,
    connectance: float | None = None,
    statistic: Statistic = "largest",
    depth: float = 1e-15,
    tail: str = "both",
    error: float = 0.1,
    seed: int = 0,
    method: str = "fast",
    max_steps: int | None = None,
    range: Sequence[float] | None = None,
    bins: int | None = None,
    proposal: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float = 10,
    progress: bool = False,
) -> Density:
    """The density of a statistic, followed into its tails.

    Args:
        depth: Each tail is followed until its probability and its density are below this.
        tail: both, lower or upper.
        error: The standard error of ln density to reach in every bin.

    The other arguments are those of `probability`.
    """
    given = dict(locals())
    request = Request.checked(_problem(given), given)
    question: dict[str, Any] = {
        "depth": _inputs.depth(depth),
        "tail": _inputs.choice("tail", tail, _catalog.TAILS),
    }
    sign = request.problem.sign
    sides = {"both": (-1, 1), "lower": (-sign,), "upper": (sign,)}[question["tail"]]
    plan = request.plan(sides, depth=-math.log(question["depth"]))
    settings = request.settings(question)
    [outcome] = request.sample(plan, settings)
    return Density(**request.fields(settings) | request.sampled_fields(plan, outcome), **question)


def _problem(given: Mapping[str, Any]) -> Problem:
    parameters = {key: given[key] for key in _catalog.PARAMETERS}
    family = resolve(given["ensemble"], _inputs.size(given["size"]), parameters)
    return pose(family, given["statistic"])
