# Moves of one eigenvalue, a charge of the Coulomb gas, each at O(N): sweeps, tweaks and jumps.

cdef int SWEEP = place_of_move("sweep")
cdef int TWEAK = place_of_move("tweak")
cdef int JUMP = place_of_move("jump")

# A step in ln of a distance is on a ladder whose shortest rung is this long.
cdef double LOG_DISTANCE_STEP = 0.5
cdef enum:
    # Repulsion keeps the distance to a neighbour near its mean: steps of up to e^2 span its range.
    NEIGHBOUR_RUNGS = 3
    # The tail of the spacing takes that distance down by many decades: up to e^16.
    SPACING_RUNGS = 6
    # Nothing repels an eigenvalue from zero, or a Jacobi one from 1: up to e^32.
    HARD_EDGE_RUNGS = 7
    # For the spacing, one tweak in so many moves the second eigenvalue. The largest has more room.
    SECOND_EIGENVALUE_EVERY = 4


cdef inline void try_charge(Walker* c, int move, int i, double y, double log_ratio) noexcept nogil:
    """Test x_i -> y, which keeps the order. `log_ratio` lacks only the weights."""
    cdef double old = c.matrix[i]
    c.matrix[i] = y
    if not (isfinite(log_ratio) and accept_value(c, move, log_ratio, spectral_value(c, c.matrix))):
        c.matrix[i] = old


cdef void step_from(Walker* c, int move, int i, double anchor, int rungs) noexcept nogil:
    """A random walk in ln |x_i - anchor|, whose Jacobian is the ratio of those distances."""
    cdef double* x = c.matrix
    cdef int n = c.columns
    cdef double step = LOG_DISTANCE_STEP * ladder(c.rng, rungs)
    cdef double y = anchor + (x[i] - anchor) * exp(step)
    if (i == 0 or y > x[i - 1]) and (i == n - 1 or y < x[i + 1]) and y != anchor:
        try_charge(c, move, i, y, c.jacobian * step + log_confinement(&c.spectrum, y, x[i])
                   + c.spectrum.beta * log_ratio_product(y, x, x[i], x, n, i))


cdef inline int rungs_at_end(const Walker* c, double degrees) noexcept nogil:
    """The ladder for the eigenvalue next to a hard edge, which has M or R degrees of freedom.

    Its distance d from the edge has the density d^(exponent / 2 - 1). With an exponent below 1,
    it ranges over many decades.
    """
    cdef double exponent = c.spectrum.beta * (degrees - c.columns + 1)
    return HARD_EDGE_RUNGS if 0 < exponent < 1 else NEIGHBOUR_RUNGS


cdef inline double jacobi_distance(double lower, double upper) noexcept nogil:
    """The distance between two eigenvalues of a Jacobi matrix, from their odds."""
    return (upper - lower) / (1 + upper) / (1 + lower)


cdef inline double place_between(Walker* c, const double* x, bint mirror) noexcept nogil:
    """A new place for x[1]. Odds move as their eigenvalue e does, with the Jacobian (1 + x)^2.

    The new e and 1 - e are each a sum of positive distances, and so both keep their digits.
    """
    cdef double to_lower, to_upper, width, share
    if not is_jacobi(c):
        return x[0] + (x[2] - x[1] if mirror else (x[2] - x[0]) * uniform(c.rng))
    if mirror:
        to_lower = jacobi_distance(x[1], x[2])
        to_upper = jacobi_distance(x[0], x[1])
    else:
        width = jacobi_distance(x[0], x[2])
        share = uniform(c.rng)
        to_lower = share * width
        to_upper = (1 - share) * width
    return (x[0] / (1 + x[0]) + to_lower) / (1 / (1 + x[2]) + to_upper)


