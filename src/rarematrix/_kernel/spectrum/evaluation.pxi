# From the eigenvalues that the walker holds to the statistic.

cdef inline int place_of_statistic(const Walker* c) noexcept nogil:
    """The place in a spectrum of the eigenvalue that is the statistic, if any; else below zero."""
    cdef int rank = c.statistic.rank
    if c.statistic.reading != EIGENVALUE:
        return -1
    return c.columns - rank if rank > 0 else -rank - 1 - c.spectrum.zeros


cdef inline double spectral_value(Walker* c, const double* x) noexcept nogil:
    """The statistic of a spectrum x in the walker's form: without zeros, and for Jacobi as odds."""
    cdef int k = place_of_statistic(c), reading = c.statistic.reading, zeros = c.spectrum.zeros
    cdef double* eigenvalues = c.spectrum.eigenvalues
    if k >= 0:
        return x[k] / (1 + x[k]) if is_jacobi(c) else x[k]
    if is_jacobi(c):
        for k in range(c.columns):
            eigenvalues[zeros + k] = x[k] / (1 + x[k])
    elif zeros or reading == OF_EIGENVALUES:
        memcpy(eigenvalues + zeros, x, c.columns * sizeof(double))
    else:
        return read_ascending(reading, c.statistic.rank, x, c.columns)
    if reading != OF_EIGENVALUES:
        return read_ascending(reading, c.statistic.rank, eigenvalues, zeros + c.columns)
    return NAN if c.failed else call_python(c, c.statistic.function)
