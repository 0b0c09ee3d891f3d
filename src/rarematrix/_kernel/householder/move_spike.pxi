# Spike moves, A -> A + t v v' with v the top eigenvector: lambda_1 moves by t and nothing else
# does, which is how the upper tail is reached. The Jacobian is the repulsion from the other
# eigenvalues, the product of (lambda_1 - lambda_k). Both laws must be normal.

cdef int SPIKE = place_of_move("spike")

# The longest step, in standard deviations of t under the laws alone. A step is this times u |u| for
# a uniform u, so that many are short enough where the weights or the second eigenvalue confine it.
cdef double LONGEST_SPIKE_STEP = 4


cdef double log_repulsion(const Reduction* t, double top, double x) noexcept nogil:
    """ln of det(xI - T) / (x - top), or -infinity unless x is above the second eigenvalue."""
    cdef int k, above = 0, exponent, exponents = 0
    cdef double pivot, carried = 0, determinant = 1 / (x - top)
    for k in range(t.n):
        pivot = x - t.diagonal[k] - carried
        carried = t.beside[k] * t.beside[k] / pivot
        if pivot < 0:
            above += 1
        determinant = frexp(determinant * pivot, &exponent)
        exponents += exponent
    if above != (1 if x < top else 0):  # An eigenvalue other than the top one lies above x.
        return -INFINITY
    return log(determinant) + exponents * M_LN2


cdef void spike_moves(Walker* c, int count) noexcept nogil:
    """Make the tries on t alone, and rewrite the matrix once.

    The laws give ln p = -t (linear + quadratic t / 2). The reduction and the eigenvector must be
    those of the present matrix.
    """
    cdef int i, j, _
    cdef const Law* law
    cdef const Reduction* reduction = &c.householder.reduction
    cdef const double* v = c.householder.eigenvector
    cdef double top = c.value, linear = 0, quadratic = 0, z, t, trial
    for i in range(c.n):
        for j in range(i + 1):
            law = law_of(c, i, j)
            z = v[i] * v[j] / law.scale
            linear += z * (c.matrix[i * c.stride + j] - law.centre) / law.scale
            quadratic += z * z
    # At x = top the repulsion is 0 / 0, so it is taken a little higher. A smaller offset would lose
    # more to rounding, and a larger one more to the slope.
    cdef double offset = sqrt(DBL_EPSILON * spectral_bound(reduction) * c.householder.coupling)
    cdef double here = c.jacobian * log_repulsion(reduction, top, top + offset)
    for _ in range(count):
        z = signed_uniform(c.rng)
        t = c.value - top + LONGEST_SPIKE_STEP * z * fabs(z) / sqrt(quadratic)
        trial = log_repulsion(reduction, top, top + t)
        if trial > -INFINITY:
            trial = c.jacobian * trial - t * (linear + 0.5 * quadratic * t)
            if accept_value(c, SPIKE, trial - here, top + t):
                here = trial
        record(c, 1)
    c.tried[SPIKE] += count
    t = c.value - top
    for i in range(c.n):
        for j in range(i + 1):
            set_entry(c, i, j, c.matrix[i * c.stride + j] + t * v[i] * v[j])