cdef void sweep_charges(Walker* c) noexcept nogil:
    """Move each eigenvalue between its neighbours, to a uniform place or to its mirror image.

    The mirror image keeps the two nearest distances, so it is seldom refused, and it carries a
    disturbance along the spectrum where a uniform draw would only spread it.
    """
    cdef double* x = c.matrix
    cdef int i, k, start, n = c.columns, followed = place_of_statistic(c)
    cdef double y, ratio, log_ratio
    cdef bint mirror = uniform(c.rng) < c.settings.mirror_share
    # Odd places and then even ones, so that no step waits for the one before.
    for start in range(1, 3):
        for k in range((n - start) // 2):
            i = start + 2 * k
            y = place_between(c, x + i - 1, mirror)
            if not x[i - 1] < y < x[i + 1]:
                continue
            ratio = ratio_product(y, x, x[i], x, n, i) if c.jacobian else 1
            log_ratio = log_confinement(&c.spectrum, y, x[i])
            if c.spectrum.beta == 1 or c.spectrum.beta == 2:  # These spare a logarithm.
                ratio = (ratio * ratio if c.spectrum.beta == 2 else ratio) * exp(log_ratio)
            else:
                ratio = exp(c.spectrum.beta * log(ratio) + log_ratio)
            if is_jacobi(c):
                ratio *= ((1 + y) / (1 + x[i])) ** 2
            # If the statistic is another eigenvalue, the bin stays and the weights drop out.
            if followed < 0 or i == followed:
                try_charge(c, SWEEP, i, y, log(ratio))
            elif uniform(c.rng) < ratio:
                x[i] = y
                c.accepted[SWEEP] += 1
    # The outermost eigenvalues have one neighbour. A positive lowest one also steps from zero.
    step_from(c, SWEEP, n - 1, x[n - 2] if n > 1 else 0, rungs_at_end(c, c.spectrum.residual))
    if n > 1 and is_positive(c) and pick(c.rng, 2):
        step_from(c, SWEEP, 0, 0, rungs_at_end(c, c.spectrum.samples))
    elif n > 1:
        step_from(c, SWEEP, 0, x[1], NEIGHBOUR_RUNGS)
    c.tried[SWEEP] += n
    record(c, 1)


cdef inline void tweak_next_to_zero(Walker* c, int side) noexcept nogil:
    """Step the first eigenvalue above zero, or for side 1 below it.

    It keeps its sign, so the reverse step would choose the same one.
    """
    cdef int i = count_up_to(c.matrix, c.columns, 0) - side
    if 0 <= i < c.columns:
        step_from(c, TWEAK, i, 0, HARD_EDGE_RUNGS)


cdef inline void tweak_from_neighbour(Walker* c, int side) noexcept nogil:
    """Step the statistic's eigenvalue, or else an outermost one, from the neighbour below it, or
    for side 1 above it. If that side has none, step from a hard edge or from the other neighbour.
    """
    cdef int n = c.columns, i = place_of_statistic(c), rungs = NEIGHBOUR_RUNGS
    if c.statistic.reading == SPACING:
        i = max(n - 2, 0) if pick(c.rng, SECOND_EIGENVALUE_EVERY) == 0 else n - 1
        rungs = SPACING_RUNGS
    elif i < 0:
        i = (n - 1) * pick(c.rng, 2)
    cdef int other = i + 2 * side - 1
    if n == 1 or (other < 0 and is_positive(c)) or (other == n and is_jacobi(c)):
        step_from(c, TWEAK, i, 0, HARD_EDGE_RUNGS)
    else:
        step_from(c, TWEAK, i, c.matrix[other if 0 <= other < n else 2 * i - other], rungs)


cdef void tweak(Walker* c) noexcept nogil:
    """Move one eigenvalue on which the statistic is likely to depend."""
    cdef int reading = c.statistic.reading, side = pick(c.rng, 2)
    # A condition number depends on both the inner and the outer ones, and so may a user's function.
    cdef bint either = reading in (CONDITION, OF_EIGENVALUES)
    if reading == GAP or (either and pick(c.rng, 2)):
        tweak_next_to_zero(c, side)
    else:
        tweak_from_neighbour(c, side)
    c.tried[TWEAK] += 1
    record(c, 1)


cdef inline double reach_beyond(const Walker* c, double outermost) noexcept nogil:
    """The typical distance at which a jump lands beyond the outermost eigenvalue.

    Odds have no fixed scale, so for a Jacobi spectrum it goes with the outermost.
    """
    return outermost * c.spectrum.reach / c.spectrum.samples if is_jacobi(c) else c.spectrum.reach


cdef inline double landing_density(
    const Walker* c, const double* others, int place, double y
) noexcept nogil:
    """The density with which a jump proposes y, given the interval just below `others[place]`."""
    cdef int m = c.columns - 1
    cdef double distance = y - others[m - 1] if place == m else others[0] - y
    if 0 < place < m:
        return 1 / (others[place] - others[place - 1])
    if place == 0 and is_positive(c):
        return 1 / others[0]
    cdef double reach = reach_beyond(c, others[m - 1])
    return reach / (reach + distance) / (reach + distance)


cdef void jump(Walker* c) noexcept nogil:
    """Take one eigenvalue out and put it into any interval of the others, so that it can cross
    a gap. The interval is chosen uniformly, and the two outer ones have heavy tails.
    """
    cdef double* x = c.matrix
    cdef double* y = c.vectors
    cdef int n = c.columns, m = n - 1, i = pick(c.rng, n), place = pick(c.rng, n)
    cdef double u = uniform(c.rng), landed, log_ratio
    memcpy(y, x, i * sizeof(double))
    memcpy(y + i, x + i + 1, (m - i) * sizeof(double))
    if place == m:
        landed = y[m - 1] + reach_beyond(c, y[m - 1]) * u / (1 - u)
    elif place > 0:
        landed = y[place - 1] + u * (y[place] - y[place - 1])
    else:
        landed = u * y[0] if is_positive(c) else y[0] - c.spectrum.reach * u / (1 - u)
    log_ratio = log(landing_density(c, y, i, x[i]) / landing_density(c, y, place, landed))
    log_ratio = (c.jacobian * log_ratio
                 + c.spectrum.beta * log_ratio_product(landed, x, x[i], x, n, i))
    memmove(y + place + 1, y + place, (m - place) * sizeof(double))
    y[place] = landed
    try_spectrum(c, JUMP, log_ratio)
