# Moves that compute the statistic from scratch: the paper's own step, and simple sampling.

cdef int RECOMPUTE = place_of_move("recompute")
cdef int REDRAW = place_of_move("redraw")
cdef int SCREEN = place_of_move("screen")


cdef void recompute_entry(Walker* c) noexcept nogil:
    """One step of the paper's appendix: a uniformly chosen entry, and a full solve."""
    cdef int i, j
    cdef Change change
    pick_entry(c, &i, &j)
    propose(c, i, j, &change)
    if change.count:
        swap_in(c, i, &change)
        if accept_value(c, RECOMPUTE, change.log_ratio, evaluate(c)):
            c.accepted[FINEST_WALK] += change.finest
        else:
            swap_in(c, i, &change)
    c.tried[RECOMPUTE] += 1
    record(c, 1)


cdef void redraw(Walker* c) noexcept nogil:
    """Propose a whole new matrix. Under equal weights this is simple sampling."""
    copy_matrix(c, c.spare, c.matrix)
    draw_matrix(c)
    if not accept_value(c, REDRAW, 0, evaluate(c)):
        copy_matrix(c, c.matrix, c.spare)
    c.tried[REDRAW] += 1
    record(c, 1)


cdef inline bint draws_below(Walker* c, double s) noexcept nogil:
    """Whether a new matrix has lambda_1 < s, by Cholesky's factorization of sI - A.

    Entries are drawn only as they are needed. Most matrices fail on the diagonal; if the chance
    of that is known, they have been counted already, and this one is drawn to pass there.
    """
    cdef int i, j, k, stride = c.stride
    cdef double* factor = c.spare
    cdef double x, pivot
    # As in the two-stage method, no diagonal entry fails by itself, or next to none.
    cdef bint sure = c.settings.diagonal_chance == 1 and c.scale == NULL and (
        c.diagonal.upper < s + 1e-9 * c.diagonal.scale)
    if c.pairs >= 0:
        draw_matrix(c)
    for i in range(0 if sure else c.n):
        x = draw(&c.diagonal, c.rng)
        while matrix_entry(c, i, i, x) >= s:
            if c.settings.diagonal_chance == 1:
                return False
            x = draw(&c.diagonal, c.rng)
        c.matrix[i * stride + i] = x
    for i in range(c.n):
        if sure:
            c.matrix[i * stride + i] = draw(&c.diagonal, c.rng)
        pivot = s - matrix_entry(c, i, i, c.matrix[i * stride + i])
        for j in range(i):
            if c.pairs < 0:
                set_entry(c, i, j, draw(&c.off_diagonal, c.rng))
            x = -matrix_entry(c, i, j, c.matrix[i * stride + j])
            for k in range(j):
                x -= factor[i * stride + k] * factor[j * stride + k]
            x /= factor[j * stride + j]
            factor[i * stride + j] = x
            pivot -= x * x
        if not pivot > 0:
            return False
        factor[i * stride + i] = sqrt(pivot)
    return True


cdef void screen(Walker* c, int count) noexcept nogil:
    """Simple sampling against a single edge. It leaves no whole matrix behind."""
    cdef int left = count
    cdef double failures, rate = -log1p(-c.settings.diagonal_chance)
    while left:
        if c.settings.diagonal_chance < 1:  # The number that fail before the next passes is geometric.
            failures = random_standard_exponential(c.rng) / rate
            c.bin = 1
            if not failures < left:
                record(c, left)
                break
            if failures >= 1:
                record(c, <int>failures)
            left -= <int>failures
        left -= 1
        c.bin = not draws_below(c, c.edges[0])
        record(c, 1)
        keep_matrix(c)
    c.tried[SCREEN] += count
    c.accepted[SCREEN] += count
