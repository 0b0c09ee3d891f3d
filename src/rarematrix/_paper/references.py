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
    # The uniform ensemble is symmetric under A -> -A, so all positive is as likely as all negative.
    all_negative = statistic == "largest" and below == 0
    all_positive = statistic == "smallest" and above == 0
    try:
        if ensemble == "uniform" and (all_negative or all_positive):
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

    def ln_p_below(x: float) -> float:
        return ln_p(ensemble, statistic, size, x, None, parameters)[0]

    def ln_p_above(x: float) -> float:
        return ln_p(ensemble, statistic, size, None, x, parameters)[0]

    # The bin's mass is the difference of two tails. In the rarer direction it does not cancel.
    if ln_p_below(upper) < math.log(0.5):
        with_bin, without_bin = ln_p_below(upper), ln_p_below(lower)
    else:
        with_bin, without_bin = ln_p_above(lower), ln_p_above(upper)
    share = -math.expm1(without_bin - with_bin)
    return with_bin + math.log(share / (upper - lower)) if share > 0 else math.nan


def deviation(value: float, error: float, reference: float, reference_error: float = 0) -> float:
    """The difference in standard errors: NaN without an estimate, its error or a reference."""
    if not math.isfinite(error):
        return math.nan
    if value == reference:
        return 0.0
    return (value - reference) / max(math.hypot(error, reference_error), _RESOLUTION)
