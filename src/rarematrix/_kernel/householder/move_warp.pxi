# Warp moves: all entries flow together, each within the support of its law, and the statistic
# is computed anew. They carry the walker where an affine move would leave the support, or
# where the diagonal and the rest must move apart. common/entry_flows.pxi has the flows.

cdef int WARP = place_of_move("warp")

# The longest steps off the diagonal and on it, in standard deviations of each flow. With these,
# two steps in five are accepted.
cdef double LONGEST_CONTRACTION = 3.2
cdef double LONGEST_TILT = 2.5


cdef void warp(Walker* c) noexcept nogil:
    cdef double factor = exp(
        LONGEST_CONTRACTION * signed_uniform(c.rng) / sqrt(2 * c.off_diagonal_count + 2))
    cdef double t = LONGEST_TILT * signed_uniform(c.rng) / sqrt(c.n)
    copy_matrix(c, c.spare, c.matrix)
    cdef double log_ratio = flow_entries(c, factor, t)
    if not (log_ratio > -INFINITY and accept_value(c, WARP, log_ratio, evaluate(c))):
        copy_matrix(c, c.matrix, c.spare)
    c.tried[WARP] += 1
    record(c, c.n)
