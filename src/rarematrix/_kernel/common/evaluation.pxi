# From a walker's state to its statistic.

cdef double call_python(Walker* c, void* function) noexcept with gil:
    cdef double value = (<object>function)()
    c.failed = isnan(value)
    return value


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
