# Random numbers, and the law of one entry.

cdef enum:
    NORMAL = 0
    UNIFORM = 1
    TABLE = 2      # ln density is linear between the nodes
    DISCRETE = 3   # the nodes are the values


cdef struct Law:
    int kind
    bint has_atom        # a continuous law mixed with an atom at zero
    double density       # the share of entries outside that atom
    double lower, upper
    double centre, scale
    int count
    const double* nodes
    const double* log_density
    const double* cumulative


cdef inline double uniform(bitgen_t* rng) noexcept nogil:
    return rng.next_double(rng.state)


cdef inline double signed_uniform(bitgen_t* rng) noexcept nogil:
    return 2 * uniform(rng) - 1


cdef inline int pick(bitgen_t* rng, int count) noexcept nogil:
    return <int>(uniform(rng) * count)


cdef inline double ladder(bitgen_t* rng, int rungs) noexcept nogil:
    """A symmetric step, within 1, 2, 4, ... of zero."""
    cdef double step = signed_uniform(rng)
    return step * (1 << pick(rng, rungs))


cdef inline bint metropolis(bitgen_t* rng, double log_ratio) noexcept nogil:
    """u < R. A NaN is a rejection."""
    return log_ratio >= 0 or log_ratio > -random_standard_exponential(rng)


cdef inline int count_up_to(const double* ascending, int count, double x) noexcept nogil:
    """How many of the values are <= x, by a bisection without branches."""
    cdef int base = 0, half
    if count == 0:
        return 0
    while count > 1:
        half = count >> 1
        base += half if ascending[base + half] <= x else 0
        count -= half
    return base + (ascending[base] <= x)


cdef inline bint is_atom(const Law* law, double x) noexcept nogil:
    return law.has_atom and x == 0


cdef inline double log_density(const Law* law, double x) noexcept nogil:
    """ln p(x) of a continuous law outside its atom, up to a constant."""
    cdef double z
    cdef int k
    if not law.lower <= x <= law.upper:
        return -INFINITY
    if law.kind == NORMAL:
        z = (x - law.centre) / law.scale
        return -0.5 * z * z
    if law.kind == UNIFORM:
        return 0
    if not law.nodes[0] <= x <= law.nodes[law.count - 1]:
        return -INFINITY
    k = count_up_to(law.nodes, law.count - 1, x) - 1
    z = (x - law.nodes[k]) / (law.nodes[k + 1] - law.nodes[k])
    return law.log_density[k] + z * (law.log_density[k + 1] - law.log_density[k])


cdef double draw_from_table(const Law* law, bitgen_t* rng) noexcept nogil:
    """Choose a segment by its mass, then invert its exponential distribution function."""
    cdef int k = count_up_to(law.cumulative, law.count - 2, uniform(rng))
    cdef double rise = law.log_density[k + 1] - law.log_density[k]
    cdef double part = uniform(rng)
    if rise != 0:
        part = log1p(part * expm1(-fabs(rise))) / -fabs(rise)
        if rise > 0:
            part = 1 - part
    return law.nodes[k] + part * (law.nodes[k + 1] - law.nodes[k])


cdef inline double draw_outside_atom(const Law* law, bitgen_t* rng) noexcept nogil:
    cdef double x
    if law.kind == UNIFORM:
        return law.lower + (law.upper - law.lower) * uniform(rng)
    if law.kind == NORMAL:
        x = law.scale * random_standard_normal(rng)
        return law.centre + (-fabs(x) if law.upper == law.centre else x)
    if law.kind == TABLE:
        return draw_from_table(law, rng)
    return law.nodes[count_up_to(law.cumulative, law.count - 1, uniform(rng))]


cdef inline double draw(const Law* law, bitgen_t* rng) noexcept nogil:
    if law.density < 1 and uniform(rng) >= law.density:
        return 0
    return draw_outside_atom(law, rng)
