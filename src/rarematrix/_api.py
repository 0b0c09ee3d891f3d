"""The two questions that the library answers: `probability` and `density`."""

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from rarematrix._inputs import suggestion
from rarematrix._kernel.model import Matrix
from rarematrix._methods.settings import Settings
from rarematrix._problems.ensembles import PARAMETERS
from rarematrix._problems.ensembles.own import Ensemble
from rarematrix._problems.problem import pose
from rarematrix._problems.questions import Event, Tails
from rarematrix._results import building
from rarematrix._results.result import Density, Probability

EnsembleLike = str | os.PathLike[str] | Ensemble | Mapping[str, Any]
StatisticLike = str | Callable[[Matrix], float]


def probability(
    ensemble: EnsembleLike,
    size: int,
    *,
    statistic: StatisticLike = "largest",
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
    **parameters: float | None,
) -> Probability:
    """The probability that a statistic of a random matrix is strictly below or above a value.

    Args:
        ensemble: A built-in name, an `Ensemble`, or the path of an ensemble file.
        size: N, the number of rows.
        parameters: Those of a built-in ensemble, such as gamma; docs/api.md lists them.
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
    _check_keywords(probability, parameters)
    problem = pose(ensemble, size, parameters, statistic, Event.checked(below, above))
    settings = Settings(
        method=method, error=error, seed=seed, max_steps=max_steps,
        replicas=replicas, matrices=matrices, range=range, bins=bins, proposal=proposal,
        checkpoint=checkpoint, checkpoint_every=checkpoint_every, progress=progress,
    )  # fmt: skip
    return building.probability(problem, settings.checked(problem))


def density(
    ensemble: EnsembleLike,
    size: int,
    *,
    statistic: StatisticLike = "largest",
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
    **parameters: float | None,
) -> Density:
    """The density of a statistic, followed into its tails.

    Args:
        depth: Each tail is followed until its probability and its density are below this.
        tail: both, lower or upper.
        error: The standard error of ln density to reach in every bin.

    The other arguments are those of `probability`.
    """
    _check_keywords(density, parameters)
    problem = pose(ensemble, size, parameters, statistic, Tails.checked(depth, tail))
    settings = Settings(
        method=method, error=error, seed=seed, max_steps=max_steps,
        range=range, bins=bins, proposal=proposal,
        checkpoint=checkpoint, checkpoint_every=checkpoint_every, progress=progress,
    )  # fmt: skip
    return building.density(problem, settings.checked(problem))


def _check_keywords(function: Callable[..., object], given: Mapping[str, object]) -> None:
    for key in given:
        if key not in PARAMETERS:
            raise TypeError(
                f"{function.__name__}() got an unexpected keyword argument {key!r}; "
                + suggestion(key, inspect.signature(function).parameters)
            )


def _name_parameters(function: Any) -> None:
    """Show the ensembles' parameters by name in help() and in a notebook's completion."""
    signature = inspect.signature(function)
    *named, rest = signature.parameters.values()
    added = [rest.replace(name=name, kind=rest.KEYWORD_ONLY, default=None) for name in PARAMETERS]
    function.__signature__ = signature.replace(parameters=[*named[:2], *added, *named[2:]])


_name_parameters(probability)
_name_parameters(density)
