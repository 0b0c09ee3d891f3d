"""The life of one job's process, most of which goes into starting and ending."""

import gc
import sys
from collections.abc import Callable
from typing import NoReturn

CANNOT_WRITE, BAD_INPUT, NOT_CONVERGED, INTERRUPTED = 1, 2, 3, 130
"""The exit codes of ``rarematrix``. A run that has not converged is still printed and saved."""

_ALLOCATIONS = 200_000
"""Between collections of garbage. At Python's 700, those take a quarter of a figure's time."""


def run(main: Callable[[], int | str]) -> NoReturn:
    """Exit with what ``main`` returns, without a last search through every imported object."""
    gc.set_threshold(_ALLOCATIONS)
    status = main()
    gc.freeze()
    sys.exit(status)
