# Proposals for single entries, shared by row visits, wall sweeps and full recomputation.

cdef struct Change:
    int count          # entries of one row that change: 0, 1, or 2 for an exchange
    int column[2]
    double value[2]
    double log_ratio   # ln of p(new) r(old | new) / (p(old) r(new | old))
    bint finest


cdef inline int leap_length(Walker* c, int count) noexcept nogil:
    """A number of values to step over, from 1 to about `count`, with every size as likely."""
    return <int>exp(uniform(c.rng) * log(count))


cdef inline void leap_to_segment(
    Walker* c, const Law* law, double old, Change* change
) noexcept nogil:
    """A point in any segment of a table, whatever its mass, so r(x) is 1 / its width.

    Nodes are dense wherever a law has a feature, so this finds rare islands and narrow peaks.
    """
    cdef int here = max(count_up_to(law.nodes, law.count - 1, old) - 1, 0)
    cdef int there = pick(c.rng, law.count - 1)
    cdef double width = law.nodes[there + 1] - law.nodes[there]
    change.value[0] = law.nodes[there] + width * uniform(c.rng)
    change.log_ratio = c.jacobian * log(width / (law.nodes[here + 1] - law.nodes[here]))


cdef inline void walk(Walker* c, const Law* law, double old, Change* change) noexcept nogil:
    """The paper's random walk scheme, on a ladder of step lengths.

    The step is a draw from the law itself with a random sign, shrunk fourfold for each rung.
    The rung is chosen blind to the state, so the proposal stays symmetric.
    """
    cdef int here, there, rung
    cdef double step, origin
    if law.kind == DISCRETE:
        here = count_up_to(law.nodes, law.count, old) - 1
        if law.count > 16 and uniform(c.rng) < 0.5:
            there = here + (2 * pick(c.rng, 2) - 1) * leap_length(c, law.count)
        else:
            there = here + (2 * pick(c.rng, 2) - 1) * (1 << pick(c.rng, 3) * pick(c.rng, 3))
        if 0 <= there < law.count:
            change.value[0] = law.nodes[there]
            change.log_ratio = law.log_density[there] - law.log_density[here]
        return
    if is_atom(law, old):
        return
    if law.kind == TABLE and uniform(c.rng) < 0.125:
        leap_to_segment(c, law, old, change)
    elif law.kind == TABLE and uniform(c.rng) < 0.25:
        # Heavy tails and singular ends are crossed in ratios; the Jacobian is the ratio.
        # The longest of these leap from the bulk to a matrix with one huge entry, and back.
        rung = pick(c.rng, 3)
        step = 2 << rung * pick(c.rng, 3)
        step *= signed_uniform(c.rng)
        origin = natural_origin(law)
        change.value[0] = origin + (old - origin) * exp(step)
        change.log_ratio = c.jacobian * step
    else:
        rung = pick(c.rng, 2 * c.settings.rungs)
        step = (draw_outside_atom(law, c.rng) - law.centre) * (2 * (rung & 1) - 1)
        rung >>= 1
        change.value[0] = old + step * c.settings.longest_step / (<int64_t>1 << 2 * rung)
        change.finest = rung == c.settings.rungs - 1
        c.tried[FINEST_WALK] += change.finest
    change.log_ratio += log_density(law, change.value[0]) - log_density(law, old)


cdef inline void exchange(Walker* c, int i, int j, int k, Change* change) noexcept nogil:
    """Swap a zero and a nonzero entry of row i, which keeps their number.

    The paper's version, with the independent proposal, also draws the nonzero value anew.
    """
    cdef const double* row = c.matrix + i * c.stride
    if k == i or (row[j] == 0) == (row[k] == 0):
        return
    change.count = 2
    change.column[0] = j if row[j] == 0 else k
    change.column[1] = k if row[j] == 0 else j
    change.value[0] = row[j] + row[k]
    change.value[1] = 0
    if uniform(c.rng) < c.settings.independent_share:
        change.value[0] = draw_outside_atom(&c.off_diagonal, c.rng)


cdef inline void propose(Walker* c, int i, int j, Change* change) noexcept nogil:
    """A reversible proposal for entry (i, j). A count of 0 means that nothing would change."""
    cdef const Law* law = law_of(c, i, j)
    cdef double old = c.matrix[i * c.stride + j]
    change.count = 0
    change.log_ratio = 0
    change.finest = False
    if not is_free(c, i, j):
        return
    if c.pairs >= 0 and i != j:
        if uniform(c.rng) < 0.5:
            exchange(c, i, j, pick(c.rng, c.n), change)
            return
        if old == 0:
            return
    change.column[0] = j
    change.value[0] = old
    if uniform(c.rng) < c.settings.independent_share:
        change.value[0] = draw(law, c.rng)
    else:
        walk(c, law, old, change)
    change.count = change.value[0] != old and change.log_ratio > -INFINITY


cdef inline void swap_in(Walker* c, int i, Change* change) noexcept nogil:
    """Trade the proposed values for the matrix's; a second call undoes the first."""
    cdef int k
    cdef double old
    for k in range(change.count):
        old = c.matrix[i * c.stride + change.column[k]]
        set_entry(c, i, change.column[k], change.value[k])
        change.value[k] = old
