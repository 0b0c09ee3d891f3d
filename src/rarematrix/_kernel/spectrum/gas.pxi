# The Coulomb gas. The state is the ascending eigenvalues x, in one row, with the density
#
#     prod_{i<j} (x_j - x_i)^beta  prod_i exp(-V(x_i)),
#
# where V = beta x^2 / 2 for a Gaussian matrix, and beta x / 2 - power ln x for a Wishart one.
#
# For a Jacobi matrix x is the odds e / (1 - e) of each eigenvalue e, so that both ends of the
# interval keep all their digits. Then V = beta (M + R) / 2 ln(1 + x) - power ln x.

cdef inline bint is_positive(const Walker* c) noexcept nogil:
    """Whether the walker's numbers have a hard edge at zero, as Laguerre's and Jacobi's do."""
    return c.spectrum.family != HERMITE


cdef inline bint is_jacobi(const Walker* c) noexcept nogil:
    return c.spectrum.family == JACOBI


cdef inline double chi(bitgen_t* rng, double degrees) noexcept nogil:
    return sqrt(2 * random_standard_gamma(rng, 0.5 * degrees))


cdef inline bint is_ascending(const double* y, int n) noexcept nogil:
    cdef int k, ordered = 0
    for k in range(1, n):  # Counting, with no branch, lets the compiler use vectors.
        ordered += y[k] > y[k - 1]
    return ordered == n - 1


cdef inline void singular_values(Walker* c, double* diagonal, double* beside) noexcept nogil:
    """Those of a bidiagonal matrix replace `diagonal`, descending and each to its last digits."""
    cdef int info
    lapack.dlasq1(&c.columns, diagonal, beside, c.spectrum.work, &info)
    c.failed |= info != 0


cdef void draw_hermite(Walker* c) noexcept nogil:
    """From the tridiagonal model of Dumitriu and Edelman (2002)."""
    cdef int k, info, n = c.columns
    for k in range(n):
        c.vectors[k] = chi(c.rng, c.spectrum.beta * (n - 1 - k))
        c.matrix[k] = M_SQRT2 * random_standard_normal(c.rng)
    lapack.dsterf(&n, c.matrix, c.vectors, &info)
    for k in range(n):
        c.matrix[k] /= sqrt(2 * c.spectrum.beta)
    c.failed |= info != 0


cdef void draw_laguerre(Walker* c) noexcept nogil:
    """From the bidiagonal model of Dumitriu and Edelman (2002)."""
    cdef int k, n = c.columns
    cdef double* diagonal = c.vectors
    cdef double* beside = c.vectors + c.stride
    for k in range(n):
        beside[k] = chi(c.rng, c.spectrum.beta * (n - 1 - k))
        diagonal[k] = chi(c.rng, c.spectrum.beta * (c.spectrum.samples - k))
    singular_values(c, diagonal, beside)
    for k in range(n):
        c.matrix[n - 1 - k] = diagonal[k] * diagonal[k] / c.spectrum.beta


cdef inline (double, double) random_angle(Walker* c, double first, double second) noexcept nogil:
    """A cosine and its sine, whose squares split 1 as chi-squares of beta times these degrees."""
    cdef double a = chi(c.rng, c.spectrum.beta * first), b = chi(c.rng, c.spectrum.beta * second)
    return a / hypot(a, b), b / hypot(a, b)


cdef void draw_jacobi(Walker* c) noexcept nogil:
    """From two bidiagonal blocks of the orthogonal model of Edelman and Sutton (2008). The squares
    of their singular values are e and 1 - e.
    """
    cdef int k, n = c.columns, stride = c.stride
    cdef double* upper = c.vectors
    cdef double* lower = c.vectors + 2 * stride
    cdef double samples = c.spectrum.samples, residual = c.spectrum.residual
    cdef double cosine, sine, link, rest = 1
    for k in range(n):
        cosine, sine = random_angle(c, samples - k, residual - k)
        upper[k], lower[k] = cosine * rest, sine * rest
        if k < n - 1:
            link, rest = random_angle(c, n - 1 - k, samples + residual - n - k)
            upper[stride + k], lower[stride + k] = sine * link, cosine * link
    singular_values(c, upper, upper + stride)
    singular_values(c, lower, lower + stride)
    for k in range(n):
        c.matrix[k] = (upper[n - 1 - k] / lower[k]) ** 2


cdef void draw_spectrum(Walker* c) noexcept nogil:
    """An independent spectrum.

    With few samples at a small beta, a positive one can underflow or overflow. It is drawn again.
    """
    cdef const double* x = c.matrix
    while True:
        if is_jacobi(c):
            draw_jacobi(c)
        elif is_positive(c):
            draw_laguerre(c)
        else:
            draw_hermite(c)
        if c.failed or not is_positive(c) or 1 / HUGE < x[0] <= x[c.columns - 1] < HUGE:
            return


cdef inline double log_confinement(const Spectrum* gas, double new, double old) noexcept nogil:
    """V(old) - V(new) for one eigenvalue."""
    if gas.family == HERMITE:
        return 0.5 * gas.beta * (old - new) * (old + new)
    if not new > 0:
        return -INFINITY
    cdef double fall = old - new  # of the part of V that goes with beta / 2
    if gas.family == JACOBI:
        fall = (gas.samples + gas.residual) * log((1 + old) / (1 + new))
    return 0.5 * gas.beta * fall + (gas.power * log(new / old) if gas.power else 0)


cdef inline double log_confinements(const Walker* c, const double* y) noexcept nogil:
    """The sum of V(x) - V(y), as the walker's eigenvalues x all go to the ascending y."""
    cdef const double* x = c.matrix
    cdef int n = c.columns
    cdef double* change = c.vectors + c.stride
    cdef double* both = c.vectors + 2 * c.stride
    add(change, x, -1, y, n)
    if not is_positive(c):
        add(both, x, 1, y, n)
        return 0.5 * c.spectrum.beta * dot(change, both, n)
    if not y[0] > 0:
        return -INFINITY
    cdef double fall = dot(change, c.spectrum.ones, n)
    if is_jacobi(c):
        fall = (c.spectrum.samples + c.spectrum.residual) * log_ratio_product(-1, x, -1, y, n, -1)
    return 0.5 * c.spectrum.beta * fall + (
        c.spectrum.power * log_ratio_product(0, y, 0, x, n, -1) if c.spectrum.power else 0)


cdef inline void try_spectrum(Walker* c, int move, double log_ratio) noexcept nogil:
    """The Metropolis test for new eigenvalues, which are in the first of the vectors.

    `log_ratio` holds the repulsion and the Jacobian. V and the weights are added here.
    """
    cdef double* y = c.vectors
    if isfinite(log_ratio) and is_ascending(y, c.columns):
        log_ratio += log_confinements(c, y)
        if isfinite(log_ratio) and accept_value(c, move, log_ratio, spectral_value(c, y)):
            multiply(c.matrix, 1, y, c.columns)
    c.tried[move] += 1
    record(c, 1)
