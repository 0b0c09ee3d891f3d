# Warp moves: all entries flow together, each within the support of its law, and the statistic
# is computed anew. They carry the walker where an affine move would leave the support, or
# where the diagonal and the rest must move apart. Both flows are groups in t, so a symmetric
# step in t needs only the Jacobian.

cdef int WARP = place_of_move("warp")


cdef void warp(Walker* c) noexcept nogil:
    # Up to about three standard deviations of each flow: two steps in five are accepted.
    cdef double factor = exp(3.2 * signed_uniform(c.rng) / sqrt(2 * c.off_diagonal_count + 2))
    cdef double t = 2.5 * signed_uniform(c.rng) / sqrt(c.n)
    copy_matrix(c, c.spare, c.matrix)
    cdef double log_ratio = flow_entries(c, factor, t)
    if not (log_ratio > -INFINITY and accept_value(c, WARP, log_ratio, evaluate(c))):
        copy_matrix(c, c.matrix, c.spare)
    c.tried[WARP] += 1
    record(c, c.n)
