"""The parameters of a series: one value or a list of each, and the grid that they make."""

import hashlib
import itertools
import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rarematrix import _inputs
from rarematrix._inputs import InputError
from rarematrix._problems import keywords
from rarematrix._problems.ensembles.built_in import PARAMETERS
from rarematrix._problems.keywords import Value
from rarematrix._workflow import values
from rarematrix._workflow.ensemble import Form

MAX_RUNS = 10_000
"""Seventy times the paper's grid. Beyond it Snakemake needs minutes just to plan the jobs."""

_NAMED_ONLY_IN_LISTS = ("aspect", "sigma", "connectance")
"""A single value of these parameters of a built-in ensemble is left out of a run's file name.
Projects hold runs under such names, and would sample them again under others."""

_LONGEST_NAME = 120
"""Characters for a point, which with all that is added to them fit into a file name's 255."""


@dataclass(frozen=True)
class Point:
    """One value of each parameter, and the part of a file's name that says so: ``-gamma3``."""

    values: Mapping[str, Value]
    name: str


def points(where: str, entry: Mapping[str, Any], form: Form) -> tuple[Point, ...]:
    """Every combination of the values. A series without parameters has one empty point."""
    given = _given(where, entry)
    if given and form is Form.LAWS:
        key, value = next(iter(given.items()))
        raise InputError(
            key=f"{where}.{key}",
            cause=f"an own ensemble has no use for {value!r}",
            remedy="remove it",
        )
    built_in = form is Form.BUILT_IN
    if built_in:
        given = {key: value for key, value in given.items() if not values.is_null(value)}
        _inputs.check_keys(f"{where}.parameters", given, PARAMETERS)
        lists: dict[str, tuple[Value, ...]] = {
            key: values.numbers(f"{where}.{key}", given[key]) for key in sorted(given)
        }
    else:
        lists = {key: _keyword_values(where, key, given[key]) for key in sorted(given)}
    if (count := math.prod(map(len, lists.values()))) > MAX_RUNS:
        raise InputError(
            key=where, cause=f"its lists make {count} points, and the limit is {MAX_RUNS}"
        )
    named = list(lists)
    if built_in:
        scanned = [key for key in lists if _is_list(given[key]) or len(lists[key]) > 1]
        named = [key for key in lists if key in scanned or key not in _NAMED_ONLY_IN_LISTS]
    grid = (dict(zip(lists, each, strict=True)) for each in itertools.product(*lists.values()))
    return tuple(Point(each, _name({key: each[key] for key in named})) for each in grid)


def _given(where: str, entry: Mapping[str, Any]) -> dict[str, Any]:
    """The block ``parameters``, and those that are keys of the series itself."""
    block = values.mapping(f"{where}.parameters", entry.get("parameters", {}), "sigma: [0.1, 0.3]")
    for key in block:
        if not str(key).isidentifier():
            raise InputError(
                key=f"{where}.parameters", cause=f"{key!r} is not the name of a keyword"
            )
        if key in PARAMETERS and key in entry:
            raise InputError(
                key=where,
                cause=f"{key} is given twice, once below parameters",
                remedy=f"write {key}: null for one",
            )
    return {key: entry[key] for key in PARAMETERS if key in entry} | dict(block)


def _is_list(value: object) -> bool:
    """Whether it was written as a list. From ``--config``, a list arrives as text."""
    return isinstance(value, list | tuple | range) or str(value).lstrip().startswith("[")


def _keyword_values(where: str, key: str, given: object) -> tuple[Value, ...]:
    """The values for one keyword of a function, without repeats. Whole numbers stay whole."""
    items = values.listed(f"{where}.{key}", given) if _is_list(given) else [given]
    found: dict[str, Value] = {}
    for item in items:
        try:
            value = keywords.checked(key, keywords.from_text(item) if type(item) is str else item)
        except InputError as error:
            raise error.with_key(f"{where}.parameters.{key}") from None
        found.setdefault(_spelt(value), value)
    return tuple(found.values())


def _name(point: Mapping[str, Value]) -> str:
    """The part of a file's name that says these values, or a hash of it if that is too long."""
    name = "".join(f"-{key}{_spelt(value)}" for key, value in point.items())
    return name if len(name.encode()) <= _LONGEST_NAME else f"-{_digest(name)}"


def _spelt(value: Value) -> str:
    """The value in a file's name: ``0.3``, ``.true``, ``_normal``, or a dot and a hash of odd text.

    No two values are spelt alike, also where file names ignore case.
    """
    if isinstance(value, bool | None):
        return f".{json.dumps(value)}"
    if isinstance(value, str):
        return f"_{value}" if re.fullmatch(r"[a-z0-9_]{1,30}", value) else f".{_digest(value)}"
    return repr(value).removesuffix(".0")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]
