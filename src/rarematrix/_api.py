"""The two questions that the library answers: `probability` and `density`."""

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from rarematrix._catalog import MATRICES, PARAMETERS
from rarematrix._inputs import suggestion
from rarematrix._kernel.arrays import Matrix
from rarematrix._methods.checkpoint import read as read_checkpoint
from rarematrix._methods.registry import fitted
from rarematrix._methods.settings import Settings
from rarematrix._numerics import one_blas_thread, usual_errors
from rarematrix._problems import keywords
from rarematrix._problems.ensembles.own import Ensemble
from rarematrix._problems.functions.loading import names_a_function
from rarematrix._problems.problem import pose
from rarematrix._problems.questions import Event, Tails
from rarematrix._results import building
from rarematrix._results.result import Density, Probability

EnsembleLike = str | os.PathLike[str] | Ensemble | Mapping[str, Any] | Callable[..., object]
StatisticLike = str | Callable[[Matrix], float]
Seed = int | np.random.Generator | np.random.BitGenerator | np.random.SeedSequence | None


@usual_errors
def probability(
    ensemble: EnsembleLike,
    size: int | None = None,
    *,
    statistic: StatisticLike = "largest",
    below: float | None = None,
    above: float | None = None,
    error: float = 0.1,
    seed: Seed = 0,
    method: str = "fast",
    kernel: str | None = None,
    max_steps: int | None = None,
    replicas: int = 1,
    matrices: int = 16,
    range: Sequence[float] | None = None,
    bins: int | None = None,
    proposal: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float = 10,
    progress: bool | None = None,
    **parameters: object,
) -> Probability:
    """The probability that a statistic of a random matrix is strictly below or above a value.

    Args:
        ensemble: A built-in name, an `Ensemble`, the path of an ensemble file, or a function
            ``f(size, rng)`` that returns a matrix, perhaps named as ``model.py:f``.
        size: N, the number of rows. An ensemble with a given matrix knows it.
        parameters: Those of a built-in ensemble, which docs/api.md lists, or a function's own
            keywords: numbers, text, True or False.
        statistic: largest, smallest, largest:K, smallest:K, radius, gap, spacing, trace, ipr,
            condition, a function of the matrix, or a `Spectral` one.
        below: The event is statistic < below. With no threshold given, this is 0.
        above: The event is statistic > above.
        error: The standard error of ln P to reach.
        seed: One seed gives one result on one machine. From a NumPy generator, a seed sequence
            or None, a number is drawn, which the result records.
        method: fast, growth (a row at a time), annealing (from wider noise), paper (the paper's
            appendix) or simple (independent matrices).
        kernel: What the chain walks on: the spectrum, which is the default where it serves, or the
            entries.
        max_steps: Budget of proposals for each chain.
        replicas: Independent chains, run on as many cores as there are and then merged.
        matrices: How many matrices from the event to return. Method paper returns none.
        range: For method paper, its closed range; by default a pilot finds one.
        bins: For method paper, the number of equal bins.
        proposal: For method paper, independent or random-walk.
        checkpoint: A file from which the run goes on, and in which it saves its state.
        checkpoint_every: Seconds between saves.
        progress: Whether to show progress. By default a terminal or a notebook does after 2 s.

    Returns:
        The estimate. Look at ``converged`` before using it.

    Raises:
        InputError: For a setting, a file or a function that cannot be used.
    """
    _check_keywords(probability, locals())
    event = Event.checked(below, above)
    settings = Settings(
        method=method, kernel=kernel, error=error, seed=seed, max_steps=max_steps,
        replicas=replicas, matrices=matrices, range=range, bins=bins, proposal=proposal,
        checkpoint=checkpoint, checkpoint_every=checkpoint_every, progress=progress,
    ).checked(read_checkpoint(checkpoint))  # fmt: skip
    with one_blas_thread():
        problem = pose(ensemble, size, parameters, statistic, event, settings.kernels)
        return building.probability(problem, fitted(settings, problem))


@usual_errors
def density(
    ensemble: EnsembleLike,
    size: int | None = None,
    *,
    statistic: StatisticLike = "largest",
    depth: float = 1e-15,
    tail: str = "both",
    error: float = 0.1,
    seed: Seed = 0,
    method: str = "fast",
    kernel: str | None = None,
    max_steps: int | None = None,
    range: Sequence[float] | None = None,
    bins: int | None = None,
    proposal: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float = 10,
    progress: bool | None = None,
    **parameters: object,
) -> Density:
    """The density of a statistic, followed into its tails.

    Args:
        depth: Each tail is followed until its probability and its density are below this.
        tail: both, lower or upper.
        error: The standard error of ln density to reach in every bin.

    The other arguments are those of `probability`.
    """
    _check_keywords(density, locals())
    tails = Tails.checked(depth, tail)
    settings = Settings(
        method=method, kernel=kernel, error=error, seed=seed, max_steps=max_steps,
        range=range, bins=bins, proposal=proposal,
        checkpoint=checkpoint, checkpoint_every=checkpoint_every, progress=progress,
    ).checked(read_checkpoint(checkpoint))  # fmt: skip
    with one_blas_thread():
        problem = pose(ensemble, size, parameters, statistic, tails, settings.kernels)
        return building.density(problem, fitted(settings, problem))


def _check_keywords(door: Any, arguments: Mapping[str, Any]) -> None:
    """A user's function is asked for its own keywords once it is loaded."""
    ensemble = arguments["ensemble"]
    if callable(ensemble):
        defaults = inspect.unwrap(door).__kwdefaults__
        changed = [k for k, v in defaults.items() if repr(arguments[k]) != repr(v)]
        keywords.warn_of_clashes(ensemble, changed)
    elif not (isinstance(ensemble, str | os.PathLike) and names_a_function(str(ensemble))):
        for key in arguments["parameters"]:
            if key not in (*PARAMETERS, *MATRICES):
                raise keywords.KeywordError(
                    cause=f"{door.__name__}() got an unexpected keyword argument {key!r}",
                    remedy=suggestion(key, inspect.signature(door).parameters),
                )


def _name_parameters(function: Any) -> None:
    """Show the ensembles' parameters by name in help() and in a notebook's completion."""
    signature = inspect.signature(function)
    *named, rest = signature.parameters.values()
    names = (*PARAMETERS, *MATRICES)
    added = [rest.replace(name=name, kind=rest.KEYWORD_ONLY, default=None) for name in names]
    function.__signature__ = signature.replace(parameters=[*named[:2], *added, *named[2:]])


_name_parameters(probability)
_name_parameters(density)
