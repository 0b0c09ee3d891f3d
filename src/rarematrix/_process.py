"""The life of one job's process, most of which goes into starting and ending."""

import gc
import sys
from collections.abc import Callable
from typing import NoReturn

CANNOT_WRITE, BAD_INPUT, NOT_CONVERGED, INTERRUPTED = 1, 2, 3, 130
"""The exit codes of ``rarematrix``. A run that has not converged is still printed and saved."""

_ALLOCATIONS = 200_000
"""Between collections of garbage. At Python's default of 700, collections take a quarter of the
time of a job that draws a figure."""


def run(main: Callable[[], int | str]) -> NoReturn:
    """Exit with what ``main`` returns, and spare Python its last, slow collection of garbage."""
    gc.set_threshold(_ALLOCATIONS)
    status = main()
    gc.freeze()
    sys.exit(status)
