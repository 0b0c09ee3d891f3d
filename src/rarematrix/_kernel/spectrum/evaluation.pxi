# From the eigenvalues that the walker holds to the statistic.

cdef inline int pivotal(const Walker* c) noexcept nogil:
    """The place in a spectrum of the eigenvalue that is the statistic, if any; else below zero."""
    if c.solver.reading != EIGENVALUE:
        return -1
    return c.columns - c.solver.rank if c.solver.rank > 0 else -c.solver.rank - 1 - c.gas.zeros


cdef inline double spectral_value(Walker* c, const double* x) noexcept nogil:
    """The statistic of a whole spectrum, as spectrum/gas.pxi holds it."""
    cdef int k = pivotal(c)
    cdef double* moving = c.solver.real + c.gas.zeros
    if k >= 0:
        return x[k] / (1 + x[k]) if c.gas.residual else x[k]
    if c.gas.residual:
        for k in range(c.columns):
            moving[k] = x[k] / (1 + x[k])
    elif c.gas.zeros or c.solver.reading == OF_EIGENVALUES:
        memcpy(moving, x, c.columns * sizeof(double))
    else:
        return read_ascending(&c.solver, x, c.columns)
    if c.solver.reading != OF_EIGENVALUES:
        return read_ascending(&c.solver, c.solver.real, c.solver.rows)
    return NAN if c.failed else call_python(c, c.statistic)
