"""Numbers as they appear in legends and reports."""

import math


def with_error(value: float, error: float) -> str:
    """A value rounded to the second digit of its error."""
    if not (math.isfinite(value) and math.isfinite(error) and error > 0):
        return f"{value:.6g}"
    return f"{rounded_like(value, error)} ± {rounded_like(error, error)}"


def rounded_like(value: float, error: float) -> str:
    """A number with the decimals that this error calls for; nothing for NaN."""
    decimals = max(0, 1 - math.floor(math.log10(error))) if 0 < error < math.inf else 4
    return "" if math.isnan(value) else f"{value:.{decimals}f}"
