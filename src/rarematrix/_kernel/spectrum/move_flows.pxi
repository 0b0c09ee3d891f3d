# Flows of many eigenvalues at once. Each is a group in t, so a symmetric step in t needs only the
# Jacobian. An eigenvalue that anchors a flow is left in place by it, and adds nothing to that.

cdef int MOBIUS = place_of_move("mobius")
cdef int PART = place_of_move("part")

cdef enum:
    # Shifts and stretches go up to 1, 2 or 4 times their unit, which is only a rough estimate.
    FLOW_RUNGS = 3
    # The step in x^2 that opens the gap goes up to 32 / N, from the squared spacing of about 1 / N.
    GAP_RUNGS = 6

# The unit of a stretch, times the square root of the density's curvature in t.
cdef double STRETCH_STEP = 1.5
# These flows hold more of the spectrum in place than a stretch of all does, so their steps are
# longer by these factors: a bend, a stretch about an inner eigenvalue, and one about a Jacobi end.
cdef double BEND_FACTOR = 3
cdef double INNER_STRETCH_FACTOR = 2
cdef double END_STRETCH_FACTOR = 4

# The kinds of Moebius move. All that suit the spectrum are equally likely. The "followed"
# eigenvalue is the statistic, or else an outermost one.
cdef enum:
    SHIFT
    STRETCH_ABOUT_ZERO
    STRETCH_ABOUT_FOLLOWED
    KINDS_WITHOUT_BENDS  # A bend fixes two eigenvalues, and so needs a third.
    BEND_TO_HARD_EDGE = KINDS_WITHOUT_BENDS  # A Hermite spectrum takes the next kind instead.
    BEND_TO_OUTERMOST
    COMMON_KINDS

cdef enum:  # Further kinds. Those that start with JACOBI stretch its eigenvalues, not their odds.
    BEND_FROM_ZERO_TO_ANY
    STRETCH_ABOUT_ANY
    LAGUERRE_KINDS
    JACOBI_ABOUT_ZERO = LAGUERRE_KINDS
    JACOBI_ABOUT_ONE
    JACOBI_ABOUT_FOLLOWED
    JACOBI_ABOUT_ANY
    JACOBI_KINDS

cdef enum:  # The kinds of `part` move. Opening the gap takes the last two places, and so half.
    SHIFT_SIDE
    STRETCH_SIDE
    SIDE_KINDS
    KINDS_WITH_GAP = 2 * SIDE_KINDS


cdef inline double shift_step(Walker* c, int count) noexcept nogil:
    """About a standard deviation of the mean of `count` eigenvalues. For a Wishart matrix that
    ranges from 1 / N at a hard edge to sqrt(M / N), and the step ranges with it.
    """
    cdef double step = ladder(c.rng, FLOW_RUNGS) / sqrt(c.spectrum.beta * count)
    if is_positive(c):
        step *= 2 * exp(uniform(c.rng) * log(c.spectrum.samples * c.columns) / 2) / sqrt(c.columns)
    return step / c.spectrum.residual if is_jacobi(c) else step


cdef inline double stretch_step(Walker* c, int count, bint about_zero) noexcept nogil:
    """A step in t for a stretch of `count` eigenvalues, of about its standard deviation.

    The density's curvature in t is about beta count M for a positive spectrum that is stretched
    about zero, and else beta count N.
    """
    cdef double width = c.spectrum.samples if is_positive(c) and about_zero else c.columns
    return STRETCH_STEP * ladder(c.rng, FLOW_RUNGS) / sqrt(c.spectrum.beta * count * width)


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


