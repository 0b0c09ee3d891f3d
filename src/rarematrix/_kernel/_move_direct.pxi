# Moves that compute the statistic from scratch: the paper's own step, and simple sampling.

cdef void recompute_entry(Walker* c) noexcept nogil:
    """One step of the paper's appendix: a uniformly chosen entry, and a full solve."""
    cdef int i, j
    cdef Change change
    while True:
        i = pick(c.rng, c.n)
        j = pick(c.rng, c.columns)
        # An exchange stays within row i, so there both (i, j) and (j, i) must come up.
        if j < row_length(c, i) or c.pairs >= 0:
            break
    propose(c, i, j, &change)
    if change.count:
        swap_in(c, i, &change)
        if accept_value(c, RECOMPUTE, change.log_ratio, evaluate(c)):
            c.accepted[FINEST_WALK] += change.finest
        else:
            swap_in(c, i, &change)
    c.tried[RECOMPUTE] += 1
    record(c, 1)


cdef void draw_matrix(Walker* c) noexcept nogil:
    cdef int i, j, placed = 0
    for i in range(c.n):
        for j in range(row_length(c, i)):
            set_entry(c, i, j, draw(law_of(c, i, j), c.rng) if c.pairs < 0 or i == j else 0)
    while placed < c.pairs:
        i = pick(c.rng, c.n)
        j = pick(c.rng, c.n)
        if i != j and c.matrix[i * c.stride + j] == 0:
            set_entry(c, i, j, draw(&c.off_diagonal, c.rng))
            placed += 1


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

    Entries are drawn only as they are needed, and most matrices fail on the diagonal.
    """
    cdef int i, j, k, stride = c.stride
    cdef double* factor = c.spare
    cdef double x, pivot
    if c.pairs >= 0:
        draw_matrix(c)
    for i in range(c.n):
        x = draw(&c.diagonal, c.rng)
        if x >= s:
            return False
        c.matrix[i * stride + i] = x
    for i in range(c.n):
        pivot = s - c.matrix[i * stride + i]
        for j in range(i):
            if c.pairs < 0:
                set_entry(c, i, j, draw(&c.off_diagonal, c.rng))
            x = -c.matrix[i * stride + j]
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
    cdef int _
    for _ in range(count):
        c.bin = not draws_below(c, c.edges[0])
        record(c, 1)
        keep_matrix(c)
    c.tried[SCREEN] += count
    c.accepted[SCREEN] += count
