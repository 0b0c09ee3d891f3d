# Affine moves, A -> cA + tI. The new statistic is known without solving anything, and for
# normal and uniform laws so is the new density, from a few sums. Many tries are made on
# (c, t) alone, and the matrix is rewritten once.

cdef int AFFINE = place_of_move("affine")

# The longest step, in standard deviations of t or of ln c under a normal law. A step is this times
# u |u| for a uniform u, so that many are short enough for a target that the weights have narrowed.
cdef double LONGEST_AFFINE_STEP = 8

cdef enum:  # The pivots about which the diagonal is stretched, each as often.
    ABOUT_FIXED_POINT  # the lower end of its law, or zero
    ABOUT_MEAN         # its own mean
    ABOUT_STATISTIC    # the statistic if that follows a shift, as an eigenvalue does; else the mean
    PIVOTS


cdef struct Sums:  # over the continuous entries of one law
    double count, least, most
    double first, second  # of x - centre and its square; sums of x itself could lose digits


cdef inline void include_entry(Sums* sums, const Law* law, double x) noexcept nogil:
    sums.count += 1
    sums.first += x - law.centre
    sums.second += (x - law.centre) * (x - law.centre)
    sums.least = min(sums.least, x)
    sums.most = max(sums.most, x)


cdef inline int off_diagonal_length(const Walker* c, int i) noexcept nogil:
    return i if c.symmetric else c.columns


cdef Sums sum_entries(const Walker* c, const Law* law) noexcept nogil:
    """The sums over the diagonal or over the rest, whichever has this law."""
    cdef Sums sums = Sums(0, INFINITY, -INFINITY, 0, 0)
    cdef int i, j
    cdef const double* row
    for i in range(c.n):
        row = c.matrix + i * c.stride
        if law == &c.diagonal:
            if c.has_diagonal and is_continuous(law, row[i]):
                include_entry(&sums, law, row[i])
            continue
        for j in range(off_diagonal_length(c, i)):
            if law_of(c, i, j) == law and is_continuous(law, row[j]):
                include_entry(&sums, law, row[j])
    return sums


cdef inline double mapped_log_density(
    const Walker* c, const Law* law, const Sums* sums, double factor, double shift
) noexcept nogil:
    """ln p of one law's entries after x -> factor x + shift."""
    cdef int i, j
    cdef double x, total = 0
    if sums.count == 0:
        return 0
    if factor * sums.least + shift < law.lower or factor * sums.most + shift > law.upper:
        return -INFINITY
    if law.kind == NORMAL:
        shift += (factor - 1) * law.centre
        total = factor * (factor * sums.second + 2 * shift * sums.first)
        return -0.5 * (total + sums.count * shift * shift) / (law.scale * law.scale)
    if law.kind == TABLE:
        for i in range(c.n):
            for j in range(i if law == &c.diagonal else 0,
                           i + 1 if law == &c.diagonal else row_length(c, i)):
                x = c.matrix[i * c.stride + j]
                if law_of(c, i, j) == law and not is_atom(law, x):
                    total += log_density(law, factor * x + shift)
    return total


cdef void affine_moves(Walker* c, int count) noexcept nogil:
    """Each try is a shift, or a stretch by c about a pivot P: A -> PI + c (A - PI).

    The Jacobian is c^n for n continuous entries, or c^(n - 1) when the pivot is the mean of
    the diagonal or the statistic, for then one direction is not stretched.
    """
    cdef const Law* law = &c.diagonal
    cdef Sums on = sum_entries(c, law), off = sum_entries(c, &c.off_diagonal)
    cdef bint can_shift = (c.has_diagonal and law.kind != DISCRETE and not law.has_atom
                           and not isnan(c.statistic.shift_gain))
    # The tries accepted so far make x -> factor x + shift. `on` is the diagonal, `off` the rest.
    cdef double factor = 1, shift = 0, entries = on.count + off.count
    cdef double log_on = mapped_log_density(c, law, &on, 1, 0)
    cdef double log_off = mapped_log_density(c, &c.off_diagonal, &off, 1, 0)
    # Standard deviations of t and of ln c under a normal law; steps span a range about them.
    cdef double shift_step = law.scale / sqrt(c.n), stretch_step = 1 / sqrt(2 * entries + 2)
    cdef double step, stretch, offset, pivot, value, new_on, new_off, log_jacobian, log_ratio
    cdef int _, kind
    # A stretch needs an entry beyond the one that the pivot can hold still. Otherwise no density
    # would confine c, which would wander off and magnify the rounding of the value.
    cdef bint can_stretch = entries > (1 if can_shift else 0)
    for _ in range(count):
        step = signed_uniform(c.rng)
        step *= LONGEST_AFFINE_STEP * fabs(step)
        stretch, new_off, log_jacobian, value = 1, log_off, 0, c.value
        if can_stretch and uniform(c.rng) < c.settings.scale_share:
            step *= stretch_step
            stretch = exp(step)
            kind = pick(c.rng, PIVOTS) if can_shift else ABOUT_FIXED_POINT
            if kind == ABOUT_FIXED_POINT:
                pivot = law.lower if isfinite(law.lower) and (can_shift or law.count == 1) else 0
            else:
                pivot = factor * (on.first + on.count * law.centre) / c.n + shift
                if kind == ABOUT_STATISTIC and c.statistic.shift_gain == 1:
                    pivot = c.value
            offset = pivot * (1 - stretch)
            log_jacobian = (entries if kind == ABOUT_FIXED_POINT else entries - 1) * step
            new_off = mapped_log_density(c, &c.off_diagonal, &off, stretch * factor, 0)
            value *= stretch if c.statistic.degree == 1 else exp(c.statistic.degree * step)
        else:
            offset = step * shift_step if can_shift else 0
        if offset != 0:
            value += c.statistic.shift_gain * offset
        new_on = mapped_log_density(c, law, &on, stretch * factor, stretch * shift + offset)
        log_ratio = new_on - log_on + new_off - log_off + c.jacobian * log_jacobian
        if log_ratio > -INFINITY and accept_value(c, AFFINE, log_ratio, value):
            factor, shift = stretch * factor, stretch * shift + offset
            log_on, log_off = new_on, new_off
        record(c, 1)
    c.tried[AFFINE] += count
    apply_affine(c, factor, shift)