cdef double flow_within_ends(Walker* c, int kind, int i) noexcept nogil:
    """Flows that respect the ends of a Wishart or a Jacobi spectrum, and so take long steps.

    The odds -1 stand for an infinite eigenvalue, so a flow that fixes them stretches eigenvalues.
    """
    cdef const double* x = c.matrix
    cdef int n = c.columns
    cdef double other = x[pick(c.rng, n)], t = stretch_step(c, n, False)
    if kind == BEND_FROM_ZERO_TO_ANY:
        return bend(c, 0, other, 1, t)
    if kind == STRETCH_ABOUT_ANY:
        return stretch(c, other, 1, INNER_STRETCH_FACTOR * t)
    if kind == JACOBI_ABOUT_ZERO:
        return bend(c, 0, -1, 0, END_STRETCH_FACTOR * t * sqrt(n / c.spectrum.samples))
    if kind == JACOBI_ABOUT_ONE:
        return stretch(c, -1, 0, END_STRETCH_FACTOR * t * sqrt(n / c.spectrum.residual))
    return bend(c, x[i] if kind == JACOBI_ABOUT_FOLLOWED else other, -1, -1, t)


cdef void mobius(Walker* c) noexcept nogil:
    """A shift, a stretch or a bend, whose effect on the repulsion is known at O(N)."""
    cdef const double* x = c.matrix
    cdef double* y = c.vectors
    cdef int n = c.columns, i = place_of_statistic(c), end = (n - 1) * pick(c.rng, 2)
    cdef int common = COMMON_KINDS if n > 2 else KINDS_WITHOUT_BENDS
    cdef int further = JACOBI_KINDS if is_jacobi(c) else LAGUERRE_KINDS if is_positive(c) else 0
    cdef int kind = pick(c.rng, common + further)
    cdef double anchor, log_jacobian = 0
    if i < 0:
        i = end
    if kind >= common:
        log_jacobian = flow_within_ends(c, kind - common, i)
    elif kind == SHIFT:
        add(y, x, shift_step(c, n), c.spectrum.ones, n)
    elif kind == STRETCH_ABOUT_ZERO:
        log_jacobian = stretch(c, 0, 0, stretch_step(c, n, True))
    elif kind == STRETCH_ABOUT_FOLLOWED:
        log_jacobian = stretch(c, x[i], 1, stretch_step(c, n, False))
    elif kind == BEND_TO_HARD_EDGE and is_positive(c):
        log_jacobian = bend(c, 0, x[i], 1, BEND_FACTOR * stretch_step(c, n, False))
    else:
        anchor = x[end if end != i else n - 1 - end]
        log_jacobian = bend(c, x[i], anchor, 0, BEND_FACTOR * stretch_step(c, n, False))
    try_spectrum(c, MOBIUS, c.jacobian * log_jacobian if isfinite(log_jacobian) else NAN)


cdef void part(Walker* c) noexcept nogil:
    """Move the eigenvalues on one side of a place against the others, at O(N^2), or else open the
    gap around zero by x^2 -> x^2 + t.
    """
    cdef const double* x = c.matrix
    cdef double* y = c.vectors
    cdef int k, n = c.columns, i = place_of_statistic(c), side = pick(c.rng, 2)
    cdef int kind = pick(c.rng, SIDE_KINDS if i >= 0 or is_positive(c) else KINDS_WITH_GAP)
    cdef double t, factor, log_jacobian = 0
    if i < 0:
        i = n - 2 if c.statistic.reading == SPACING else pick(c.rng, n)
    cdef int first = i if side else 0, count = n - i if side else i + 1
    multiply(y, 1, x, n)
    if kind == SHIFT_SIDE:
        t = shift_step(c, count)
        for k in range(first, first + count):
            y[k] += t
    elif kind == STRETCH_SIDE:
        t = stretch_step(c, count, False)
        factor = exp(t)
        for k in range(first, first + count):
            y[k] = x[i] + factor * (x[k] - x[i])
        log_jacobian = t * (count - 1)
    else:
        t = ladder(c.rng, GAP_RUNGS) / n
        for k in range(n):
            y[k] = copysign(sqrt(x[k] * x[k] + t), x[k])
        log_jacobian = log_ratio_product(0, x, 0, y, n, -1)
    cdef double repulsion = log_vandermonde_ratio(y, x, n)
    try_spectrum(c, PART, c.jacobian * log_jacobian + c.spectrum.beta * repulsion)
