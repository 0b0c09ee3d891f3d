"""The built-in statistics, and the way from any form of a statistic to its definition."""

from rarematrix._inputs import MAX_SIZE, InputError, choice, whole
from rarematrix._problems.functions import loading
from rarematrix._problems.statistics.base import Statistic
from rarematrix._problems.statistics.built_in import (
    Condition,
    Eigenvalue,
    Gap,
    Ipr,
    Radius,
    Spacing,
)

BUILT_IN: dict[str, Statistic] = {
    each.name: each
    for each in (Eigenvalue(1), Eigenvalue(-1), Radius(), Gap(), Spacing(), Ipr(), Condition())
}


def resolve(statistic: object, key: str = "statistic") -> Statistic:
    """Look up a name such as ``gap`` or ``largest:3``, load ``model.py:f``, or wrap a function."""
    if loading.names_a_function(statistic):
        statistic = loading.load(str(statistic), key)
    if callable(statistic):
        from rarematrix._problems.statistics.function import OfEigenvalues, OfMatrix, Spectral

        if isinstance(statistic, Spectral):
            return OfEigenvalues(statistic.function)
        return OfMatrix(statistic)
    if not isinstance(statistic, str) or ":" not in statistic:
        return BUILT_IN[choice(key, statistic, BUILT_IN)]
    name, _, count = statistic.partition(":")
    if not (end := BUILT_IN[choice(key, name, BUILT_IN)].rank):
        raise InputError(f"{key}: {statistic!r} has a number, which only largest and smallest take")
    return Eigenvalue(end * whole(f"{key} (the K of {name.strip()}:K)", count, 1, MAX_SIZE))
