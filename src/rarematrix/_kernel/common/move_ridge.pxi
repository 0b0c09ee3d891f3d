# Ridge moves, for Gaussian matrices whose statistic s is an eigenvalue: A -> s'I + c (A - sI).
#
# In s and c the target is a narrow ridge, across which a shift or a stretch alone makes short
# steps. Here s' takes a long step, and c is drawn from a normal law fitted to the ridge at s'.
# With u = A - sI, the density of (s', c) at a fixed shape is
#
#     c^(freedom - 1) exp(-(curvature s'^2 + 2 first s' c + second c^2) / 2).

cdef int RIDGE = place_of_move("ridge")


cdef struct Bowl:
    double centre      # s is measured from the mean of the diagonal
    double curvature   # the sum of 1 / variance over the diagonal
    double first       # that of u / variance
    double second      # that of u^2 / variance, over all entries
    double freedom     # the number of independent entries, less the one that s fixes


cdef struct Crest:
    double place, width


cdef inline Crest crest_at(const Bowl* bowl, double s) noexcept nogil:
    """The top of that density in ln c, and its width there."""
    cdef double tilt = bowl.first * s, root = sqrt(tilt * tilt + 4 * bowl.second * bowl.freedom)
    cdef double c = 2 * bowl.freedom / (root + tilt) if tilt > 0 else (
        (root - tilt) / (2 * bowl.second))
    return Crest(c, sqrt(c / root))


cdef inline double log_bowl(const Bowl* bowl, double s, double c) noexcept nogil:
    return -0.5 * (bowl.curvature * s * s + c * (2 * bowl.first * s + bowl.second * c))


cdef double climb_ridge(Walker* c, const Bowl* bowl, int count) noexcept nogil:
    """Make the tries on s and c alone, and return c."""
    cdef double s = c.value - bowl.centre, factor = 1, unit = 2 / sqrt(bowl.curvature)
    cdef Crest here = crest_at(bowl, s), there
    cdef double z = (1 - here.place) / here.width, new_s, new_z, new_factor, log_ratio
    cdef int _
    for _ in range(count):
        new_s = s + unit * ladder(c.rng, 4)
        there = crest_at(bowl, new_s)
        new_z = random_standard_normal(c.rng)
        new_factor = there.place + there.width * new_z
        log_ratio = (log_bowl(bowl, new_s, new_factor) - log_bowl(bowl, s, factor)
                     + 0.5 * (new_z * new_z - z * z) + log(there.width / here.width)
                     + c.jacobian * (bowl.freedom - 1) * log(new_factor / factor))
        if new_factor > 0 and accept_value(c, RIDGE, log_ratio, new_s + bowl.centre):
            s, factor, z, here = new_s, new_factor, new_z, there
        record(c, 1)
    c.tried[RIDGE] += count
    return factor


cdef void ridge_of_spectrum(Walker* c, int count) noexcept nogil:
    cdef int n = c.columns
    cdef double* u = c.vectors
    cdef double beta = c.spectrum.beta
    add(u, c.matrix, -c.value, c.spectrum.ones, n)
    cdef Bowl bowl = Bowl(0, beta * n, beta * dot(u, c.spectrum.ones, n), beta * dot(u, u, n),
                          n - 1 + 0.5 * beta * n * (n - 1))
    multiply(u, climb_ridge(c, &bowl, count), u, n)
    add(c.matrix, u, c.value, c.spectrum.ones, n)


cdef void ridge_of_entries(Walker* c, int count) noexcept nogil:
    """Both laws must be normal, and that off the diagonal centred on zero."""
    cdef int i, n = c.n
    cdef double* row
    cdef double on = c.diagonal.scale ** -2, off = c.off_diagonal.scale ** -2
    cdef double s = c.value, corner, u
    cdef Bowl bowl = Bowl(c.diagonal.centre, on * n, 0, 0, 0.5 * n * (n + 1) - 1)
    for i in range(n):
        row = c.matrix + i * c.stride
        corner, row[i] = row[i], 0  # Its square could drown those of the rest.
        u = corner - s
        bowl.first += on * u
        bowl.second += on * u * u + 0.5 * off * dot(row, row, n)
        row[i] = corner
    u = climb_ridge(c, &bowl, count)
    apply_affine(c, u, c.value - u * s)
