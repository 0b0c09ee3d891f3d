"""Which exact value belongs to a result, and how far the result lies from it."""

import math
from functools import cache

from rarematrix import exact

_RESOLUTION = 1e-9
"""Least standard error of a difference, so that two exact numbers compare up to rounding."""


@cache
def ln_p(
    ensemble: str, statistic: str, size: int, below: float | None, above: float | None
) -> tuple[float, float]:
    """The exact ln P and its own standard error, or NaN for both where none is known."""
    if statistic == "smallest":
        # Both ensembles with exact values are symmetric under A -> -A.
        below, above = (None if above is None else -above), (None if below is None else -below)
    elif statistic != "largest":
        return math.nan, math.nan
    if ensemble == "uniform" and below == 0:
        return exact.uniform_ln_p(size)
    if ensemble == "goe":
        return exact.goe_ln_p(size, below=below, above=above), 0.0
    return math.nan, math.nan


def ln_density(ensemble: str, statistic: str, size: int, lower: float, upper: float) -> float:
    """ln of the exact density averaged over a bin, or NaN where none is known."""
    if ensemble != "goe" or statistic not in ("largest", "smallest"):
        return math.nan
    if statistic == "smallest":
        lower, upper = -upper, -lower
    # The difference is taken in the smaller tail, where it does not cancel.
    if upper < math.sqrt(2 * size):
        outer, inner = (exact.goe_ln_p(size, below=edge) for edge in (lower, upper))
    else:
        inner, outer = (exact.goe_ln_p(size, above=edge) for edge in (lower, upper))
    return inner + math.log(-math.expm1(outer - inner) / (upper - lower))


def deviation(value: float, error: float, reference: float, reference_error: float = 0) -> float:
    """The difference in standard errors: NaN without an estimate, its error or a reference."""
    if not math.isfinite(error):
        return math.nan
    if value == reference:
        return 0.0
    return (value - reference) / max(math.hypot(error, reference_error), _RESOLUTION)
