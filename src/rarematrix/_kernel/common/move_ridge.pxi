# Ridge moves, for Gaussian matrices whose statistic s is an eigenvalue: A -> s'I + c (A - sI).
#
# In s and c the target is a narrow ridge, across which a shift or a stretch alone makes short
# steps. Here s' takes a long step, and c is drawn from a normal law fitted to the ridge at s'.
# With u = A - sI, the density of (s', c) at a fixed shape is
#
#     c^(freedom - 1) exp(-(curvature s'^2 + 2 first s' c + second c^2) / 2).

cdef int RIDGE = place_of_move("ridge")

# The step in s is on a ladder from 2 to 16 standard deviations of a shift alone. It can be that
# long because c follows it.
cdef double RIDGE_STEP = 2
cdef enum:
    RIDGE_RUNGS = 4


cdef struct Ridge:  # The coefficients of that density.
    double centre      # s is measured from the mean of the diagonal
    double curvature   # the sum of 1 / variance over the diagonal
    double first       # that of u / variance
    double second      # that of u^2 / variance, over all entries
    double freedom     # the number of independent entries, less the one that s fixes


cdef struct Peak:
    double place, width


cdef inline Peak peak_at(const Ridge* ridge, double s) noexcept nogil:
    """The c at which the density of ln c is highest for this s, and the width of that peak."""
    cdef double tilt = ridge.first * s, root = sqrt(tilt * tilt + 4 * ridge.second * ridge.freedom)
    cdef double c = 2 * ridge.freedom / (root + tilt) if tilt > 0 else (
        (root - tilt) / (2 * ridge.second))
    return Peak(c, sqrt(c / root))


cdef inline double log_gaussian(const Ridge* ridge, double s, double c) noexcept nogil:
    """The exponent in that density."""
    return -0.5 * (ridge.curvature * s * s + c * (2 * ridge.first * s + ridge.second * c))


cdef double ridge_tries(Walker* c, const Ridge* ridge, int count) noexcept nogil:
    """Make the tries on s and c alone, and return c."""
    cdef double s = c.value - ridge.centre, factor = 1, unit = RIDGE_STEP / sqrt(ridge.curvature)
    cdef Peak here = peak_at(ridge, s), there
    cdef double z = (1 - here.place) / here.width, new_s, new_z, new_factor, log_ratio
    cdef int _
    for _ in range(count):
        new_s = s + unit * ladder(c.rng, RIDGE_RUNGS)
        there = peak_at(ridge, new_s)
        new_z = random_standard_normal(c.rng)
        new_factor = there.place + there.width * new_z
        log_ratio = (log_gaussian(ridge, new_s, new_factor) - log_gaussian(ridge, s, factor)
                     + 0.5 * (new_z * new_z - z * z) + log(there.width / here.width)
                     + c.jacobian * (ridge.freedom - 1) * log(new_factor / factor))
        if new_factor > 0 and accept_value(c, RIDGE, log_ratio, new_s + ridge.centre):
            s, factor, z, here = new_s, new_factor, new_z, there
        record(c, 1)
    c.tried[RIDGE] += count
    return factor


cdef void ridge_of_spectrum(Walker* c, int count) noexcept nogil:
    """For a Hermite spectrum, whose repulsion adds beta to the power of c for each pair."""
    cdef int n = c.columns
    cdef double* u = c.vectors
    cdef double beta = c.spectrum.beta
    cdef const double* ones = c.spectrum.ones
    add(u, c.matrix, -c.value, ones, n)
    cdef Ridge ridge = Ridge(0, beta * n, beta * dot(u, ones, n), beta * dot(u, u, n),
                             n - 1 + 0.5 * beta * n * (n - 1))
    multiply(u, ridge_tries(c, &ridge, count), u, n)
    add(c.matrix, u, c.value, ones, n)


cdef void ridge_of_entries(Walker* c, int count) noexcept nogil:
    """Both laws must be normal, and that off the diagonal centred on zero."""
    cdef int i, n = c.n
    cdef double* row
    cdef double on = c.diagonal.scale ** -2, off = c.off_diagonal.scale ** -2
    cdef double s = c.value, corner, u, squares
    cdef Ridge ridge = Ridge(c.diagonal.centre, on * n, 0, 0, 0.5 * n * (n + 1) - 1)
    for i in range(n):
        row = c.matrix + i * c.stride
        corner, row[i] = row[i], 0  # Kept out of the sum, whose digits its square could swamp.
        squares = dot(row, row, n)
        u = corner - s
        ridge.first += on * u
        ridge.second += on * u * u + 0.5 * off * squares
        row[i] = corner
    cdef double factor = ridge_tries(c, &ridge, count)
    apply_affine(c, factor, c.value - factor * s)
