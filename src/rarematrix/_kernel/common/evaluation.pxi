# From a walker's state to its statistic.

cdef double call_python(Walker* c, void* function) noexcept with gil:
    """Call one of the chain's functions in Python, which returns NaN if it has failed."""
    cdef double value = (<object>function)()
    c.failed = isnan(value)
    return value


cdef inline double value_on_kernel(Walker* c) noexcept nogil:
    if c.kernel == HOUSEHOLDER:
        return reduce_and_rank(c, &c.householder.reduction)
    if c.failed:
        return NAN
    return spectral_value(c, c.matrix) if c.kernel == SPECTRUM else solved_value(c)


cdef double evaluate(Walker* c) noexcept nogil:
    """The statistic of the state, from scratch and with ties settled. After a failure it is NaN."""
    cdef double value = value_on_kernel(c)
    if not c.statistic.tie_lower < value < c.statistic.tie_upper:
        return value
    c.statistic.unsettled = value
    return call_python(c, c.statistic.settle_tie)
