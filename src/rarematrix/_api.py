"""The two questions that the library answers: `probability` and `density`."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rarematrix._inputs import suggestion
from rarematrix._kernel.arrays import Matrix
from rarematrix._methods.checkpoint import read as read_checkpoint
from rarematrix._methods.registry import fitted
from rarematrix._methods.settings import Settings
from rarematrix._numerics import one_blas_thread, usual_errors
from rarematrix._problems import keywords, statistics
from rarematrix._problems.ensembles.built_in import MATRICES, PARAMETERS
from rarematrix._problems.ensembles.own import Ensemble
from rarematrix._problems.functions.loading import names_a_function
from rarematrix._problems.problem import pose
from rarematrix._problems.questions import Event, Tails
from rarematrix._results import building
from rarematrix._results.result import Density, Probability
from rarematrix._settings import DEFAULT, SAMPLING

EnsembleLike = str | os.PathLike[str] | Ensemble | Mapping[str, Any] | Callable[..., object]
StatisticLike = str | Callable[[Matrix], float]
Seed = int | np.random.Generator | np.random.BitGenerator | np.random.SeedSequence | None
Number = float | str | None
MatrixLike = ArrayLike | os.PathLike[str] | None


@usual_errors
def probability(
    ensemble: EnsembleLike,
    size: int | None = None,
    *,
    gamma: Number = None,
    aspect: Number = None,
    samples: Number = None,
    residual: Number = None,
    beta: Number = None,
    sigma: Number = None,
    connectance: Number = None,
    covariance: MatrixLike = None,
    mean: MatrixLike = None,
    statistic: StatisticLike = statistics.DEFAULT,
    below: float | None = None,
    above: float | None = None,
    error: float = DEFAULT["error"],
    seed: Seed = DEFAULT["seed"],
    method: str = DEFAULT["method"],
    kernel: str | None = None,
    max_steps: int | None = None,
    replicas: int = DEFAULT["replicas"],
    matrices: int = DEFAULT["matrices"],
    range: Sequence[float] | None = None,
    bins: int | None = None,
    proposal: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float = DEFAULT["checkpoint_every"],
    progress: bool | None = None,
    **parameters: object,
) -> Probability:
    """The probability that a statistic of a random matrix is strictly below or above a value.

    Args:
        ensemble: A built-in name, an `Ensemble`, the path of an ensemble file, or a function
            ``f(size, rng)`` that returns a matrix, perhaps named as ``model.py:f``.
        size: N, the number of rows. An ensemble with a given matrix knows it.
        gamma, aspect, samples, residual, beta, sigma, connectance, covariance, mean: The
            parameters of the built-in ensembles, which docs/api.md lists. A function that has a
            keyword of such a name gets it.
        parameters: A function's other keywords: numbers, text, True or False.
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
    arguments = dict(locals())
    parameters = _ensemble_keywords(probability, arguments)
    event = Event.checked(below, above)
    settings = _checked_settings(arguments)
    with one_blas_thread():
        problem = pose(ensemble, size, parameters, statistic, event, settings.kernels)
        return building.probability(problem, fitted(settings, problem))


@usual_errors
def density(
    ensemble: EnsembleLike,
    size: int | None = None,
    *,
    gamma: Number = None,
    aspect: Number = None,
    samples: Number = None,
    residual: Number = None,
    beta: Number = None,
    sigma: Number = None,
    connectance: Number = None,
    covariance: MatrixLike = None,
    mean: MatrixLike = None,
    statistic: StatisticLike = statistics.DEFAULT,
    depth: float = DEFAULT["depth"],
    tail: str = DEFAULT["tail"],
    error: float = DEFAULT["error"],
    seed: Seed = DEFAULT["seed"],
    method: str = DEFAULT["method"],
    kernel: str | None = None,
    max_steps: int | None = None,
    range: Sequence[float] | None = None,
    bins: int | None = None,
    proposal: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float = DEFAULT["checkpoint_every"],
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
    arguments = dict(locals())
    parameters = _ensemble_keywords(density, arguments)
    tails = Tails.checked(depth, tail)
    # There is no event from which matrices could be kept.
    settings = _checked_settings(arguments | {"matrices": 0})
    with one_blas_thread():
        problem = pose(ensemble, size, parameters, statistic, tails, settings.kernels)
        return building.density(problem, fitted(settings, problem))


def _checked_settings(arguments: Mapping[str, Any]) -> Settings:
    """The settings among the arguments of a call, completed from its checkpoint."""
    settings = Settings(**{name: arguments[name] for name in SAMPLING if name in arguments})
    return settings.checked(read_checkpoint(settings.checkpoint))


def _ensemble_keywords(
    called: Callable[..., object], arguments: Mapping[str, Any]
) -> dict[str, Any]:
    """The keywords that go to the ensemble, from the arguments of `probability` or `density`.

    An unknown one is refused here, unless the ensemble is a function. That is asked for its own
    keywords once it is loaded.
    """
    of_built_in = (*PARAMETERS, *MATRICES)
    given = {name: arguments[name] for name in of_built_in if arguments.get(name) is not None}
    given |= arguments["parameters"]
    ensemble = arguments["ensemble"]
    if callable(ensemble):
        keywords.warn_of_clashes(ensemble, _changed_from_default(arguments))
    elif not (isinstance(ensemble, str | os.PathLike) and names_a_function(str(ensemble))):
        for key in given:
            if key not in of_built_in:
                raise keywords.KeywordError(
                    cause=f"{called.__name__}() got an unexpected keyword argument {key!r}",
                    remedy=suggestion(key, arguments.keys() - {"parameters"}),
                )
    return given


def _changed_from_default(arguments: Mapping[str, Any]) -> list[str]:
    """Those of our keywords that the caller has set. An array has no plain ==, hence the repr."""
    defaults = {"statistic": statistics.DEFAULT, **DEFAULT}
    return [
        name
        for name, value in arguments.items()
        if name in defaults and repr(value) != repr(defaults[name])
    ]
