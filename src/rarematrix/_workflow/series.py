"""A series: one entry of the configuration, that is, one question asked over a grid of sizes."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import rarematrix
from rarematrix import _inputs
from rarematrix._inputs import InputError
from rarematrix._problems import ensembles, statistics
from rarematrix._problems.questions import TAILS
from rarematrix._workflow import values

_LAWS = ("diagonal", "off_diagonal", "symmetric")
_SCALARS = tuple(name for name in ensembles.PARAMETERS if name != "gamma")
"""The parameters of ensembles that take one value in a series; gamma takes a list."""
_SHARED = (
    *("ensemble", *_LAWS, "gamma", *_SCALARS, "statistic"),
    *("sizes", "error", "max_steps", "simple_up_to", "simple_error"),
)
SECTIONS = {
    "probabilities": (*_SHARED, "below", "above", "replicas", "matrices", "fit_range"),
    "densities": (*_SHARED, "depth", "tail", "simple_depth"),
}
"""The keys that a series may have, in each section of the configuration."""

MAX_MATRICES = 1000
"""Matrices kept from one run: plenty for a histogram of eigenvalues."""

T = TypeVar("T")


@dataclass(frozen=True)
class Series:
    """A checked series.

    ``command`` is the subcommand of ``rarematrix`` that samples it, and ``question`` holds the
    options that all its runs share. ``laws`` is an own ensemble's block as JSON, or empty.
    ``gammas`` is ``(None,)`` for an ensemble without that parameter.
    """

    name: str
    command: str
    ensemble: str
    laws: str
    question: Mapping[str, float | str]
    sizes: tuple[int, ...]
    gammas: tuple[float | None, ...]
    errors: values.Errors
    max_steps: int | None
    simple_up_to: int
    simple_errors: values.Errors
    simple_depth: float
    replicas: int
    matrices: int | None
    fit_range: tuple[int, int] | None

    def check_size(self, size: int) -> None:
        """Refuse a size at which the ensemble does not exist for one of the gammas."""
        if self.laws:
            return
        given = {key: self.question.get(key) for key in _SCALARS}
        for gamma in self.gammas:
            ensembles.BUILT_IN[self.ensemble].values(size, given | {"gamma": gamma})


def parse(section: str, name: str, entry: Mapping[str, Any]) -> Series:
    """Check one entry. An error names the key in full, as in ``probabilities.goe.sizes``."""
    where = f"{section}.{name}"

    def read(key: str, convert: Callable[[str, Any], T], default: T) -> T:
        return convert(f"{where}.{key}", entry[key]) if key in entry else default

    ensemble, laws = _ensemble(where, name, entry)
    if "sizes" not in entry:
        raise InputError(f"{where}: the key 'sizes' is missing; add one like sizes: [4, 8]")
    errors = read("error", values.errors, values.errors("error", 0.1))
    series = Series(
        name=name,
        command="probability" if section == "probabilities" else "density",
        ensemble=ensemble,
        laws=laws,
        question=_question(section, where, entry),
        sizes=values.sizes(f"{where}.sizes", entry["sizes"]),
        gammas=read("gamma", values.numbers, ()) or (None,),
        errors=errors,
        max_steps=read("max_steps", partial(_inputs.whole, least=1, most=10**18), None),
        simple_up_to=read(
            "simple_up_to", partial(_inputs.whole, least=0, most=_inputs.MAX_SIZE), 0
        ),
        simple_errors=read("simple_error", values.errors, errors),
        simple_depth=read("simple_depth", lambda key, value: _inputs.depth(value, key), 1e-2),
        replicas=read("replicas", partial(_inputs.whole, least=1, most=_inputs.MAX_REPLICAS), 1),
        matrices=read("matrices", partial(_inputs.whole, least=1, most=MAX_MATRICES), None),
        fit_range=read("fit_range", values.size_range, None),
    )
    try:
        for size in series.sizes:
            series.check_size(size)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    return series


def _ensemble(where: str, name: str, entry: Mapping[str, Any]) -> tuple[str, str]:
    """The ensemble's name, and its laws as JSON if it is an own one."""
    block = {key: entry[key] for key in _LAWS if key in entry}
    if block and "ensemble" in entry:
        raise InputError(
            f"{where}.ensemble: {entry['ensemble']!r} stands beside {next(iter(block))!r}; "
            "keep either the name or the laws"
        )
    given = str(entry.get("ensemble", name))
    if Path(given).suffix.lower() in (".yaml", ".yml", ".json"):
        block = _inputs.read_yaml(given)
    elif not block:
        return _inputs.choice(f"{where}.ensemble", given, ensembles.BUILT_IN), ""

    if name in ensembles.BUILT_IN:
        raise InputError(f"{where}: {name!r} is a built-in ensemble; give yours another name")
    for key in ("gamma", *_SCALARS):
        if key in entry:
            raise InputError(
                f"{where}.{key}: an own ensemble has no use for {entry[key]!r}; remove it"
            )
    block["name"] = name
    try:
        rarematrix.Ensemble.from_mapping(block, name)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    return name, json.dumps(block, sort_keys=True)


def _question(section: str, where: str, entry: Mapping[str, Any]) -> dict[str, float | str]:
    """The options that say what is estimated, with defaults filled in."""
    question: dict[str, float | str] = {
        key: _inputs.number(f"{where}.{key}", entry[key])
        for key in (*_SCALARS, "below", "above")
        if key in entry
    }
    question["statistic"] = statistics.resolve(
        entry.get("statistic", "largest"), f"{where}.statistic"
    ).name
    if section == "densities":
        question["depth"] = _inputs.depth(entry.get("depth", 1e-15), f"{where}.depth")
        question["tail"] = _inputs.choice(f"{where}.tail", entry.get("tail", "both"), TAILS)
    elif "below" in question and "above" in question:
        raise InputError(
            f"{where}: both below: {entry['below']} and above: {entry['above']} are given; "
            "keep one, or make two series"
        )
    elif "above" not in question:
        question.setdefault("below", 0.0)
    return question
