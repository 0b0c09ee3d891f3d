# The choice between Hamiltonian steps and pCN steps.

# A steered step pays for its gradient if its squared displacement is this many times a blind one's.
cdef double LEAST_GAIN = 1.5
# One h cannot serve if ln of the pCN step falls by more over an outer quarter of the bins.
cdef double STEEPEST_NARROWING = 1.5


cdef inline bint gradient_helps(const Walker* c) noexcept nogil:
    cdef int last = c.bins - 1, quarter = c.bins // 4
    cdef double narrowing = max(c.general.log_step[quarter] - c.general.log_step[0],
                                c.general.log_step[last - quarter] - c.general.log_step[last])
    return (c.general.memory[HAMILTON_TRAVEL] >= LEAST_GAIN * c.general.memory[PCN_TRAVEL]
            and narrowing < STEEPEST_NARROWING)


cdef void short_steps(Walker* c, int steered, int blind) noexcept nogil:
    """Hamiltonian steps and pCN steps. Where the gradient does not help, they swap their counts.

    Both stay in the cycle while the steps adapt. In production the choice is frozen with them.
    """
    cdef int _, start
    if steered and not gradient_helps(c):
        steered, blind = blind * (c.general.step_rate > 0), steered
    if steered:
        hamilton_steps(c, steered)
    for _ in range(blind):
        start = c.bin
        pcn(c)
        note_travel(c, PCN, PCN_TRAVEL, start)
