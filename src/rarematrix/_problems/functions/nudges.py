"""How the matrix responds when the normals of one site are changed a little, which is a nudge.

In both tests, ``evaluate`` maps all the normals to the matrix, and ``own`` marks those of the site.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rarematrix._problems.functions.calling import Matrix
from rarematrix._problems.functions.spread import RARE_ROUNDING, Spread
from rarematrix._problems.functions.tails import Floats

NUDGE = 3e-3
"""Each of a site's n normals is nudged by this over n^2, since they form about n^2 pairs that could
swap. That changes an ordinary discrete draw or order in only one of some 500 matrices, but it
does change a seed that is drawn from thousands of values."""

FINE_SHARE = 1e-5
"""The share of the nudge that is tried first. An entry that is steep but smooth, such as cos(n x),
changes little under so fine a nudge."""

ENTRY_RESPONSE = 0.02
"""An entry passes if a nudge changes it by at most this share of what fresh normals do. One that is
unrelated to its former value seldom comes so close by chance."""

SUM_RESPONSE = 0.2
"""The same for the sum of all entries' changes, which scatters less. The sum exposes entries with
few values, each of which often keeps its value by chance."""

ATTEMPTS, PASSES_NEEDED = 10, 3
"""Each entry, and the sum, must pass in this many of the attempts. An ordinary one fails now
and then, when the nudge crosses a step or the fresh normals give nearly the same value."""

STEP_NUDGE = 1e-7
"""The nudge that looks for steps: it hardly ever crosses one, yet moves a smooth entry by far more
than rounding."""

STEP_ATTEMPTS = 3
"""Places at which that is tried, because an entry such as max(x, 0) is flat in some only."""


def acts_as_a_seed(
    evaluate: Callable[[Floats], Matrix], own: NDArray[np.bool_], shape: tuple[int, int]
) -> bool:
    """Whether a nudge changes the matrix about as much as fresh normals for the site do.

    That happens if the site's draws seed a generator of another library, or a hash. The chain
    could then not approach a rare matrix in small steps.
    """
    source = np.random.default_rng(1)
    entry_passes, sum_passes = np.zeros(shape, int), 0
    for _ in range(ATTEMPTS):
        normals, fresh = source.standard_normal((2, len(own)))
        nudge = np.where(own, NUDGE * np.sign(fresh) / max(1, own.sum()) ** 2, 0.0)
        matrix = evaluate(normals)
        by_fine_nudge = np.abs(evaluate(normals + FINE_SHARE * nudge) - matrix)
        by_full_nudge = np.abs(evaluate(normals + nudge) - matrix)
        by_fresh = np.abs(evaluate(np.where(own, fresh, normals)) - matrix)
        # The fine nudge may leave a whole-number seed as it was. Then the full nudge counts.
        by_nudge = np.where(by_fine_nudge > 0, by_fine_nudge, by_full_nudge)
        # An entry that should be zero may hold only the rounding of the others that the site
        # moves. That is erratic, but harmless.
        largest_moved = np.abs(matrix)[by_fresh > 0].max(initial=0)
        by_nudge[by_nudge <= RARE_ROUNDING * largest_moved] = 0
        entry_passes[by_nudge <= ENTRY_RESPONSE * by_fresh] += 1
        if by_nudge.sum() <= SUM_RESPONSE * by_fresh.sum():
            sum_passes += 1
        if min(entry_passes.min(), sum_passes) >= PASSES_NEEDED:
            return False
    return True


def is_stepwise(
    evaluate: Callable[[Floats], Matrix], own: NDArray[np.bool_], spread: Spread
) -> bool:
    """Whether the matrix follows the site's normals only in steps, so that a nudge does nothing.

    This decides only how the chain moves those normals, so a wrong answer biases no result.
    """
    source = np.random.default_rng(2)
    for normals, direction in source.standard_normal((STEP_ATTEMPTS, 2, len(own))):
        nudged = np.where(own, normals + STEP_NUDGE * direction, normals)
        if spread.differing(evaluate(normals), evaluate(nudged)).any():
            return False
    return True
