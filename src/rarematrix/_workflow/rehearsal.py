"""What only the sampler can check of a series: its functions, and that its methods serve it."""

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
    growth = "growth_check" if series.growth_check else "growth_sizes" * bool(series.growth_sizes)
    if not series.stamps and series.kernel != "spectrum":
        if series.method == "fast" and not growth:
            return
        if series.ensemble in catalog.ENSEMBLES and series.asks_all_negative:
            return
    with errors_within(where):
        _pose(series, "method", series.method, series.kernel)
        if growth:
            _pose(series, growth, "growth", None)


def _pose(series: Series, key: str, name: str, kernel: str | None) -> None:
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
        if key == "method":
            raise
        raise error.with_key(key).with_remedy("remove this key") from None
