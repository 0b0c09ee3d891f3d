# The choice between Hamiltonian steps and pCN steps.

# A Hamiltonian step is worth the cost of its gradient if its squared displacement is this many
# times that of a pCN step.
cdef double LEAST_GAIN = 1.5
# A pCN step has a length for each bin, and a Hamiltonian step has one for all. That cannot serve
# if ln of the pCN step falls by more than this over an outer quarter of the bins.
cdef double STEEPEST_NARROWING = 1.5


cdef inline bint gradient_helps(const Walker* c) noexcept nogil:
    """Whether Hamiltonian steps go further than pCN steps, and one length suits all bins."""
    cdef int last = c.bins - 1, quarter = c.bins // 4
    cdef double narrowing = max(c.general.log_step[quarter] - c.general.log_step[0],
                                c.general.log_step[last - quarter] - c.general.log_step[last])
    return (c.general.memory[HAMILTON_TRAVEL] >= LEAST_GAIN * c.general.memory[PCN_TRAVEL]
            and narrowing < STEEPEST_NARROWING)


cdef void short_steps(Walker* c, int hamilton_count, int pcn_count) noexcept nogil:
    """Hamiltonian steps and pCN steps. Where the gradient does not help, they swap their counts.

    While the steps adapt both stay in the cycle, so that the choice can still change. In production
    it is frozen, and Hamiltonian steps that do not help are dropped.
    """
    cdef int _, start
    if hamilton_count and not gradient_helps(c):
        hamilton_count, pcn_count = pcn_count, hamilton_count
        if not c.general.step_rate > 0:
            hamilton_count = 0
    if hamilton_count:
        hamilton_steps(c, hamilton_count)
    for _ in range(pcn_count):
        start = c.bin
        pcn(c)
        note_travel(c, PCN, PCN_TRAVEL, start)
