"""Critical values: the threshold beyond which a given probability lies."""

import bisect
import math
from collections.abc import Callable

from rarematrix._kernel.arrays import Floats

REACH = 0.3
"""In ln P, to either side, over which the slope is taken."""


def invert(
    beyond: Callable[[float], tuple[float, float]], outward: Floats, ln_p: float
) -> tuple[float, float]:
    """The first of these values beyond which there is at most ln P, and its error: that of ln P
    over its slope. NaNs outside the range in which ``beyond`` gives numbers.
    """

    def first(level: float) -> float:
        place = bisect.bisect(outward, False, key=lambda x: not beyond(x)[0] > level)
        known = 0 < place < len(outward) and math.isfinite(beyond(outward[place])[0])
        return float(outward[place]) if known else math.nan

    if math.isnan(value := first(ln_p)):
        return math.nan, math.nan
    error = beyond(value)[1]
    reach = max(2 * error, min(REACH, -ln_p / 2))
    ends = [end for end in (first(ln_p - reach), first(ln_p + reach)) if not math.isnan(end)]
    way = math.fsum(abs(end - value) for end in ends) / len(ends) if ends else math.nan
    return value, error * way / reach
