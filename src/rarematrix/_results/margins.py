"""Whether rounding decides what a finished run says of another threshold.

An event is strict, so values within a small margin of its threshold are left out as ties. That is
right where the statistic has an atom. Where its values go on through the margin, they are lost. The
loss matters only where they crowd, as the eigenvalues of a Jacobi matrix do next to 1.
"""

import math
from collections.abc import Callable

from rarematrix._kernel.arrays import Floats
from rarematrix._methods.checks.omissions import NEGLIGIBLE
from rarematrix._problems.questions import strict_cut
from rarematrix._tail import Tail


def rounding_decides(
    beyond: Callable[[float], tuple[float, float]],
    sampled: Floats,
    threshold: float,
    side: Tail,
    tie: float,
) -> bool:
    """Whether the values that the margin loses would move ln P by a share of its error that counts.

    ``beyond`` gives ln P beyond a cut and its error, and ``sampled`` are values of the statistic.
    """
    cut = strict_cut(threshold, side, tie)
    margin = abs(cut - threshold)
    past_cut = side * (sampled - cut)
    if not ((past_cut > 0) & (past_cut < margin)).any():
        return False  # The margin is empty, or holds true ties with a gap beside them.
    ln_p, error = beyond(cut)
    if tie:
        # An atom may hide the values that are lost, so count those in an equal band beside it.
        lost = ln_p - beyond(cut + side * margin)[0]
    else:
        including_threshold = math.nextafter(threshold, -side * math.inf)
        lost = beyond(including_threshold)[0] - ln_p
    return math.isnan(lost) or lost > NEGLIGIBLE * error
