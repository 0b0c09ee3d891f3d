"""Critical values: the threshold beyond which a given probability lies."""

import bisect
import math
from collections.abc import Callable

from rarematrix._kernel.arrays import Floats

REACH = 3
"""This many errors of the value cover what as many errors of ln P would do to it. A slope would
not do for a statistic with atoms, whose critical value moves in jumps."""


def invert(
    beyond: Callable[[float], tuple[float, float]], outward: Floats, ln_p: float
) -> tuple[float, float]:
    """The first of these values beyond which there is at most ln P, and its error. NaNs outside
    the range in which ``beyond`` gives numbers.
    """

    def first(level: float) -> float:
        place = bisect.bisect(outward, False, key=lambda x: not beyond(x)[0] > level)
        known = 0 < place < len(outward) and math.isfinite(beyond(outward[place])[0])
        return float(outward[place]) if known else math.nan

    if math.isnan(value := first(ln_p)):
        return math.nan, math.nan
    reach = REACH * beyond(value)[1]
    ways = [abs(first(level) - value) for level in (ln_p - reach, ln_p + reach)]
    return value, max((way for way in ways if not math.isnan(way)), default=math.nan) / REACH
