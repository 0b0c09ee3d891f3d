"""Which exact value belongs to a result, and how far the result lies from it."""

import math
from functools import cache
from typing import Any

from rarematrix import exact
from rarematrix.exact import _lookup

_RESOLUTION = 1e-9
"""Least standard error of a difference, so that two exact numbers compare up to rounding."""


@cache
def ln_p(
    ensemble: str,
    statistic: str,
    size: int,
    below: float | None,
    above: float | None,
    parameters: tuple[tuple[str, Any], ...] = (),
) -> tuple[float, float]:
    """The exact ln P and its own standard error, or NaN for both where none is known."""
    try:
        if ensemble == "uniform" and {"largest": below, "smallest": above}.get(statistic) == 0:
            return exact.uniform_ln_p(size)
        value = _lookup.ln_p(ensemble, size, dict(parameters), statistic, below, above)
    except ValueError:  # The question lies beyond the reach of the reference.
        value = None
    return (math.nan, math.nan) if value is None else (value, 0.0)


def ln_density(
    ensemble: str,
    statistic: str,
    size: int,
    lower: float,
    upper: float,
    parameters: tuple[tuple[str, Any], ...] = (),
) -> float:
    """ln of the exact density averaged over a bin, or NaN where none is known."""

    def tail(below: float | None, above: float | None) -> float:
        return ln_p(ensemble, statistic, size, below, above, parameters)[0]

    # The difference is taken in the smaller tail, where it does not cancel.
    if (inner := tail(upper, None)) < math.log(0.5):
        outer = tail(lower, None)
    else:
        inner, outer = tail(None, lower), tail(None, upper)
    share = -math.expm1(outer - inner)
    return inner + math.log(share / (upper - lower)) if share > 0 else math.nan


def deviation(value: float, error: float, reference: float, reference_error: float = 0) -> float:
    """The difference in standard errors: NaN without an estimate, its error or a reference."""
    if not math.isfinite(error):
        return math.nan
    if value == reference:
        return 0.0
    return (value - reference) / max(math.hypot(error, reference_error), _RESOLUTION)
