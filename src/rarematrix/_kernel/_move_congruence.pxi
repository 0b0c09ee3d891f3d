# Congruence moves: the bulk relaxes while lambda_1 stays where it is.
#
# M = lambda_1 I - A is singular and positive semidefinite, and so is E M E'. Its null vector v
# becomes E'^-1 v. On the level set of lambda_1 the Jacobian is |det E|^(N+1) |v_new|^2 / |v|^2.
# The off-diagonal law must be uniform or normal, and symmetric about zero.

cdef inline bint accept_congruence(
    Walker* c, double log_ratio, double length, double new_length
) noexcept nogil:
    cdef double ratio = 1 + c.jacobian * (new_length / length - 1)
    if not uniform(c.rng) < ratio * exp(log_ratio):
        return False
    c.accepted[CONGRUENCE] += 1
    return True


cdef void relax_row(Walker* c, double* m, int i) noexcept nogil:
    """Add a multiple of each other row to row i of M in turn, then rescale row i.

    Meanwhile column i is zero in M, and row i is kept apart as `rest` and `corner`.
    """
    cdef int k, _, n = c.n, stride = c.stride
    cdef const Law* law = &c.off_diagonal
    cdef double* v = c.eigenvector
    cdef double* rest = c.vectors
    cdef double* trial = c.vectors + stride
    cdef double* other
    cdef double corner = m[i * stride + i], length = dot(v, v, n), top = c.value
    cdef double log_corner = log_density(&c.diagonal, top - corner)
    cdef double precision = 0.5 / (law.scale * law.scale) if law.kind == NORMAL else 0
    cdef double widest = 2 / sqrt(n), squares, new_squares = 0
    cdef double e, stretch, new_corner, new_log_corner, component, new_length
    for k in range(n):
        m[k * stride + i] = 0
    multiply(rest, 1, m + i * stride, n)
    squares = dot(rest, rest, n)
    for k in range(n):
        if k == i:
            continue
        other = m + k * stride
        # About half of such steps are accepted. M_kk does not change, so they are symmetric.
        e = signed_uniform(c.rng) * min(widest, 3 * law.scale / fabs(other[k]))
        new_corner = corner + e * (2 * rest[k] + e * other[k])
        new_log_corner = log_density(&c.diagonal, top - new_corner)
        if new_log_corner == -INFINITY:
            continue
        add(trial, rest, e, other, n)
        if law.kind == NORMAL:
            new_squares = dot(trial, trial, n)
        elif not within(trial, law.lower, law.upper, n):
            continue
        component = v[k] - e * v[i]
        new_length = length + component * component - v[k] * v[k]
        if accept_congruence(c, new_log_corner - log_corner - precision * (new_squares - squares),
                             length, new_length):
            rest, trial = trial, rest
            corner, log_corner, squares = new_corner, new_log_corner, new_squares
            v[k], length = component, new_length
    for _ in range(3):
        e = signed_uniform(c.rng)
        e *= fabs(e) * widest
        stretch = exp(e)
        new_corner = corner * stretch * stretch
        new_log_corner = log_density(&c.diagonal, top - new_corner)
        multiply(trial, stretch, rest, n)
        if new_log_corner == -INFINITY or not within(trial, law.lower, law.upper, n):
            continue
        new_squares = squares * stretch * stretch
        component = v[i] / stretch
        new_length = length + component * component - v[i] * v[i]
        if accept_congruence(c, new_log_corner - log_corner - precision * (new_squares - squares)
                             + c.jacobian * (n + 1) * e, length, new_length):
            rest, trial = trial, rest
            corner, log_corner, squares = new_corner, new_log_corner, new_squares
            v[i], length = component, new_length
    rest[i] = corner
    for k in range(n):
        m[i * stride + k] = m[k * stride + i] = rest[k]
    multiply(v, 1 / sqrt(length), v, n)
    c.tried[CONGRUENCE] += n + 2


cdef void reflect(Walker* c) noexcept nogil:
    """A -> lambda_1 I - A, which is its own inverse."""
    cdef int i
    multiply(c.matrix, -1, c.matrix, c.n * c.stride)
    for i in range(c.n):
        c.matrix[i * c.stride + i] += c.value


cdef void congruence_moves(Walker* c, int rows) noexcept nogil:
    cdef int k, start = pick(c.rng, c.n)
    reflect(c)
    for k in range(rows):
        relax_row(c, c.matrix, (start + k) % c.n)
    reflect(c)
