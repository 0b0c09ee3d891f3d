# The spectrum alone. The state is the ascending eigenvalues x, in one row, with the density
#
#     prod_{i<j} (x_j - x_i)^beta  prod_i exp(-V(x_i)),
#
# where V = beta x^2 / 2 for a Gaussian matrix, and beta x / 2 - power ln x for a Wishart one.

cdef inline double chi(bitgen_t* rng, double degrees) noexcept nogil:
    return sqrt(2 * random_standard_gamma(rng, 0.5 * degrees))


cdef void draw_spectrum(Walker* c) noexcept nogil:
    """From the tridiagonal and bidiagonal models of Dumitriu and Edelman (2002)."""
    cdef int k, info, n = c.columns
    cdef double beta = c.gas.beta
    cdef double* x = c.matrix
    cdef double* diagonal = c.solver.real
    cdef double* beside = c.solver.imaginary
    for k in range(n):
        beside[k] = chi(c.rng, beta * (n - 1 - k))
        if c.gas.samples:
            diagonal[k] = chi(c.rng, beta * (c.gas.samples - k))
        else:
            diagonal[k] = M_SQRT2 * random_standard_normal(c.rng)
    if c.gas.samples:
        lapack.dlasq1(&n, diagonal, beside, c.solver.work, &info)
        for k in range(n):
            x[n - 1 - k] = diagonal[k] * diagonal[k] / beta
    else:
        lapack.dsterf(&n, diagonal, beside, &info)
        for k in range(n):
            x[k] = diagonal[k] / sqrt(2 * beta)
    c.failed |= info != 0


cdef inline double log_confinement(const Gas* gas, double new, double old) noexcept nogil:
    """V(old) - V(new)"""
    if not gas.samples:
        return 0.5 * gas.beta * (old - new) * (old + new)
    if not new > 0:
        return -INFINITY
    return 0.5 * gas.beta * (old - new) + (gas.power * log(new / old) if gas.power else 0)


cdef inline double log_confinements(const Walker* c, const double* y) noexcept nogil:
    """The same, summed over all eigenvalues as they go to the ascending y."""
    cdef const double* x = c.matrix
    cdef int n = c.columns
    cdef double* change = c.vectors + c.stride
    cdef double* both = c.vectors + 2 * c.stride
    add(change, x, -1, y, n)
    if not c.gas.samples:
        add(both, x, 1, y, n)
        return 0.5 * c.gas.beta * dot(change, both, n)
    if not y[0] > 0:
        return -INFINITY
    return 0.5 * c.gas.beta * dot(change, c.ones, n) + (
        c.gas.power * log_ratio_product(0, y, 0, x, n, -1) if c.gas.power else 0)


cdef inline int pivotal(const Walker* c) noexcept nogil:
    """The place of the eigenvalue that is the statistic, or -1 if it is no single one."""
    if c.solver.reading != EIGENVALUE:
        return -1
    return c.columns - c.solver.rank if c.solver.rank > 0 else -c.solver.rank - 1


cdef inline bint is_ascending(const double* y, int n) noexcept nogil:
    cdef int k, ordered = 0
    for k in range(1, n):
        ordered += y[k] > y[k - 1]
    return ordered == n - 1


cdef inline void try_spectrum(Walker* c, int move, double log_ratio) noexcept nogil:
    """Test the eigenvalues in the first vector. `log_ratio` lacks only V and the weights."""
    cdef double* y = c.vectors
    if isfinite(log_ratio) and is_ascending(y, c.columns):
        log_ratio += log_confinements(c, y)
        if isfinite(log_ratio) and accept_value(c, move, log_ratio, spectral_value(c, y)):
            multiply(c.matrix, 1, y, c.columns)
    c.tried[move] += 1
    record(c, 1)
