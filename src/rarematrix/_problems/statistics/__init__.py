"""The way from any form of a statistic to its definition."""

from rarematrix._inputs import MAX_SIZE, InputError, choice, whole
from rarematrix._problems.functions import loading
from rarematrix._problems.statistics.base import Statistic
from rarematrix._problems.statistics.built_in import BUILT_IN, Eigenvalue
from rarematrix._problems.statistics.function import OfEigenvalues, OfMatrix, Spectral

DEFAULT = "largest"


def resolve(statistic: object) -> Statistic:
    """Look up a name such as ``gap`` or ``largest:3``, load ``model.py:f``, or wrap a function."""
    if loading.names_a_function(statistic):
        statistic = loading.load(str(statistic), "statistic")
    if isinstance(statistic, Spectral):
        return OfEigenvalues(statistic.function)
    if callable(statistic):
        return OfMatrix(statistic)
    return named(statistic)


def named(text: object, key: str = "statistic") -> Statistic:
    """The built-in statistic, however it is spelt: ``Gap``, ``largest:3`` or ``largest:1``."""
    if not isinstance(text, str) or ":" not in text:
        return BUILT_IN[choice(key, text, BUILT_IN)]
    name, _, count = text.partition(":")
    end = BUILT_IN[choice(key, name, BUILT_IN)].extreme
    if not end:
        raise InputError(
            key=key, cause=f"{text!r} has a number, which only largest and smallest take"
        )
    return Eigenvalue(end * whole(f"{key} (the K of {name.strip()}:K)", count, 1, MAX_SIZE))
