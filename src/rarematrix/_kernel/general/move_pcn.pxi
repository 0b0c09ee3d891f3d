# Preconditioned Crank-Nicolson (pCN) steps: every entry moves a little, for the price of one solve.
#
# Each entry takes a step that is reversible under its own law, so only the weights decide. For a
# normal law it is z -> sqrt(1 - e^2) z + e xi (Cotter, Roberts, Stuart and White 2013). ln e is
# drawn around a value that is tuned for each bin, and the Hastings factor is that of this draw.

cdef int PCN = place_of_move("pcn")

# The standard deviation of ln e: wide enough for neighbouring bins to overlap well.
cdef double STEP_SPREAD = 0.4

# Near the optimum of a random walk in many dimensions, and flat around it.
cdef double PCN_ACCEPTANCE = 0.27

# The bounds of the tuned ln e. Below e = 1e-15 nothing moves any more, and above 1.6 nearly every
# draw is cut to 1.
cdef double SHORTEST_LOG_STEP = -35
cdef double LONGEST_LOG_STEP = 0.5

# A normal that only decides a discrete draw is mostly drawn anew when it moves. One move in so many
# is a step of this length instead, which can reach a rare outcome far out in its tail.
cdef enum:
    PARTIAL_STEP_EVERY = 3
cdef double PARTIAL_STEP = 0.3


cdef inline double pcn_entry(
    bitgen_t* rng, const Law* law, double x, double step, double keep
) noexcept nogil:
    """The new value of an entry x, by a step that is reversible under its law.

    `keep` is sqrt(1 - step^2). Atoms are entered and left by fresh draws, with the chance
    1 - keep, so that they decorrelate as fast as a normal entry does.
    """
    cdef double y, width
    if step == 1 or law.kind == DISCRETE or law.density < 1:
        if uniform(rng) >= keep and not (law.density == 1 and is_atom(law, x)):
            return draw(law, rng)
    if not is_continuous(law, x):
        return x
    y = step * law.scale * random_standard_normal(rng)
    if law.kind == NORMAL:
        y += keep * (x - law.centre)
        return law.centre + (-fabs(y) if is_half_normal(law) else y)
    y += x
    if law.kind == UNIFORM:  # reflected at both ends
        width = law.upper - law.lower
        return law.upper - fabs(fmod(fabs(y - law.lower), 2 * width) - width)
    return y if metropolis(rng, log_density(law, y) - log_density(law, x)) else x


cdef inline double pcn_stepwise(bitgen_t* rng, double z, double keep) noexcept nogil:
    """The new value of a normal that only decides a discrete draw: a long step, now and then.

    Short steps of all such normals would change as many draws, but always the same few: those
    that lie near the boundary between two outcomes.
    """
    if uniform(rng) < keep:
        return z
    cdef double step = 1 if keep == 0 or pick(rng, PARTIAL_STEP_EVERY) else PARTIAL_STEP
    return sqrt(1 - step * step) * z + step * random_standard_normal(rng)


cdef void pcn(Walker* c) noexcept nogil:
    """One step of all entries. During tuning it also adapts the step of the bin that it left."""
    cdef int i, j, start = c.bin
    cdef double z = random_standard_normal(c.rng)
    cdef double log_step = c.general.log_step[start] + STEP_SPREAD * z
    cdef double step = min(1.0, exp(log_step)), keep = sqrt(1 - step * step), x, value, back
    cdef bint changed = False, accepted = True
    copy_matrix(c, c.spare, c.matrix)
    for i in range(c.n):
        for j in range(row_length(c, i)):
            if is_free(c, i, j):
                x = c.matrix[i * c.stride + j]
                if is_stepwise(c, j):
                    x = pcn_stepwise(c.rng, x, keep)
                else:
                    x = pcn_entry(c.rng, law_of(c, i, j), x, step, keep)
                changed |= x != c.matrix[i * c.stride + j]
                set_entry(c, i, j, x)
    if changed:
        value = evaluate(c)
        # `back` is the z with which the new bin would draw the same step.
        back = (log_step - c.general.log_step[bin_of(c, value)]) / STEP_SPREAD
        accepted = accept_value(c, PCN, 0.5 * c.jacobian * (z * z - back * back), value)
        if not accepted:
            copy_matrix(c, c.matrix, c.spare)
    cdef double acceptance = 1 if accepted else 0
    log_step = c.general.log_step[start] + c.general.step_rate * (acceptance - PCN_ACCEPTANCE)
    c.general.log_step[start] = min(max(log_step, SHORTEST_LOG_STEP), LONGEST_LOG_STEP)
    c.tried[PCN] += 1
    record(c, 1)
