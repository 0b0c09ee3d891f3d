# Moves of one eigenvalue, each at O(N): sweeps, tweaks and jumps.

cdef int SWEEP = place_of_move("sweep")
cdef int TWEAK = place_of_move("tweak")
cdef int JUMP = place_of_move("jump")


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
    cdef double step = 0.5 * ladder(c.rng, rungs), y = anchor + (x[i] - anchor) * exp(step)
    if (i == 0 or y > x[i - 1]) and (i == n - 1 or y < x[i + 1]) and y != anchor:
        try_charge(c, move, i, y, c.jacobian * step + log_confinement(&c.spectrum, y, x[i])
                   + c.spectrum.beta * log_ratio_product(y, x, x[i], x, n, i))


cdef inline int rungs_at_end(const Walker* c, double degrees) noexcept nogil:
    """Beside a steep pole of the density, the outermost eigenvalue ranges over many decades."""
    return 7 if 0 < c.spectrum.beta * (degrees - c.columns + 1) < 1 else 3


cdef inline double jacobi_distance(double lower, double upper) noexcept nogil:
    """The distance between two eigenvalues of a Jacobi matrix, from their odds."""
    return (upper - lower) / (1 + upper) / (1 + lower)


cdef inline double between(Walker* c, const double* x, bint mirror) noexcept nogil:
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
    cdef int i, k, start, n = c.columns, special = pivotal(c)
    cdef double y, ratio, log_ratio
    cdef bint mirror = uniform(c.rng) < c.settings.mirror_share
    # Odd places and then even ones, so that no step waits for the one before.
    for start in range(1, 3):
        for k in range((n - start) // 2):
            i = start + 2 * k
            y = between(c, x + i - 1, mirror)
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
            if special < 0 or i == special:
                try_charge(c, SWEEP, i, y, log(ratio))
            elif uniform(c.rng) < ratio:
                x[i] = y
                c.accepted[SWEEP] += 1
    step_from(c, SWEEP, n - 1, x[n - 2] if n > 1 else 0, rungs_at_end(c, c.spectrum.residual))
    if n > 1 and is_positive(c) and pick(c.rng, 2):
        step_from(c, SWEEP, 0, 0, rungs_at_end(c, c.spectrum.samples))
    elif n > 1:
        step_from(c, SWEEP, 0, x[1], 3)
    c.tried[SWEEP] += n
    record(c, 1)


cdef void tweak(Walker* c) noexcept nogil:
    """Move an eigenvalue on which the statistic is apt to depend, relative to a neighbour or zero.

    One that is chosen for being next to zero keeps its sign, and so would be chosen again.
    """
    cdef double* x = c.matrix
    cdef int n = c.columns, reading = c.statistic.reading, i = pivotal(c), side = pick(c.rng, 2)
    cdef int other
    if reading == GAP or (reading >= CONDITION and pick(c.rng, 2)):
        i = count_up_to(x, n, 0) - side
        if 0 <= i < n:
            step_from(c, TWEAK, i, 0, 7)
    else:
        if reading == SPACING:
            i = max(n - 1 - (pick(c.rng, 4) == 0), 0)
        elif i < 0:
            i = (n - 1) * pick(c.rng, 2)
        other = i + 2 * side - 1
        if n == 1 or (other < 0 and is_positive(c)) or (other == n and is_jacobi(c)):
            step_from(c, TWEAK, i, 0, 7)
        else:
            other = other if 0 <= other < n else 2 * i - other
            step_from(c, TWEAK, i, x[other], 6 if reading == SPACING else 3)
    c.tried[TWEAK] += 1
    record(c, 1)


cdef inline double reach_beyond(const Walker* c, double outermost) noexcept nogil:
    return outermost * c.spectrum.reach / c.spectrum.samples if is_jacobi(c) else c.spectrum.reach


cdef inline double landing_density(
    const Walker* c, const double* others, int place, double y
) noexcept nogil:
    """That of a jump's proposal, in the interval below `others[place]`."""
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
    log_ratio = c.jacobian * log_ratio + c.spectrum.beta * log_ratio_product(landed, x, x[i], x, n, i)
    memmove(y + place + 1, y + place, (m - place) * sizeof(double))
    y[place] = landed
    try_spectrum(c, JUMP, log_ratio)
