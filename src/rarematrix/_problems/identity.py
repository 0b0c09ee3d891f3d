"""Whether a stored run is of the problem at hand."""

from collections.abc import Callable, Mapping
from operator import eq
from typing import Any

from rarematrix._problems.laws import same_summary


def _same_laws(first: list[Any], second: list[Any]) -> bool:
    return first[2:] == second[2:] and all(map(same_summary, first[:2], second[:2]))


_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {"laws": _same_laws}
"""For the keys whose values can differ although they mean the same."""


def differences(first: Mapping[str, Any], second: Mapping[str, Any]) -> list[str]:
    """The keys in which two identities differ."""

    def same(key: str) -> bool:
        if first.get(key) is None or second.get(key) is None:
            return first.get(key) is second.get(key)
        return bool(_COMPARISONS.get(key, eq)(first[key], second[key]))

    return [key for key in {**first, **second} if not same(key)]
