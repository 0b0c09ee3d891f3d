"""Find out before any job starts what only the sampler can tell of a series: whether the user's
functions work, and whether its methods can answer its question.
"""

import json

from rarematrix._inputs import InputError, errors_within
from rarematrix._methods import METHODS
from rarematrix._paper import catalog
from rarematrix._problems.ensembles.built_in import MATRICES
from rarematrix._problems.questions import Event, Tails
from rarematrix._workflow.series import Series


def check(where: str, series: Series) -> None:
    """Pose the series' problem at its first size and point, unless that is sure to succeed.

    Posing imports the samplers and runs the user's functions, and the paper's grids need neither.
    """
    if _is_sure_to_succeed(series):
        return
    with errors_within(where):
        _check_method(series, series.method, series.kernel, asked_by="method")
        if series.growth_check:
            _check_method(series, "growth", None, asked_by="growth_check")
        elif series.growth_sizes:
            _check_method(series, "growth", None, asked_by="growth_sizes")


def _is_sure_to_succeed(series: Series) -> bool:
    """Method fast answers every question, and every method answers those of the paper."""
    if series.file_digests or series.kernel == "spectrum":
        return False
    only_fast = series.method == "fast" and not (series.growth_check or series.growth_sizes)
    return only_fast or (series.ensemble in catalog.ENSEMBLES and series.asks_all_negative)


def _check_method(series: Series, name: str, kernel: str | None, asked_by: str) -> None:
    """Pose the problem for the method of this name. ``asked_by`` is the key that calls for it."""
    from rarematrix._methods.registry import check_serves
    from rarematrix._problems.problem import pose

    method, asked = METHODS[name], series.asked(series.sizes[0])
    if kernel and kernel not in method.kernels:
        raise InputError(
            key="kernel",
            cause=f"method {name} does not run on the {kernel}",
            remedy="write kernel: null",
        )
    question: Event | Tails
    if series.command == "density":
        question = Tails.checked(asked["depth"], asked["tail"])
    else:
        question = Event.checked(asked.get("below"), asked.get("above"))
    problem = pose(
        json.loads(series.laws) if series.laws else series.ensemble,
        series.sizes[0],
        {key: asked[key] for key in MATRICES if key in asked} | dict(series.points[0].values),
        asked["statistic"],
        question,
        (kernel,) if kernel else method.kernels,
    )
    try:
        check_serves(name, problem)
    except InputError as error:
        if asked_by == "method":
            raise
        raise error.with_key(asked_by).with_remedy("remove this key") from None
