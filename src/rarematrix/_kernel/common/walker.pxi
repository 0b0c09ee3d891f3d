# The state of one chain, whose target is p(A) w(bin of the statistic), and what all moves share.

# The counters of the entry proposals with the shortest random walk step. They follow the moves'.
cdef int FINEST_WALK = move_list.FINEST_WALK

cdef enum:  # The forms of `Model` that the moves tell apart
    OTHER
    GENERAL
    HERMITIAN
    SPECTRUM
    DRAWS

cdef enum:  # places in `tally`
    ROUND_TRIPS = 0
    HEADING_UP = 1
    EVENTS_SEEN = 2
    KEEP_EVERY = 3
    KEPT = 4
    TALLIES = 5

cdef enum:
    CACHED_FACTORS = 32  # groups of edges; the steps of one visit seldom span more


cdef struct Gas:  # the joint density of a spectrum; see spectrum/gas.pxi
    double beta
    double samples, residual  # M and R, or 0
    int zeros      # eigenvalues that are exactly zero, and not held
    double power
    double reach   # about the distance between the outermost eigenvalues and their neighbours


cdef struct Motion:  # what lasts from one Hamiltonian step to the next; see general/move_hamilton.pxi
    double* momentum
    double* memory
    double* position   # the entries at which the gradient was last found
    double* gradient
    double* proposed   # the gradient at a proposal


cdef struct Walker:
    bitgen_t* rng
    # The ensemble
    int n, columns, stride, form
    bint symmetric, has_diagonal
    int pairs                # the fixed number of nonzero pairs, or -1
    Law diagonal, off_diagonal
    double off_diagonal_count  # expected number of independent nonzero entries there
    const double* mean       # A = mean + scale * entries, or both are NULL
    const double* scale
    double* root             # or X = mean + root G, for a factor
    double* root_adjoint
    double coupling          # the size of the noise, and of the means off the diagonal
    Gas gas
    void* assemble           # for DRAWS, Python that puts the matrix into the solver
    void* pull_back          # and Python that puts the gradient in the normals into `vectors`
    const double* stepwise   # and 1 for each normal that it follows only in steps; else NULL
    # The statistic: of cA + tI it is c^degree value + shift_gain t, where these are not NaN
    int rank                 # which eigenvalue from the top the row visits follow, or 0
    Solver solver            # for any other statistic
    void* statistic          # Python that computes a user's
    double degree, shift_gain
    double near[2]           # a value between these two may be a tie,
    void* settle             # which this Python decides
    double unsettled
    bint failed
    # The state
    double* matrix
    double value
    int bin
    bint value_known, reduction_current
    Motion motion
    # Bins and weights
    int bins, first, last
    const double* edges      # bins - 1 of them, then infinities
    double* log_weight
    const double* log_factor  # Wang-Landau's ln f for each bin, or NULL
    # Proposals
    int row_steps, rungs
    double independent_share, longest_step, scale_share, mirror_share
    double* log_step         # ln of the pCN step in each bin
    double step_rate         # how fast that adapts; 0 in production
    double diagonal_chance   # that a new diagonal lies below a screen's edge, or 1 if unknown
    double jacobian          # 1; the tests set 0 to see the invariance checks fail
    # What is recorded
    int64_t* visits
    int64_t* tried
    int64_t* accepted
    int64_t* tally
    double* kept
    int keep_capacity, event_bin
    # Workspace
    Reduction reduction
    double* spare            # a matrix
    double* vectors          # four vectors
    double* eigenvector
    const double* ones       # as many as there are columns
    double* factors
    int factored[CACHED_FACTORS]


cdef int place_of_move(name) except -1:
    """Where the move of this name in moves.py has its count and its counters."""
    return move_list.MOVE_NAMES.index(name)


cdef inline int bin_of(const Walker* c, double value) noexcept nogil:
    return count_up_to(c.edges, c.bins - 1, value)


cdef inline void record(Walker* c, int times) noexcept nogil:
    """Count the present bin, after every proposal whether it was accepted or not."""
    c.visits[c.bin] += times
    if c.log_factor != NULL:
        c.log_weight[c.bin] -= times * c.log_factor[c.bin]
    if c.bin == c.first:
        c.tally[HEADING_UP] = 1
    elif c.bin == c.last and c.tally[HEADING_UP]:
        c.tally[HEADING_UP] = 0
        c.tally[ROUND_TRIPS] += 1


cdef inline bint accept_bin(Walker* c, int move, double log_ratio, int target) noexcept nogil:
    """The Metropolis test, with the weights. `log_ratio` holds every other factor."""
    if not metropolis(c.rng, log_ratio + (c.log_weight[target] - c.log_weight[c.bin])):
        return False
    c.bin = target
    c.accepted[move] += 1
    return True


cdef inline bint accept_value(Walker* c, int move, double log_ratio, double value) noexcept nogil:
    if isnan(value) or not accept_bin(c, move, log_ratio, bin_of(c, value)):
        return False
    c.value = value
    return True


cdef void keep_matrix(Walker* c) noexcept nogil:
    """Keep every m-th matrix seen in the event; when the store is full, halve it and double m."""
    cdef int k, length = c.n * c.stride
    if c.keep_capacity == 0 or c.bin != c.event_bin:
        return
    c.tally[EVENTS_SEEN] += 1
    if c.tally[EVENTS_SEEN] % c.tally[KEEP_EVERY]:
        return
    copy_matrix(c, c.kept + c.tally[KEPT] * length, c.matrix)
    c.tally[KEPT] += 1
    if c.tally[KEPT] == c.keep_capacity:
        c.tally[KEPT] //= 2
        c.tally[KEEP_EVERY] *= 2
        for k in range(c.tally[KEPT]):
            copy_matrix(c, c.kept + k * length, c.kept + (2 * k + 1) * length)
