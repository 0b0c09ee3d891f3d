"""The built-in statistics, and the way from any form of a statistic to its definition."""

from rarematrix._inputs import choice
from rarematrix._problems.statistics.base import Statistic
from rarematrix._problems.statistics.built_in import Condition, Ipr, Largest, Smallest, Spacing

BUILT_IN: dict[str, Statistic] = {
    each.name: each for each in (Largest(), Smallest(), Spacing(), Ipr(), Condition())
}


def resolve(statistic: object, key: str = "statistic") -> Statistic:
    """Look up a name, or wrap a function."""
    if callable(statistic):
        from rarematrix._problems.statistics.function import Function

        return Function(statistic)
    return BUILT_IN[choice(key, statistic, BUILT_IN)]
