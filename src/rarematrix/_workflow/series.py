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
from rarematrix._workflow import ensemble as ensemble_module
from rarematrix._workflow import own_files, scan, values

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

SIMPLE_DEPTH = 1e-2
"""How far simple sampling follows a density by default. Its time grows as 1 / depth."""

T = TypeVar("T")


@dataclass(frozen=True)
class Series:
    """A checked series. A field with no comment holds a key that config/README.md explains."""

    name: str
    command: str
    """The subcommand of ``rarematrix`` that samples it."""
    ensemble: str
    built_in: bool
    """Whether the ensemble is."""
    laws: str
    """An own ensemble's block as JSON, or empty."""
    question: Mapping[str, float | str]
    """The options that all its runs share: the statistic, the event or the tails, and the files
    of a covariance and a mean."""
    sizes: tuple[int, ...]
    points: tuple[scan.Point, ...]
    """The combinations of its parameters."""
    threshold_power: float
    errors: values.Errors
    settings: Mapping[str, Any]
    """The value of each setting of `Sampling` that a series may have."""
    simple_up_to: int
    simple_errors: values.Errors
    simple_depth: float
    matrices: int | None
    fit: str | None
    fit_range: tuple[int, int] | None
    growth_check: bool
    growth_sizes: tuple[int, ...]
    growth_errors: values.Errors
    file_digests: tuple[str, ...]
    """For each of the user's files that it reads, the argument that records its content."""
    own_size: int | None
    """That of a given matrix."""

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
    def minors_pose_same_problem(self) -> bool:
        """Whether one run of growth answers for every smaller size too.

        It may not if there is a given matrix, a parameter or a threshold that depends on N.
        """
        own = json.loads(self.laws or "{}")
        has_matrix = any(own.get(key) is not None for key in MATRIX_KEYS)
        return not (has_matrix or self.points[0].values or self.threshold_power)

    def asked(self, size: int) -> dict[str, float | str]:
        """The question at one size, where its threshold is multiplied by N^threshold_power."""
        scale = size**self.threshold_power
        return {
            key: float(value) * scale if key in ("below", "above") else value
            for key, value in self.question.items()
        }

    @property
    def asks_all_negative(self) -> bool:
        """Whether its event is that of the paper: every eigenvalue is negative."""
        return self.question["statistic"] == "largest" and self.question.get("below") == 0

    def check_size(self, size: int) -> None:
        """Refuse a size at which the ensemble does not exist for one of the points."""
        if self.own_size not in (None, size):
            raise InputError(f"the given matrix has {self.own_size} rows, not {size}")
        if not self.built_in:
            return
        for point in self.points:
            BUILT_IN[self.ensemble].values(size, point.values)


def parse(section: str, name: str, entry: Mapping[str, Any]) -> Series:
    """Check one entry. An error names the key in full, as in ``probabilities.goe.sizes``."""
    where = f"{section}.{name}"

    def read(key: str, convert: Callable[[str, Any], T], default: T) -> T:
        return convert(f"{where}.{key}", entry[key]) if key in entry else default

    ensemble = ensemble_module.parse(where, name, entry)
    if "sizes" not in entry and ensemble.size is None:
        raise InputError(
            key=where, cause="the key 'sizes' is missing", remedy="add one like sizes: [4, 8]"
        )
    errors = read("error", values.errors, values.errors("error", DEFAULT["error"]))
    question = _question(section, where, entry)
    files = list(ensemble.files)
    if loading.names_a_function(question["statistic"]):
        files.append(str(question["statistic"]))
    series = Series(
        name=name,
        command=COMMANDS[section],
        ensemble=ensemble.name,
        built_in=ensemble.form is ensemble_module.Form.BUILT_IN,
        laws=ensemble.laws,
        question=question | dict(ensemble.matrix_files),
        sizes=values.sizes(f"{where}.sizes", entry.get("sizes", ensemble.size)),
        points=scan.points(where, entry, ensemble.form),
        threshold_power=read("threshold_power", values.power, 0.0),
        errors=errors,
        settings=_settings(SAMPLING, where, entry),
        simple_up_to=read(
            "simple_up_to", partial(_inputs.whole, least=0, most=_inputs.MAX_SIZE), 0
        ),
        simple_errors=read("simple_error", values.errors, errors),
        simple_depth=read(
            "simple_depth", lambda key, value: _inputs.depth(value, key), SIMPLE_DEPTH
        ),
        matrices=read("matrices", partial(_inputs.whole, least=1, most=MAX_MATRICES), None),
        fit=read("fit", partial(_inputs.choice, known=FITS), None),
        fit_range=read("fit_range", values.size_range, None),
        growth_check=read("growth_check", _inputs.boolean, False),
        growth_sizes=read("growth_sizes", values.sizes, ()),
        growth_errors=read("growth_error", values.errors, errors),
        file_digests=tuple(map(own_files.digest_argument, files)),
        own_size=ensemble.size,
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
