"""The checks of parameters that several built-in ensembles share."""

from rarematrix._inputs import InputError
from rarematrix._problems.ensembles.base import Values

MAX_STIFFNESS = 1e10
"""Largest beta times N, M or R. Beyond it, rounding would show in the ln density of a spectrum."""

LEAST_EXPONENT = 0.01
"""With P(eigenvalue < x) ~ x^0.01, one matrix in 1000 has an eigenvalue below the least float."""


def is_whole(count: float) -> bool:
    """Whether a product such as 1.1 * 10 is a whole number, but for its rounding."""
    return abs(count - round(count)) < 1e-9


def check_spectrum_fits_in_floats(size: int, values: Values) -> None:
    """Refuse a beta, an M or an R at which floats could not hold the eigenvalues or their law."""
    beta = values.get("beta", 1)
    if not 1 / MAX_STIFFNESS <= beta <= MAX_STIFFNESS / size:
        raise InputError(key="beta", cause=f"{beta:g} is too extreme for floating-point numbers")
    for key in ("samples", "residual"):
        if key not in values:
            continue
        if beta * values[key] > MAX_STIFFNESS:
            raise InputError(
                key=key, cause=f"{values[key]:g} is too many for floating-point numbers"
            )
        surplus = values[key] - size + 1
        if surplus <= 0:  # The nonzero eigenvalues are those with N and M exchanged.
            surplus = 2 - surplus
        if beta * surplus / 2 < LEAST_EXPONENT:
            raise InputError(
                key=key,
                cause=f"at {values[key]:.15g} eigenvalues would lie nearer to the end of their "
                "range than floats can tell",
                remedy=f"make beta ({key} - N + 1) / 2 at least {LEAST_EXPONENT:g}",
            )
