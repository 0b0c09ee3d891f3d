"""A user's function's own keywords, which results record."""

import inspect
import json
import math
import numbers
import reprlib
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from rarematrix._inputs import InputError, nearest, number, suggestion
from rarematrix._problems.ensembles.built_in import MATRICES, PARAMETERS
from rarematrix._settings import SETTINGS

Value = bool | int | float | str | None

OUR_KEYWORDS = ("ensemble", "size", "statistic", *SETTINGS)
RESULT_KEYS = (
    "ln_p", "ln_p_error", "ln_p_conditional", "largest_error", "converged", "reason",
    "confirmed_by", "round_trips", "flatness", "acceptance", "steps", "kernel_build", "version",
    "note", "format_version", "threshold_above", "threshold_above_error", "threshold_below",
    "threshold_below_error",
)  # fmt: skip
RESERVED = frozenset((*OUR_KEYWORDS, *RESULT_KEYS, "array"))
"""A result records a function's keywords beside its own keys, so these names are taken. ``array``
marks an array in a stored file."""

GENERATOR_NAMES = ("rng", "random_state", "generator")
"""An argument of such a name gets the generator. Without one, the second argument does."""

_WORDS = {"true": True, "false": False, "none": None, "null": None}


class KeywordError(InputError, TypeError):
    """Also a TypeError, as for any call with a wrong keyword."""


def from_text(text: str) -> Value:
    """A number, true, false or none; else text, which is also whatever stands in double quotes."""
    word = text.strip().replace("\N{MINUS SIGN}", "-")
    if word.lower() in _WORDS:
        return _WORDS[word.lower()]
    is_quoted = word.startswith('"')
    readers: tuple[Callable[[str], Value], ...] = (json.loads,) if is_quoted else (int, float)
    for read in readers:
        try:
            return read(word)
        except ValueError:
            continue
    return text


def clash(key: str) -> KeywordError:
    """The error for a keyword of the function that has one of the `RESERVED` names."""
    return KeywordError(
        key=key,
        cause=f"this keyword of the function clashes with rarematrix's own {key}",
        remedy="rename it in the function, or fix it with functools.partial",
    )


def checked(key: str, value: Any) -> Value:
    """The value as plain data, of the kind that it was given."""
    if key in RESERVED:
        raise clash(key)
    if getattr(value, "ndim", None) == 0:  # a NumPy scalar
        value = value.item()
    if isinstance(value, bool | str | None):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value) if math.isinf(value) else number(key, value)
    raise InputError(
        key=key,
        cause=f"{reprlib.repr(value)} cannot be recorded in a result",
        remedy="give a real number, text, True or False, or fix it with functools.partial",
    )


def of_function(function: Callable[..., object]) -> dict[str, inspect.Parameter]:
    """Its arguments but for the size and the generator."""
    try:
        found = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return {}
    generator = next(
        (each for name in GENERATOR_NAMES for each in found if each.name == name), None
    )
    taken = [*found[:1], generator] if generator else found[:2]
    return {
        each.name: each
        for each in found
        if each.kind is each.VAR_KEYWORD
        or (each not in taken and each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY))
    }


def warn_of_clashes(function: Callable[..., object], settings: Iterable[str]) -> None:
    """Warn if the caller has given a setting of ours that the function has as a keyword too.

    The value goes to us, but may have been meant for the function. A keyword that is fixed by
    ``functools.partial`` needs no warning, and `for_function` refuses one without a default.
    """
    own, fixed = of_function(function), getattr(function, "keywords", {})
    for key in settings:
        if key in own and key not in fixed and own[key].default is not own[key].empty:
            # The stack level is that of the user's call of `probability` or `density`.
            warnings.warn(f"{clash(key)}. The function keeps its default", stacklevel=5)


def for_function(
    function: Callable[..., object], name: str, given: Mapping[str, object]
) -> dict[str, Value]:
    """The checked keywords. None for a parameter of a built-in ensemble means: not given."""
    own = of_function(function)
    named = [key for key, each in own.items() if each.kind is not each.VAR_KEYWORD]
    takes_any_keyword = len(named) < len(own)
    values = {
        key: checked(key, value)
        for key, value in given.items()
        if value is not None or key not in (*PARAMETERS, *MATRICES)
    }
    for key in values:
        if key not in named and (not takes_any_keyword or key in GENERATOR_NAMES):
            if nearest(key, [*named, *OUR_KEYWORDS]):
                advice = suggestion(key, [*named, *OUR_KEYWORDS])
            else:
                advice = f"its keywords are {', '.join(named)}" if named else "it has none"
            raise KeywordError(
                key=key,
                cause=f"does not apply to a function like {name}, with no such keyword",
                remedy=advice,
            )
    for key in named:
        if own[key].default is own[key].empty and key not in values:
            if key in RESERVED:
                raise clash(key)
            raise InputError(
                cause=f"{name} needs a value for {key}",
                remedy=f"pass {key}=... (or --set {key}=...), or fix it with functools.partial",
            )
    return values
