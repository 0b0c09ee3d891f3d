"""Values of the configuration as people write them. From ``--config``, all arrive as text."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rarematrix import _inputs
from rarematrix._inputs import InputError

MAX_LIST = 1000
"""Entries of one list: every size up to the largest, twice over."""

MAX_POWER = 10
"""Of N in a threshold. Scales go as small powers, so a larger one is a slip of the hand."""

_ITEM = re.compile(r'"(?:[^"\\]|\\.)*"|[^\s,\[\]]+')
"""An item of a list that is given as text: all that stands in double quotes, or else one word."""


def is_null(value: object) -> bool:
    """Whether this is YAML's ``null``, parsed or not."""
    return value is None or (isinstance(value, str) and value.strip() in ("null", "~", ""))


def mapping(name: str, value: object, example: str) -> Mapping[Any, Any]:
    """A block of keys."""
    if not isinstance(value, Mapping):
        raise InputError(
            key=name,
            cause=f"{value!r} is not a block of keys",
            remedy=f"write one like {{{example}}}",
        )
    return value


def listed(name: str, value: object) -> list[object]:
    """A list, also from one value or from text such as ``[4, 8]`` or ``4,8``."""
    if isinstance(value, str):
        value = _ITEM.findall(value)
    items = list(value) if isinstance(value, list | tuple | range) else [value]
    if not items:
        raise InputError(key=name, cause="the list is empty", remedy="give at least one value")
    if len(items) > MAX_LIST:
        raise InputError(
            key=name, cause=f"the list has {len(items)} values", remedy=f"give at most {MAX_LIST}"
        )
    return items


def _listed_numbers(name: str, value: object) -> list[object]:
    """The items of a list of numbers. Text such as ``4-30`` means a range, and is refused."""
    items = listed(name, value)
    for each in (value, *items):
        _refuse_range(name, each)
    return items


def _refuse_range(name: str, value: object) -> None:
    """Refuse ``4:30``: languages disagree on whether it holds 30, and on where a step stands."""
    end = r"\s*(\d+(?:\.\d+)?)\s*"
    between = r"(?::|\.\.\.?|-|\N{EN DASH}|to)"
    if found := re.fullmatch(rf"\[?{end}{between}{end}(?::{end})?\]?", str(value)):
        first, last = found[1], max(found[2], found[3] or "0", key=float)
        raise InputError(
            key=name,
            cause=f"{value!r} is not a list",
            remedy=f"write out each value that you want, as in [{first}, {last}]",
        )


def sizes(name: str, value: object) -> tuple[int, ...]:
    """Matrix sizes, sorted and without repeats."""
    return tuple(sorted({_inputs.size(item, name) for item in _listed_numbers(name, value)}))


def numbers(name: str, value: object) -> tuple[float, ...]:
    """Real numbers, sorted and without repeats."""
    if isinstance(value, str) and re.fullmatch(r"\s*\d+,\d+\s*", value):
        whole, rest = value.strip().split(",")
        raise InputError(
            key=name,
            cause=f"{value!r} is ambiguous",
            remedy=f"write {whole}.{rest} or [{whole}, {rest}]",
        )
    return tuple(sorted({_inputs.number(name, item) for item in _listed_numbers(name, value)}))


def power(name: str, value: object) -> float:
    """A power of N."""
    if abs(found := _inputs.number(name, value)) > MAX_POWER:
        raise InputError(
            key=name, cause=f"{value!r} is too far from 0", remedy=f"stay within ±{MAX_POWER}"
        )
    return found


def size_range(name: str, value: object) -> tuple[int, int]:
    """The smallest and the largest size of a range."""
    ends = [_inputs.size(item, name) for item in _listed_numbers(name, value)]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError(
            key=name, cause=f"{value!r} is not a range", remedy="write [smallest, largest]"
        )
    return ends[0], ends[1]


def series_name(section: str, key: object) -> str:
    """A series' name in lower case. It becomes part of file names."""
    name = str(key).strip().lower().replace("_", "-")
    if not re.fullmatch(r"\w[\w.-]{0,59}", name):
        raise InputError(
            key=section,
            cause=f"{key!r} cannot name a series",
            remedy="use up to 60 letters, digits, '.' and '-'",
        )
    return name


def folder(name: str, value: object) -> Path:
    """A folder to write to."""
    if str(value).lower() in _inputs.TRUTH:
        raise InputError(
            key=name, cause=f"{value!r} is no folder", remedy=f"give a path, such as ./{name}"
        )
    if not isinstance(value, str | int | os.PathLike) or re.search("[{}\n\0]", str(value)):
        raise InputError(
            key=name, cause=f"{value!r} cannot name a folder", remedy="give a path without braces"
        )
    path = Path(os.path.normpath(os.path.expanduser(str(value).strip())))
    for part in (path, *path.parents):
        if part.exists() and not part.is_dir():
            raise InputError(key=name, cause=f"{str(part)!r} is a file", remedy="name a folder")
    # Snakemake's --forcerun and targets match relative paths only below the working folder.
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


@dataclass(frozen=True)
class Errors:
    """Standard errors by size, as steps of (largest N, error). The last step has no end."""

    steps: tuple[tuple[int, float], ...]

    def at(self, size: int) -> float:
        """The error that is asked of this size."""
        return next((error for end, error in self.steps if size <= end), self.steps[-1][1])


def errors(name: str, value: object) -> Errors:
    """One error for all sizes, or a block such as ``{10: 0.01, 40: 0.1}``."""
    block = value if isinstance(value, Mapping) and value else {_inputs.MAX_SIZE: value}
    steps = {}
    for key, error in block.items():
        end = _inputs.size(key, f"{name} (the size before the colon)")
        if end in steps:
            raise InputError(key=name, cause=f"{key!r} repeats the size {end}", remedy="keep one")
        steps[end] = _inputs.standard_error(error, name)
    return Errors(tuple(sorted(steps.items())))
