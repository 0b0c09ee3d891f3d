# The Metropolis test of leaps and eigenvalue moves, most of which are refused.

cdef inline double largest_log_weight(const Walker* c) noexcept nogil:
    cdef int k
    cdef double largest = -INFINITY
    for k in range(c.bins):
        largest = max(largest, c.log_weight[k])
    return largest


cdef void try_long_step(Walker* c, int move, double log_ratio) noexcept nogil:
    """Keep the changed entries, or go back to those in the spare matrix.

    The test is drawn first, as the ln w that the new bin must exceed. Mostly no bin has as much,
    and then the statistic need not be computed.
    """
    cdef double needed = c.log_weight[c.bin] - log_ratio - random_standard_exponential(c.rng)
    cdef double value = evaluate(c) if needed < largest_log_weight(c) else NAN
    if not isnan(value) and needed < c.log_weight[bin_of(c, value)]:
        c.value, c.bin = value, bin_of(c, value)
        c.accepted[move] += 1
    else:
        copy_matrix(c, c.matrix, c.spare)
    c.tried[move] += 1
    record(c, 1)
