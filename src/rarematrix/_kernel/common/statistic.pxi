# The statistic, and how it is read from real eigenvalues.

cdef enum:  # `Reading` in Python
    EIGENVALUE = 0
    SPACING = 1
    RADIUS = 2
    GAP = 3
    TRACE = 4
    CONDITION = 5
    IPR = 6
    OF_EIGENVALUES = 7
    OF_ENTRIES = 8

cdef double HUGE = 1e300


cdef inline double summed(const double* x, int n, int step) noexcept nogil:
    """In four strands, which do not wait for each other."""
    cdef double a = 0, b = 0, c = 0, d = 0
    cdef int k
    for k in range(0, n - 3, 4):
        a, b = a + x[k * step], b + x[(k + 1) * step]
        c, d = c + x[(k + 2) * step], d + x[(k + 3) * step]
    for k in range(n - n % 4, n):
        a += x[k * step]
    return (a + b) + (c + d)


cdef inline double least_modulus(const double* x, int n) noexcept nogil:
    cdef int k = count_up_to(x, n, 0)
    return min(-x[k - 1] if k else INFINITY, x[k] if k < n else INFINITY)


cdef inline double read_ascending(const Solver* s, const double* x, int n) noexcept nogil:
    """The statistic of real eigenvalues."""
    if s.reading == EIGENVALUE:
        return x[n - s.rank if s.rank > 0 else -s.rank - 1]
    if s.reading == SPACING:
        return x[n - 1] - x[n - 2]
    if s.reading == RADIUS:
        return max(-x[0], x[n - 1])
    if s.reading == GAP:
        return least_modulus(x, n)
    if s.reading == TRACE:
        return summed(x, n, 1)
    return min(HUGE, max(-x[0], x[n - 1]) / least_modulus(x, n))
