"""Whether a stored run is of the problem at hand.

An identity is the plain data that says what a run estimates: see `Problem.identity`.
"""

from collections.abc import Callable, Mapping
from typing import Any

from rarematrix._problems.functions.recognition import same_fingerprint
from rarematrix._problems.laws import same_summary


def _same_laws(first: list[Any], second: list[Any]) -> bool:
    """Each list holds the summaries of the diagonal's law and the other, and then ``symmetric``."""
    return first[2:] == second[2:] and all(map(same_summary, first[:2], second[:2]))


_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "laws": _same_laws,
    "function_fingerprint": same_fingerprint,
    "ensemble_fingerprint": same_fingerprint,
}
"""For the keys whose values can differ although they mean the same."""

_WORDS = {
    "laws": "one of the laws of the entries",
    "function_fingerprint": "the function that is the statistic",
    "ensemble_fingerprint": "the function that is the ensemble",
}

_OPTIONAL = ("function_fingerprint",)
"""Files of release 0.1.0 lack these keys, so a missing one is no difference."""


def differences(first: Mapping[str, Any], second: Mapping[str, Any]) -> list[str]:
    """The keys in which two identities differ."""

    def same(key: str) -> bool:
        a, b = first.get(key), second.get(key)
        if a is None or b is None:
            return a is b or key in _OPTIONAL
        return _COMPARISONS[key](a, b) if key in _COMPARISONS else bool(a == b)

    return [key for key in {**first, **second} if not same(key)]


def in_words(key: str) -> str:
    """What a user would call a key whose value says nothing to them; else the key itself."""
    return _WORDS.get(key, key)
