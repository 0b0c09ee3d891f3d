# From a walker's state to its statistic.

cdef double call_python(Walker* c, void* function) noexcept with gil:
    cdef double value = (<object>function)()
    c.failed = isnan(value)
    return value


cdef inline const double* matrix_row(const Walker* c, int i, double* room) noexcept nogil:
    """Row i of A. It is made in `room` if A is mean + scale * entries."""
    cdef int j, start = i * c.stride
    if c.scale == NULL:
        return c.matrix + start
    for j in range(start, start + c.stride):
        room[j - start] = c.mean[j] + c.scale[j] * c.matrix[j]
    return room


cdef inline double matrix_entry(const Walker* c, int i, int j, double x) noexcept nogil:
    """A_ij, were the entry there x."""
    return x if c.scale == NULL else c.mean[i * c.stride + j] + c.scale[i * c.stride + j] * x


cdef inline double entry_scale(const Walker* c, int i, int j) noexcept nogil:
    return 1 if c.scale == NULL else c.scale[i * c.stride + j]


cdef inline void load_matrix(const Walker* c, double* block) noexcept nogil:
    """Put A into a block with the walker's stride."""
    cdef int i
    if c.scale == NULL:
        copy_matrix(c, block, c.matrix)
        return
    for i in range(c.n):
        matrix_row(c, i, block + i * c.stride)


cdef void load_hermitian(const Walker* c, double* block, int stride) noexcept nogil:
    cdef int i, j
    for i in range(c.n):
        for j in range(i + 1):
            block[j * stride + 2 * i] = block[i * stride + 2 * j] = c.matrix[j * c.stride + i]
            block[i * stride + 2 * j + 1] = c.matrix[i * c.stride + j] * (j < i)
            block[j * stride + 2 * i + 1] = -block[i * stride + 2 * j + 1]


cdef double reduce_and_rank(const Walker* c, Reduction* t) noexcept nogil:
    """The eigenvalue of a real symmetric matrix that the row visits follow."""
    t.n = c.n
    load_matrix(c, t.block)
    tridiagonalize(t)
    if c.rank == 1:
        return largest_eigenvalue(t)
    return ranked_eigenvalue(t.diagonal, t.beside, t.n, c.rank, spectral_bound(t))


cdef inline int pivotal(const Walker* c) noexcept nogil:
    """The place in a spectrum of the eigenvalue that is the statistic, if any; else below zero."""
    if c.solver.reading != EIGENVALUE:
        return -1
    return c.columns - c.solver.rank if c.solver.rank > 0 else -c.solver.rank - 1 - c.gas.zeros


cdef inline double spectral_value(Walker* c, const double* x) noexcept nogil:
    """The statistic of a whole spectrum, as spectrum/gas.pxi holds it."""
    cdef int k = pivotal(c)
    cdef double* moving = c.solver.real + c.gas.zeros
    if k >= 0:
        return x[k] / (1 + x[k]) if c.gas.residual else x[k]
    if c.gas.residual:
        for k in range(c.columns):
            moving[k] = x[k] / (1 + x[k])
    elif c.gas.zeros or c.solver.reading == OF_EIGENVALUES:
        memcpy(moving, x, c.columns * sizeof(double))
    else:
        return read_ascending(&c.solver, x, c.columns)
    if c.solver.reading != OF_EIGENVALUES:
        return read_ascending(&c.solver, c.solver.real, c.solver.rows)
    return NAN if c.failed else call_python(c, c.statistic)


cdef inline double computed(Walker* c) noexcept nogil:
    cdef Solver* solver = &c.solver
    cdef double value
    if c.rank:
        return reduce_and_rank(c, &c.reduction)
    if c.failed:
        return NAN
    if c.form == SPECTRUM:
        return spectral_value(c, c.matrix)
    if solver.reading == OF_ENTRIES:
        return call_python(c, c.statistic)
    if c.form == HERMITIAN:
        load_hermitian(c, solver.reduction.block, solver.reduction.stride)
    elif c.root != NULL:
        multiply_blocks(solver, solver.reduction.block, c.stride, c.root, c.matrix, c.n, False)
        add(solver.reduction.block, solver.reduction.block, 1, c.mean, c.n * c.stride)
    elif c.form != DRAWS:
        load_matrix(c, solver.reduction.block)
    elif isnan(call_python(c, c.assemble)):
        return NAN
    value = solve(solver)
    c.failed = isnan(value)
    if solver.reading == OF_EIGENVALUES and not c.failed:
        return call_python(c, c.statistic)
    return value


cdef double evaluate(Walker* c) noexcept nogil:
    """The statistic of the state, from scratch and with ties settled. After a failure it is NaN."""
    c.unsettled = computed(c)
    return call_python(c, c.settle) if c.near[0] < c.unsettled < c.near[1] else c.unsettled


cdef inline void refresh(Walker* c) noexcept nogil:
    c.value = evaluate(c)
    c.bin = bin_of(c, c.value)
    c.value_known = c.reduction_current = True
