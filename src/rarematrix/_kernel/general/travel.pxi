# How far Hamiltonian steps and pCN steps carry the walker, as running means during tuning.

# A mean is over about the last 1 / 4 of a move's tries. That spans several round trips, so what
# production freezes does not depend on where the walker happens to be.
cdef double AVERAGING_PARTS = 4

# A step counts as at most this many bins, so that neither a rare long jump nor one across the fine
# bins of the bulk rules the mean.
cdef double LONGEST_TRAVEL = 3


cdef inline double averaging_rate(const Walker* c, int move) noexcept nogil:
    """The share that the latest try has in a running mean. In production it is 0."""
    return AVERAGING_PARTS / (c.tried[move] + AVERAGING_PARTS) if c.general.step_rate > 0 else 0


cdef inline void note_travel(Walker* c, int move, int place, int start) noexcept nogil:
    """Add a step from the bin `start` to the mean squared displacement at a place in `memory`."""
    cdef double* mean = c.general.memory + place
    mean[0] += averaging_rate(c, move) * (min(fabs(c.bin - start), LONGEST_TRAVEL) ** 2 - mean[0])
