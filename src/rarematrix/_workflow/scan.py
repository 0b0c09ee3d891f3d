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
from rarematrix._workflow.subject import Subject

MAX_RUNS = 10_000
"""Seventy times the paper's grid. Beyond it Snakemake needs minutes just to plan the jobs."""

_UNNAMED = ("aspect", "sigma", "connectance")
"""Of a built-in ensemble, these are in a file's name only if they are lists, as was released."""

_LONGEST_NAME = 120
"""Characters for a point, which with all that is added to them fit into a file name's 255."""


@dataclass(frozen=True)
class Point:
    """One value of each parameter, and the part of a file's name that says so: ``-gamma3``."""

    values: Mapping[str, Value]
    name: str


def points(where: str, entry: Mapping[str, Any], subject: Subject) -> tuple[Point, ...]:
    """Every combination of the values. A series without parameters has one empty point."""
    given = _given(where, entry)
    if given and not (subject.built_in or subject.is_function):
        key, value = next(iter(given.items()))
        raise InputError(
            key=f"{where}.{key}",
            cause=f"an own ensemble has no use for {value!r}",
            remedy="remove it",
        )
    if subject.built_in:
        given = {key: value for key, value in given.items() if not values.is_null(value)}
        _inputs.check_keys(f"{where}.parameters", given, PARAMETERS)
    read = values.numbers if subject.built_in else _keyword_values
    lists = {key: read(f"{where}.{key}", given[key]) for key in sorted(given)}
    if (count := math.prod(map(len, lists.values()))) > MAX_RUNS:
        raise InputError(
            key=where, cause=f"its lists make {count} points, and the limit is {MAX_RUNS}"
        )
    named = [
        key
        for key in lists
        if not (subject.built_in and key in _UNNAMED) or _is_list(given[key]) or lists[key][1:]
    ]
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
    return isinstance(value, list | tuple | range) or str(value).lstrip().startswith("[")


def _keyword_values(name: str, given: object) -> tuple[Value, ...]:
    """Those for a function, without repeats. Whole numbers stay whole."""
    where, _, key = name.rpartition(".")
    found: dict[str, Value] = {}
    for item in values.listed(name, given) if _is_list(given) else [given]:
        try:
            value = keywords.checked(key, keywords.from_text(item) if type(item) is str else item)
        except InputError as error:
            raise error.with_key(f"{where}.parameters.{key}") from None
        found.setdefault(_spelt(value), value)
    return tuple(found.values())


def _name(point: Mapping[str, Value]) -> str:
    name = "".join(f"-{key}{_spelt(value)}" for key, value in point.items())
    return name if len(name.encode()) <= _LONGEST_NAME else f"-{_digest(name)}"


def _spelt(value: Value) -> str:
    """Text that no other value has, also where file names ignore case."""
    if isinstance(value, bool | None):
        return f".{json.dumps(value)}"
    if isinstance(value, str):
        return f"_{value}" if re.fullmatch(r"[a-z0-9_]{1,30}", value) else f".{_digest(value)}"
    return repr(value).removesuffix(".0")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]
