"""A series: one entry of the configuration, that is, one question asked over a grid."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar, cast

from rarematrix import _inputs
from rarematrix._inputs import InputError, errors_within
from rarematrix._paper.catalog import FITS
from rarematrix._problems import statistics
from rarematrix._problems.ensembles.built_in import BUILT_IN, MATRICES, PARAMETERS
from rarematrix._problems.ensembles.own import MATRIX_KEYS, OWN_KEYS
from rarematrix._problems.functions import loading
from rarematrix._settings import DEFAULT, QUESTION, SAMPLING, Setting, settings_of
from rarematrix._workflow import own_files, scan, subject, values

COMMANDS = {"probabilities": "probability", "densities": "density"}
"""The sections of the configuration, each with the command that samples its series."""

_ENSEMBLE_KEYS = ("ensemble", "parameters", *PARAMETERS, *MATRICES, *OWN_KEYS)
_SHARED_KEYS = (*_ENSEMBLE_KEYS, "statistic", "sizes", "error", "simple_up_to", "simple_error")
_SECTION_KEYS = {
    "probabilities": (
        "threshold_power", "matrices", "fit", "fit_range",
        "growth_check", "growth_sizes", "growth_error",
    ),
    "densities": ("simple_depth",),
}  # fmt: skip
"""``error`` and ``matrices`` are not read as the settings of those names are: a series may have an
error for each size, and keeps fewer matrices."""

SECTIONS = {
    section: {
        *_SHARED_KEYS,
        *_SECTION_KEYS[section],
        *(name for name, setting in settings_of(command).items() if setting.in_series),
    }
    for section, command in COMMANDS.items()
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
    ``stamps`` stand for the user's files, and ``own_size`` is that of a given matrix.
    """

    name: str
    command: str
    ensemble: str
    built_in: bool
    laws: str
    question: Mapping[str, float | str]
    sizes: tuple[int, ...]
    points: tuple[scan.Point, ...]
    threshold_power: float
    errors: values.Errors
    settings: Mapping[str, Any]
    simple_up_to: int
    simple_errors: values.Errors
    simple_depth: float
    matrices: int | None
    fit: str | None
    fit_range: tuple[int, int] | None
    growth_check: bool
    growth_sizes: tuple[int, ...]
    growth_errors: values.Errors
    stamps: tuple[str, ...]
    own_size: int | None

    @property
    def method(self) -> str:
        return str(self.settings["method"])

    @property
    def kernel(self) -> str | None:
        return cast("str | None", self.settings["kernel"])

    @property
    def max_steps(self) -> int | None:
        return cast("int | None", self.settings["max_steps"])

    @property
    def replicas(self) -> int:
        return int(self.settings["replicas"])

    @property
    def nested(self) -> bool:
        """Whether a matrix's minors pose the same problem, so that growth gives every size."""
        own = json.loads(self.laws or "{}")
        given = any(own.get(key) is not None for key in MATRIX_KEYS)
        return not (given or self.points[0].values or self.threshold_power)

    def asked(self, size: int) -> dict[str, float | str]:
        """The question at one size."""
        scale = size**self.threshold_power
        return {
            key: float(value) * scale if key in ("below", "above") else value
            for key, value in self.question.items()
        }

    @property
    def asks_all_negative(self) -> bool:
        """Whether its event is that of the paper."""
        return self.question["statistic"] == "largest" and self.question.get("below") == 0

    def check_size(self, size: int) -> None:
        """Refuse a size at which the ensemble does not exist for one of the points."""
        if self.own_size not in (None, size):
            raise InputError(f"the given matrix has {self.own_size} rows, not {size}")
        for point in self.points if self.built_in else ():
            BUILT_IN[self.ensemble].values(size, point.values)


def parse(section: str, name: str, entry: Mapping[str, Any]) -> Series:
    """Check one entry. An error names the key in full, as in ``probabilities.goe.sizes``."""
    where = f"{section}.{name}"

    def read(key: str, convert: Callable[[str, Any], T], default: T) -> T:
        return convert(f"{where}.{key}", entry[key]) if key in entry else default

    matrices = subject.parse(where, name, entry)
    if "sizes" not in entry and matrices.size is None:
        raise InputError(
            key=where, cause="the key 'sizes' is missing", remedy="add one like sizes: [4, 8]"
        )
    errors = read("error", values.errors, values.errors("error", DEFAULT["error"]))
    question = _question(section, where, entry)
    functions = filter(loading.names_a_function, [str(question["statistic"])])
    series = Series(
        name=name,
        command=COMMANDS[section],
        ensemble=matrices.name,
        built_in=matrices.built_in,
        laws=matrices.laws,
        question=question | dict(matrices.matrix_files),
        sizes=values.sizes(f"{where}.sizes", entry.get("sizes", matrices.size)),
        points=scan.points(where, entry, matrices),
        threshold_power=read("threshold_power", values.power, 0.0),
        errors=errors,
        settings=_settings(SAMPLING, where, entry),
        simple_up_to=read(
            "simple_up_to", partial(_inputs.whole, least=0, most=_inputs.MAX_SIZE), 0
        ),
        simple_errors=read("simple_error", values.errors, errors),
        simple_depth=read("simple_depth", lambda key, value: _inputs.depth(value, key), 1e-2),
        matrices=read("matrices", partial(_inputs.whole, least=1, most=MAX_MATRICES), None),
        fit=read("fit", partial(_inputs.choice, known=FITS), None),
        fit_range=read("fit_range", values.size_range, None),
        growth_check=read("growth_check", _inputs.boolean, False),
        growth_sizes=read("growth_sizes", values.sizes, ()),
        growth_errors=read("growth_error", values.errors, errors),
        stamps=tuple(map(own_files.stamp, (*matrices.files, *functions))),
        own_size=matrices.size,
    )
    with errors_within(where):
        for size in (*series.sizes, *series.growth_sizes):
            series.check_size(size)
    return series


def _settings(
    declared: Mapping[str, Setting], where: str, entry: Mapping[str, Any]
) -> dict[str, Any]:
    """The checked value, or else the default, of each of these settings that a series may have."""
    return {
        name: setting.checked(f"{where}.{name}", entry[name]) if name in entry else setting.default
        for name, setting in declared.items()
        if setting.in_series
    }


def _question(section: str, where: str, entry: Mapping[str, Any]) -> dict[str, float | str]:
    """The options that say what is estimated, with defaults filled in."""
    question = {
        name: value
        for name, value in _settings(QUESTION, where, entry).items()
        if value is not None and COMMANDS[section] in QUESTION[name].commands
    }
    statistic = entry.get("statistic", statistics.DEFAULT)
    if loading.names_a_function(statistic):
        question["statistic"] = own_files.portable_function(statistic, f"{where}.statistic")
    else:
        question["statistic"] = statistics.named(statistic, f"{where}.statistic").name
    if "below" in question and "above" in question:
        raise InputError(
            key=where,
            cause=f"both below: {entry['below']} and above: {entry['above']} are given",
            remedy="keep one, or make two series",
        )
    if section == "probabilities" and "above" not in question:
        question.setdefault("below", 0.0)
    return question
