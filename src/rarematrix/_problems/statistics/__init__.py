"""The built-in statistics, and the way from any form of a statistic to its definition."""

from rarematrix import _catalog
from rarematrix._problems.functions import loading
from rarematrix._problems.statistics.base import Statistic
from rarematrix._problems.statistics.built_in import (
    Condition,
    Eigenvalue,
    Gap,
    Ipr,
    Radius,
    Spacing,
    Trace,
)
from rarematrix._problems.statistics.function import OfEigenvalues, OfMatrix, Spectral

BUILT_IN: dict[str, Statistic] = {
    each.name: each
    for each in (
        Eigenvalue(1), Eigenvalue(-1), Radius(), Gap(), Spacing(), Trace(), Ipr(), Condition(),
    )
}  # fmt: skip


def resolve(statistic: object) -> Statistic:
    """Look up a name such as ``gap`` or ``largest:3``, load ``model.py:f``, or wrap a function."""
    if loading.names_a_function(statistic):
        statistic = loading.load(str(statistic), "statistic")
    if callable(statistic):
        if isinstance(statistic, Spectral):
            return OfEigenvalues(statistic.function)
        return OfMatrix(statistic)
    name, _, count = _catalog.statistic(statistic).partition(":")
    return Eigenvalue(BUILT_IN[name].rank * int(count)) if count else BUILT_IN[name]
