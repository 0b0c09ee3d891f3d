# One cycle of moves, and the Python object that owns a walker's memory.

cdef void run_cycle(Walker* c, const int* moves) noexcept nogil:
    """Each move keeps the target, so any fixed sequence of them does."""
    cdef int _
    if moves[SCREEN]:
        screen(c, moves[SCREEN])
        return
    for _ in range(moves[ROWS]):
        visit_row(c)
    if moves[WALL]:
        wall_sweeps(c, moves[WALL])
    if moves[SPIKE] or moves[CONGRUENCE]:
        if not c.reduction_current:
            refresh(c)
        top_eigenvector(&c.reduction, c.value, c.eigenvector)
    elif not c.value_known:
        refresh(c)
    if moves[SPIKE]:
        spike_moves(c, moves[SPIKE])
    if moves[CONGRUENCE]:
        congruence_moves(c, moves[CONGRUENCE])
    if moves[AFFINE]:
        affine_moves(c, moves[AFFINE])
    for _ in range(moves[WARP]):
        warp(c)
    for _ in range(moves[RECOMPUTE]):
        recompute_entry(c)
    for _ in range(moves[REDRAW]):
        redraw(c)
    c.reduction_current = False
    keep_matrix(c)


cdef double* address(array):
    cdef double[::1] flat = array.reshape(-1)
    return &flat[0] if flat.shape[0] else NULL


cdef int64_t* integer_address(int64_t[::1] array):
    return &array[0]


cdef Law read_law(law):
    return Law(
        law.kind, law.has_atom, law.density, law.lower, law.upper, law.centre, law.scale,
        len(law.nodes), address(law.nodes), address(law.log_density), address(law.cumulative),
    )


cdef class Chain:
    """A Markov chain on matrices with the target p(A) w(bin of the statistic).

    Its whole state is `matrix`, `value`, the generator, the weights and the counters, so a
    run of a + b cycles equals a run of a and then one of b.
    """

    cdef Walker c
    cdef object model, generator, workspace, failure, statistic
    cdef readonly object matrix, kept, edges, log_weight, log_factor
    cdef readonly object visits, tried, accepted, tally

    def __init__(self, model, generator):
        cdef Walker* c = &self.c
        self.model, self.generator = model, generator
        c.rng = <bitgen_t*>PyCapsule_GetPointer(generator.capsule, "BitGenerator")
        c.n, c.columns, c.pairs = model.rows, model.columns, model.pairs
        c.stride = (c.columns + PADDING - 1) // PADDING * PADDING
        c.symmetric, c.has_diagonal = model.symmetric, model.has_diagonal
        c.diagonal, c.off_diagonal = read_law(model.diagonal), read_law(model.off_diagonal)
        c.off_diagonal_count = model.off_diagonal_count
        c.degree, c.shift_gain, c.jacobian = model.degree, model.shift_gain, 1
        if model.statistic is not None:
            self.statistic = self._statistic_or_nan
            c.statistic = <void*>self.statistic
        self.tried = np.zeros(COUNTERS, np.int64)
        self.accepted = np.zeros(COUNTERS, np.int64)
        self.tally = np.zeros(TALLIES, np.int64)
        c.tried, c.accepted = integer_address(self.tried), integer_address(self.accepted)
        c.tally = integer_address(self.tally)
        self.workspace = []
        c.matrix = self.allocate(c.n)
        self.matrix = self.workspace[0][:, :c.columns]
        c.spare, c.vectors, c.eigenvector = self.allocate(c.n), self.allocate(4), self.allocate(1)
        c.factors = self.allocate(2 * LANES * CACHED_FACTORS)
        c.reduction = Reduction(
            c.n, c.stride, self.allocate(c.n), self.allocate(1), self.allocate(1), self.allocate(2)
        )
        self.set_bins(np.empty(0), np.zeros(1))
        self.keep(0, 0)

    cdef double* allocate(self, int rows):
        """Zeroed rows that start on a cache line."""
        raw = np.zeros(rows * self.c.stride + 8)
        start = -raw.ctypes.data % 64 // 8
        self.workspace.append(raw[start:start + rows * self.c.stride].reshape(rows, -1))
        return address(self.workspace[len(self.workspace) - 1])

    def _statistic_or_nan(self):
        try:
            return self.model.statistic(self.matrix)
        except BaseException as error:
            self.failure = error
            return NAN

    cdef raise_failure(self):
        if self.c.failed:
            raise self.failure or FloatingPointError("the statistic is NaN")

    @property
    def value(self):
        return self.c.value

    @property
    def round_trips(self):
        return self.c.tally[ROUND_TRIPS]

    @property
    def matrices_kept(self):
        return self.c.tally[KEPT]

    @property
    def closed(self):
        return self.c.first == 1

    @property
    def event_bin(self):
        return self.c.event_bin

    def draw(self):
        """Start from a matrix of the ensemble."""
        draw_matrix(&self.c)
        self.place(self.matrix)

    def place(self, matrix, value=None):
        """Start from this matrix, whose statistic may be known."""
        self.matrix[...] = matrix
        self.c.value = evaluate(&self.c) if value is None else value
        self.raise_failure()

    def set_bins(self, edges, log_weight, log_factor=None, int closed=0):
        """New bins, with no visits. If `closed`, round trips turn one bin short of each end."""
        cdef Walker* c = &self.c
        padded = np.concatenate([edges, np.full(2 * LANES, INFINITY)])
        self.edges = padded[:len(edges)]
        self.log_weight = np.array(log_weight, float)
        if len(self.log_weight) != len(edges) + 1:
            raise ValueError("there must be one weight more than there are edges")
        self.visits = np.zeros(len(self.log_weight), np.int64)
        c.bins = len(self.log_weight)
        c.first, c.last = closed, c.bins - 1 - closed
        c.edges, c.log_weight = address(padded), address(self.log_weight)
        c.visits = integer_address(self.visits)
        c.log_factor, self.log_factor = NULL, None
        if log_factor is not None:
            self.log_factor = np.ones(c.bins) * log_factor
            c.log_factor = address(self.log_factor)

    def keep(self, int count, int event_bin):
        """From now on keep from `count` to twice as many matrices of one bin, evenly spread."""
        store = np.zeros((2 * count, self.c.n, self.c.stride))
        self.kept = store[:, :, :self.c.columns]
        self.c.kept, self.c.keep_capacity, self.c.event_bin = address(store), 2 * count, event_bin
        self.tally[:] = 0
        self.tally[KEEP_EVERY] = 1

    def run(self, moves, double[::1] trace):
        """Make one cycle of moves for each place in `trace`, and note the statistic there."""
        cdef Walker* c = &self.c
        cdef int counts[FINEST_WALK]
        cdef Py_ssize_t k
        counts = moves.counts
        c.row_steps, c.rungs, c.longest_step = moves.row_steps, moves.rungs, moves.longest_step
        c.independent_share, c.scale_share = moves.independent_share, moves.scale_share
        c.jacobian = moves.jacobian
        c.bin, c.value_known, c.reduction_current = bin_of(c, c.value), True, False
        with nogil:
            for k in range(trace.shape[0]):
                run_cycle(c, counts)
                trace[k] = c.value
                if c.failed:
                    break
        self.raise_failure()
