# Eigenvalue moves on the general kernel: A -> A + t v v' for one eigenvector v of a dense real
# symmetric matrix. That eigenvalue alone moves, and the Jacobian is its repulsion from the others.
# Users' statistics often depend on an extreme eigenvalue or on the signs of all, and steps in the
# entries change those only slowly.

cdef int EIGEN = place_of_move("eigen")

# An extreme eigenvalue has no second neighbour to bound its step. That is on a ladder of 1.5, 3 and
# 6 scales of an entry, since the eigenvalue's own spread is about one.
cdef double EXTREME_STEP = 1.5
cdef enum:
    EXTREME_RUNGS = 3


cdef double shift_eigenvalue(Walker* c) noexcept nogil:
    """Move an extreme eigenvalue, or one next to zero, and return ln of the ratio.

    The order of the eigenvalues is kept. So one that was chosen for being next to zero is still
    next to zero, on one side or the other, and the reverse step is as likely to choose it.
    """
    cdef int i, j, info, n = c.n, side = pick(c.rng, 2)
    cdef int work_size = 3 * c.stride  # as dsyev asks
    cdef double* x = c.general.eigenvalues
    cdef double* vectors = c.general.eigenvectors
    copy_matrix(c, vectors, c.matrix)
    lapack.dsyev(b"V", b"L", &n, vectors, &c.stride, x, c.vectors, &work_size, &info)
    cdef int k = side * (n - 1) if pick(c.rng, 2) else count_up_to(x, n, 0) - side
    if info or not 0 <= k < n:
        return -INFINITY
    cdef double y = x[k] + c.off_diagonal.scale * EXTREME_STEP * ladder(c.rng, EXTREME_RUNGS)
    cdef double old, new
    if 0 < k < n - 1:
        y = x[k - 1] + (x[k + 1] - x[k - 1]) * uniform(c.rng)
    if (k > 0 and not y > x[k - 1]) or (k < n - 1 and not y < x[k + 1]):
        return -INFINITY
    cdef double log_ratio = c.jacobian * log_ratio_product(y, x, x[k], x, n, k)
    cdef const double* v = vectors + k * c.stride
    for i in range(n):
        for j in range(i + 1):
            old = c.matrix[i * c.stride + j]
            new = old + (y - x[k]) * v[i] * v[j]
            log_ratio += log_density(law_of(c, i, j), new) - log_density(law_of(c, i, j), old)
            set_entry(c, i, j, new)
    return log_ratio if isfinite(log_ratio) else -INFINITY


cdef void move_eigenvalue(Walker* c) noexcept nogil:
    copy_matrix(c, c.spare, c.matrix)
    try_long_step(c, EIGEN, shift_eigenvalue(c))
