"""Checks of the arguments that the exact references have in common."""

import math

MAX_SIZE = 2000
"""Well beyond the sampler's reach, and small enough that no call takes minutes."""


def checked_size(size: int, most: int = MAX_SIZE) -> int:
    """The matrix size N."""
    if isinstance(size, bool) or not 1 <= size <= most or size != int(size):
        raise ValueError(f"size: {size!r} is not a whole number from 1 to {most}")
    return int(size)


def checked_event(below: float | None, above: float | None) -> tuple[float, bool]:
    """The threshold, and whether the event lies above it. The default is ``below=0``."""
    if below is not None and above is not None:
        raise ValueError("give below or above, not both")
    threshold = float(above if above is not None else below or 0)
    if math.isnan(threshold):
        raise ValueError("the threshold is NaN; give a number")
    return threshold, above is not None
