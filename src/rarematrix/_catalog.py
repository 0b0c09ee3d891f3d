"""What can be asked for by name: ensembles with their parameters, statistics and methods.

These are plain tables. The command line and the Snakefile check names and limits against them
without starting NumPy.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from rarematrix._inputs import MAX_SIZE, InputError, choice, positive, whole

Values = Mapping[str, float]
"""The checked parameters of an ensemble, by name."""


@dataclass(frozen=True)
class Parameter:
    """A positive number that an ensemble takes: a keyword, a flag and a key of a series."""

    meaning: str
    default: float | None = None


PARAMETERS = {
    "gamma": Parameter("mean number of nonzero entries in a row"),
    "aspect": Parameter("ratio M / N of columns to rows", 1.0),
    "samples": Parameter("number M of samples, or degrees of freedom"),
    "residual": Parameter("degrees of freedom R of B in (A + B)^-1 A"),
    "beta": Parameter("power of the repulsion between eigenvalues", 1.0),
    "sigma": Parameter("standard deviation of an interaction", 1.0),
    "connectance": Parameter("share of nonzero interactions", 1.0),
}

MATRICES = {"covariance": "N x N covariance of a sample", "mean": "N x M mean of the samples"}
"""The arrays or files that an ensemble may take. Either sets the size."""

MAX_COLUMNS = 4 * MAX_SIZE
"""Of a matrix of samples. The spectrum alone has no such limit."""

MAX_STIFFNESS = 1e10
"""Of beta times a count. Beyond it, rounding would show in the ln density of a spectrum."""

LEAST_EXPONENT = 0.01
"""With P(eigenvalue < x) ~ x^0.01, one matrix in 1000 has an eigenvalue below the least float."""

MATRIX_KEYS = ("mean", "scale")
OWN_KEYS = ("diagonal", "off_diagonal", "symmetric", *MATRIX_KEYS)
"""The keys that describe an own ensemble, in a file or in a series."""


def _is_whole(count: float) -> bool:
    return abs(count - round(count)) < 1e-9


def _fits_in_a_row(size: int, values: Values) -> None:
    if values["gamma"] > size:
        raise InputError(
            key="gamma",
            cause=f"{values['gamma']:g} nonzero entries do not fit in a row of {size}",
            remedy="lower gamma or raise the size",
        )


def _whole_pairs(size: int, values: Values) -> None:
    count = (values["gamma"] - 1) * size / 2
    if count < 0 or not _is_whole(count):
        raise InputError(
            key="gamma",
            cause=f"{values['gamma']:g} at size {size} gives (gamma - 1) N / 2 = {count:g} pairs",
            remedy="choose a gamma of at least 1 and a size that make this a whole number",
        )


def _whole_columns(size: int, values: Values) -> None:
    count = values.get("aspect", 1) * size
    if not 1 <= round(count, 9) <= MAX_COLUMNS or not _is_whole(count):
        raise InputError(
            key="aspect",
            cause=f"{values['aspect']:g} at size {size} gives M = {count:g} columns",
            remedy=f"choose it so that M is a whole number from 1 to {MAX_COLUMNS}, or give "
            "samples",
        )


def _enough_samples(size: int, values: Values) -> None:
    if not (values.get("samples", size) > size - 1 or values["samples"].is_integer()):
        raise InputError(
            key="samples",
            cause=f"{values['samples']:g} is neither a whole number nor above N - 1 = {size - 1}",
        )


def _full_rank(key: str, size: int, values: Values) -> None:
    if not values[key] > size - 1:
        raise InputError(
            key=key,
            cause=f"{values[key]:g} is too few",
            remedy=f"give more than N - 1 = {size - 1}",
        )


def _fits_in_floats(size: int, values: Values) -> None:
    beta = values.get("beta", 1)
    if not 1 / MAX_STIFFNESS <= beta <= MAX_STIFFNESS / size:
        raise InputError(key="beta", cause=f"{beta:g} is too extreme for floating-point numbers")
    for key in ("samples", "residual"):
        if beta * values.get(key, 0) > MAX_STIFFNESS:
            raise InputError(
                key=key, cause=f"{values[key]:g} is too many for floating-point numbers"
            )
        surplus = values.get(key, math.inf) - size + 1
        if beta * (surplus if surplus > 0 else 2 - surplus) / 2 < LEAST_EXPONENT:
            raise InputError(
                key=key,
                cause=f"at {values[key]:.15g} eigenvalues would lie nearer to the end of their "
                "range than floats can tell",
                remedy=f"make beta ({key} - N + 1) / 2 at least {LEAST_EXPONENT:g}",
            )


def _is_a_share(size: int, values: Values) -> None:
    if values["connectance"] > 1:
        raise InputError(
            key="connectance",
            cause=f"{values['connectance']:g} is a share",
            remedy="give at most 1",
        )


@dataclass(frozen=True)
class Family:
    """What is known of an ensemble before any matrix is made."""

    parameters: tuple[str, ...] = ()
    limits: tuple[Callable[[int, Values], None], ...] = ()
    """Each refuses the values for which the ensemble does not exist at a size."""
    on_spectrum: bool = False
    """Whether the joint density of its eigenvalues is known."""
    rivals: tuple[str, ...] = ()
    """Parameters of which only one may be given. If none is, the first has its default."""
    matrices: tuple[str, ...] = ()


_WISHART = Family(
    ("aspect", "samples"),
    (_whole_columns, _enough_samples, _fits_in_floats),
    on_spectrum=True,
    rivals=("aspect", "samples"),
    matrices=tuple(MATRICES),
)

ENSEMBLES = {
    "goe": Family(on_spectrum=True),
    "uniform": Family(),
    "sparse-fixed": Family(("gamma",), (_fits_in_a_row, _whole_pairs)),
    "sparse-bernoulli": Family(("gamma",), (_fits_in_a_row,)),
    "gue": Family(on_spectrum=True),
    "wishart": _WISHART,
    "wishart-complex": _WISHART,
    "hermite": Family(("beta",), (_fits_in_floats,), on_spectrum=True),
    "laguerre": Family(
        ("samples", "beta"), (partial(_full_rank, "samples"), _fits_in_floats), on_spectrum=True
    ),
    "jacobi": Family(
        ("samples", "residual", "beta"),
        (_enough_samples, partial(_full_rank, "residual"), _fits_in_floats),
        on_spectrum=True,
    ),
    "ginibre": Family(),
    "may": Family(("sigma", "connectance"), (_is_a_share,)),
}

STATISTICS = {
    "largest": True,
    "smallest": True,
    "radius": True,
    "gap": True,
    "spacing": True,
    "trace": True,
    "ipr": False,
    "condition": True,
}
"""Each with whether it depends on the eigenvalues of a Hermitian matrix alone."""


def values(ensemble: str, size: int, given: Mapping[str, object]) -> dict[str, float]:
    """The checked parameters at one size. None stands for one that was not given.

    An ensemble that is not in the table takes none.
    """
    family = ENSEMBLES.get(ensemble, Family())
    for key, value in given.items():
        if value is not None and key not in family.parameters + family.matrices:
            shown = "it" if key in MATRICES else repr(value)
            raise InputError(
                key=key, cause=f"{shown} does not apply to {ensemble}", remedy="leave it out"
            )
    chosen = [key for key in family.rivals if given.get(key) is not None] or family.rivals[:1]
    if len(chosen) > 1:
        raise InputError(key=chosen[1], cause=f"give either it or {chosen[0]}, not both")
    found = {}
    for key in family.parameters:
        if key in family.rivals and key not in chosen:
            continue
        value = PARAMETERS[key].default if given.get(key) is None else given[key]
        if value is None:
            raise InputError(f"{ensemble} needs {key}, the {PARAMETERS[key].meaning}")
        found[key] = positive(key, value)
    for limit in family.limits:
        limit(size, found)
    return found


def statistic(text: object, key: str = "statistic") -> str:
    """The one spelling of a name such as ``Gap``, ``largest:3`` or ``largest:1``."""
    if not isinstance(text, str) or ":" not in text:
        return choice(key, text, STATISTICS)
    given, _, count = text.partition(":")
    if (name := choice(key, given, STATISTICS)) not in ("largest", "smallest"):
        raise InputError(
            key=key, cause=f"{text!r} has a number, which only largest and smallest take"
        )
    rank = whole(f"{key} (the K of {given.strip()}:K)", count, 1, MAX_SIZE)
    return name if rank == 1 else f"{name}:{rank}"
