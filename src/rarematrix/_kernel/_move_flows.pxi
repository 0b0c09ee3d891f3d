# Flows of many eigenvalues at once. Each is a group in t, so a symmetric step in t needs only the
# Jacobian. An eigenvalue that anchors a flow is left in place by it, and adds nothing to that.

cdef inline double shift_step(Walker* c, int count) noexcept nogil:
    """About a standard deviation of the mean of `count` eigenvalues. For a Wishart matrix that
    ranges from 1 / N at a hard edge to sqrt(M / N), and the step ranges with it.
    """
    cdef double step = ladder(c.rng, 3) / sqrt(c.gas.beta * count)
    if c.gas.samples:
        step *= 2 * exp(uniform(c.rng) * log(c.gas.samples * c.columns) / 2) / sqrt(c.columns)
    return step / c.gas.residual if c.gas.residual else step


cdef inline double stretch_step(Walker* c, int count, double anchor) noexcept nogil:
    cdef double width = c.gas.samples if c.gas.samples and anchor == 0 else c.columns
    return 1.5 * ladder(c.rng, 3) / sqrt(c.gas.beta * count * width)


cdef double bend(Walker* c, double a, double b, int anchors, double t) noexcept nogil:
    """The Moebius flow that fixes a and b. Returns ln of its Jacobian, repulsion included.

    Its derivative is e^t / d^2, and it multiplies x_i - x_j by e^t / (d_i d_j).
    `anchors` is 1 if b is an eigenvalue, less 1 if a is. An infinite b makes it a stretch.
    """
    cdef const double* x = c.matrix
    cdef double* y = c.vectors
    cdef double* d = c.vectors + c.stride
    cdef int k, n = c.columns
    cdef double factor = exp(t), slope = (factor - 1) / (b - a)
    for k in range(n):
        d[k] = 1 + slope * (x[k] - a)
        y[k] = a + (x[k] - a) * factor / d[k]
    if not (d[0] > 0 and d[n - 1] > 0):
        return NAN
    return ((0.5 * c.gas.beta * (n - 1) + 1)
            * (n * t - 2 * log_ratio_product(0, d, 0, c.ones, n, -1)) + anchors * t)


cdef double bend_to_ends(Walker* c, int kind, int i) noexcept nogil:
    """Flows that respect the ends of a Wishart or a Jacobi spectrum, and so take long steps.

    The odds -1 stand for an infinite eigenvalue, so a flow that fixes them stretches eigenvalues.
    """
    cdef const double* x = c.matrix
    cdef int n = c.columns
    cdef double other = x[pick(c.rng, n)], t = stretch_step(c, n, 1)
    if kind == 0:
        return bend(c, 0, other, 1, t)
    if kind == 1:
        return bend(c, other, INFINITY, -1, 2 * t)
    if kind == 2:
        return bend(c, 0, -1, 0, 4 * t * sqrt(n / c.gas.samples))
    if kind == 3:
        return bend(c, -1, INFINITY, 0, 4 * t * sqrt(n / c.gas.residual))
    return bend(c, x[i] if kind == 4 else other, -1, -1, t)


cdef void mobius(Walker* c) noexcept nogil:
    """A shift, a stretch or a bend, whose effect on the repulsion is known at O(N)."""
    cdef const double* x = c.matrix
    cdef double* y = c.vectors
    cdef int k, n = c.columns, i = pivotal(c), end = (n - 1) * pick(c.rng, 2)
    cdef int common = 5 if n > 2 else 3
    cdef int kind = pick(c.rng, common + (6 if c.gas.residual else 2 if c.gas.samples else 0))
    cdef double anchor, t, factor, log_jacobian = 0
    if i < 0:
        i = end
    if kind >= common:
        log_jacobian = bend_to_ends(c, kind - common, i)
    elif kind == 0:
        add(y, x, shift_step(c, n), c.ones, n)
    elif kind < 3:
        anchor = x[i] if kind == 2 else 0
        t = stretch_step(c, n, kind - 1)
        factor = exp(t)
        for k in range(n):
            y[k] = anchor + factor * (x[k] - anchor)
        log_jacobian = t * (n + 0.5 * c.gas.beta * n * (n - 1) - (kind == 2))
    elif kind == 3 and c.gas.samples:
        log_jacobian = bend(c, 0, x[i], 1, 3 * stretch_step(c, n, 1))
    else:
        anchor = x[end if end != i else n - 1 - end]
        log_jacobian = bend(c, x[i], anchor, 0, 3 * stretch_step(c, n, 1))
    try_spectrum(c, MOBIUS, c.jacobian * log_jacobian if isfinite(log_jacobian) else NAN)


cdef void part(Walker* c) noexcept nogil:
    """Move the eigenvalues on one side of a place against the others, at O(N^2), or else open the
    gap around zero by x^2 -> x^2 + t.
    """
    cdef const double* x = c.matrix
    cdef double* y = c.vectors
    cdef int k, n = c.columns, i = pivotal(c), side = pick(c.rng, 2)
    cdef int kind = pick(c.rng, 2 if i >= 0 or c.gas.samples else 4)
    cdef double t, factor, log_jacobian = 0
    if i < 0:
        i = n - 2 if c.solver.reading == SPACING else pick(c.rng, n)
    cdef int first = i if side else 0, count = n - i if side else i + 1
    multiply(y, 1, x, n)
    if kind == 0:
        t = shift_step(c, count)
        for k in range(first, first + count):
            y[k] += t
    elif kind == 1:
        t = stretch_step(c, count, 1)
        factor = exp(t)
        for k in range(first, first + count):
            y[k] = x[i] + factor * (x[k] - x[i])
        log_jacobian = t * (count - 1)
    else:
        t = ladder(c.rng, 6) / n
        for k in range(n):
            y[k] = copysign(sqrt(x[k] * x[k] + t), x[k])
        log_jacobian = log_ratio_product(0, x, 0, y, n, -1)
    try_spectrum(c, PART, c.jacobian * log_jacobian + c.gas.beta * log_vandermonde_ratio(y, x, n))
