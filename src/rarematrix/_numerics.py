"""The state of NumPy and of BLAS in which the library computes."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from threadpoolctl import threadpool_limits

usual_errors = np.errstate(all="warn", under="ignore")
"""A decorator for NumPy's defaults, whatever the caller has set: small weights may underflow."""


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold BLAS to one thread.

    The matrices are small, so more would only take cores from replicas and other jobs.
    With MKL or OpenMP the limit is a thread's own, so each thread that computes must set it.
    """
    with threadpool_limits(1, "blas"):
        yield
