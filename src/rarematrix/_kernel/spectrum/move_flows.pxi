# Flows of many eigenvalues at once. Each is a group in t, so a symmetric step in t needs only the
# Jacobian. An eigenvalue that anchors a flow is left in place by it, and adds nothing to that.

cdef int MOBIUS = place_of_move("mobius")
cdef int PART = place_of_move("part")


cdef inline double shift_step(Walker* c, int count) noexcept nogil:
    """About a standard deviation of the mean of `count` eigenvalues. For a Wishart matrix that
    ranges from 1 / N at a hard edge to sqrt(M / N), and the step ranges with it.
    """
    cdef double step = ladder(c.rng, 3) / sqrt(c.spectrum.beta * count)
    if is_positive(c):
        step *= 2 * exp(uniform(c.rng) * log(c.spectrum.samples * c.columns) / 2) / sqrt(c.columns)
    return step / c.spectrum.residual if is_jacobi(c) else step


cdef inline double stretch_step(Walker* c, int count, double anchor) noexcept nogil:
    cdef double width = c.spectrum.samples if is_positive(c) and anchor == 0 else c.columns
    return 1.5 * ladder(c.rng, 3) / sqrt(c.spectrum.beta * count * width)


cdef double stretch(Walker* c, double anchor, int anchors, double t) noexcept nogil:
    """Multiply each distance from the anchor by e^t. Returns ln of the Jacobian, repulsion
    included. `anchors` is 1 if the anchor is an eigenvalue, and else 0.
    """
    cdef const double* x = c.matrix
    cdef double* y = c.vectors
    cdef int k, n = c.columns
    cdef double factor = exp(t)
    for k in range(n):
        y[k] = anchor + factor * (x[k] - anchor)
    return t * (n + 0.5 * c.spectrum.beta * n * (n - 1) - anchors)


cdef double bend(Walker* c, double a, double b, int anchors, double t) noexcept nogil:
    """The Moebius flow that fixes a and b. Returns ln of its Jacobian, repulsion included.

    It takes x to the mean of a and b with the weights b - x and e^t (x - a). With d the sum of
    these over b - a, its derivative is e^t / d^2, and it multiplies x_i - x_j by e^t / (d_i d_j).
    `anchors` is 1 if b is an eigenvalue, less 1 if a is.

    At a small beta, e^t and the eigenvalues range over many decades. The weighted mean keeps their
    digits. The shorter form d = 1 + (e^t - 1) (x - a) / (b - a) would lose a tiny e^t at x = b, and
    so move an eigenvalue that the Jacobian takes to be fixed.
    """
    cdef const double* x = c.matrix
    cdef double* y = c.vectors
    cdef double* d = c.vectors + c.stride
    cdef int k, n = c.columns
    cdef double factor = exp(t), weight_of_a, weight_of_b, total
    for k in range(n):
        weight_of_a = b - x[k]
        weight_of_b = factor * (x[k] - a)
        total = weight_of_a + weight_of_b
        d[k] = total / (b - a)
        y[k] = weight_of_a * (a / total) + weight_of_b * (b / total)
    if not (d[0] > 0 and d[n - 1] > 0):  # The flow would carry an eigenvalue through infinity.
        return NAN
    return ((0.5 * c.spectrum.beta * (n - 1) + 1)
            * (n * t - 2 * log_ratio_product(0, d, 0, c.spectrum.ones, n, -1)) + anchors * t)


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
        return stretch(c, other, 1, 2 * t)
    if kind == 2:
        return bend(c, 0, -1, 0, 4 * t * sqrt(n / c.spectrum.samples))
    if kind == 3:
        return stretch(c, -1, 0, 4 * t * sqrt(n / c.spectrum.residual))
    return bend(c, x[i] if kind == 4 else other, -1, -1, t)


cdef void mobius(Walker* c) noexcept nogil:
    """A shift, a stretch or a bend, whose effect on the repulsion is known at O(N)."""
    cdef const double* x = c.matrix
    cdef double* y = c.vectors
    cdef int n = c.columns, i = pivotal(c), end = (n - 1) * pick(c.rng, 2)
    cdef int common = 5 if n > 2 else 3
    cdef int kind = pick(c.rng, common + (6 if is_jacobi(c) else 2 if is_positive(c) else 0))
    cdef double anchor, log_jacobian = 0
    if i < 0:
        i = end
    if kind >= common:
        log_jacobian = bend_to_ends(c, kind - common, i)
    elif kind == 0:
        add(y, x, shift_step(c, n), c.spectrum.ones, n)
    elif kind == 1:
        log_jacobian = stretch(c, 0, 0, stretch_step(c, n, 0))
    elif kind == 2:
        log_jacobian = stretch(c, x[i], 1, stretch_step(c, n, 1))
    elif kind == 3 and is_positive(c):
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
    cdef int kind = pick(c.rng, 2 if i >= 0 or is_positive(c) else 4)
    cdef double t, factor, log_jacobian = 0
    if i < 0:
        i = n - 2 if c.statistic.reading == SPACING else pick(c.rng, n)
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
    try_spectrum(c, PART, c.jacobian * log_jacobian + c.spectrum.beta * log_vandermonde_ratio(y, x, n))
