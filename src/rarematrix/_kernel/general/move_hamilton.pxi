# Generalised Hamiltonian Monte Carlo (Horowitz 1991): steps along the gradient g of the statistic
# x, with a momentum p that lasts for several steps. With W a smooth version of ln w, one step is
#
#     p <- sqrt(1 - r^2) p + r xi
#     p <- p + tan(h / 2) W'(x) g                        a kick
#     (z, p) <- (z cos h + p sin h, p cos h - z sin h)   a drift, which keeps the law of z and p
#     p <- p + tan(h / 2) W'(x) g                        at the new z
#
# It is accepted by the change in ln w, less what the kicks add to |p|^2 / 2, and a rejection
# negates p. Any force that is a function of z alone keeps the target.

cdef int HAMILTON = place_of_move("hamilton")

# r. Speed changes little from 0.2 to 0.55.
cdef double REFRESHMENT = 0.4
# The steps of w alone refuse about a fifth, so a higher aim would make h needlessly short.
cdef double HAMILTON_ACCEPTANCE = 0.6
# ln of the longest typical h, which upper tails reach. Longer ones gain nothing.
cdef double LONGEST_LOG_ANGLE = -0.6
# ln h lies within this of its typical value.
cdef double ANGLE_SPREAD = 0.4
# Per step, of the Metropolis test's uniform number: it takes about twenty steps from 0 to 1.
cdef double LEVEL_DRIFT = 0.05
# W' is smoothed over this many edges to each side, about as far as a step goes.
cdef int SMOOTHING = 3
# In standard deviations of p. The gradient has no bound near a defective eigenvalue.
cdef double LARGEST_KICK = 3

cdef double weight_slope(const Walker* c, double value) noexcept nogil:
    """W'(x): the jumps of ln w at the nearest edges, smoothed, over the width of the bins there."""
    cdef int k, edges = c.bins - 1, below = min(max(bin_of(c, value) - 1, 0), edges - 2)
    cdef double share, jumps = 0, widths = 0, shares = 0
    if edges < 2:
        return 0
    cdef double place = below + (value - c.edges[below]) / (c.edges[below + 1] - c.edges[below])
    if not -SMOOTHING < place < edges - 1 + SMOOTHING:
        return 0
    for k in range(max(below - SMOOTHING, 0), min(below + SMOOTHING + 2, edges)):
        share = max(1 - fabs(place - k) / SMOOTHING, 0.0) / SMOOTHING
        jumps += share * (c.log_weight[k + 1] - c.log_weight[k])
        widths += share * (c.edges[min(k + 1, edges - 1)] - c.edges[max(k - 1, 0)])
        shares += share * ((k > 0) + (k < edges - 1))
    return jumps * shares / widths if widths > 0 else 0


cdef double kick(Walker* c, const double* gradient, double value, double angle) noexcept nogil:
    """Returns what it adds to |p|^2 / 2."""
    cdef int length = c.n * c.stride
    cdef double* p = c.general.motion.momentum
    cdef double squares = dot(gradient, gradient, length), along = dot(gradient, p, length)
    cdef double push = tan(angle / 2) * weight_slope(c, value)
    if squares == 0:
        return 0
    push = copysign(min(fabs(push), LARGEST_KICK / sqrt(squares)), push)
    add(p, p, push, gradient, length)
    return push * (along + 0.5 * push * squares)


cdef void drift(Walker* c, double angle) noexcept nogil:
    """An entry that is not normal moves straight on if its own law accepts that, or turns round."""
    cdef int i, j
    cdef double x, y, sine = sin(angle), cosine = cos(angle)
    cdef double* p
    cdef const Law* law
    for i in range(c.n):
        for j in range(row_length(c, i)):
            if not flows(c, i, j):
                continue
            law, x = law_of(c, i, j), c.matrix[i * c.stride + j]
            p = c.general.motion.momentum + i * c.stride + j
            if law.kind == NORMAL and law.upper != law.centre:
                y = law.centre + (x - law.centre) * cosine + law.scale * p[0] * sine
                p[0] = p[0] * cosine - (x - law.centre) / law.scale * sine
            else:
                y = x + law.scale * p[0] * 2 * sine / (1 + cosine)
                if not metropolis(c.rng, log_density(law, y) - log_density(law, x)):
                    y, p[0] = x, -p[0]
            set_entry(c, i, j, y)


cdef void refresh_momentum(Walker* c, double share) noexcept nogil:
    cdef int i, j
    cdef double keep = sqrt(1 - share * share)
    cdef double* p = c.general.motion.momentum
    for i in range(c.n):
        for j in range(row_length(c, i)):
            if share == 1 or flows(c, i, j):
                p[j] = keep * p[j] + share * random_standard_normal(c.rng)
        p += c.stride


cdef double hamilton_step(Walker* c, double angle) noexcept nogil:
    """Returns the chance of acceptance.

    The uniform number of the test drifts and is not redrawn (Neal 2020), so that rejections come
    in groups, with long flights between them.
    """
    cdef Motion* m = &c.general.motion
    cdef double* memory = c.general.memory
    refresh_momentum(c, REFRESHMENT)
    copy_matrix(c, c.spare, m.momentum)
    cdef double work = kick(c, m.gradient, c.value, angle)
    drift(c, angle)
    cdef double value = evaluate_with_gradient(c, m.proposed)
    cdef int target = bin_of(c, value)
    work += kick(c, m.proposed, value, angle)
    cdef double ratio = exp(c.log_weight[target] - c.log_weight[c.bin] - c.jacobian * work)
    memory[LEVEL] = fmod(memory[LEVEL] + 1 + LEVEL_DRIFT, 2) - 1
    if fabs(memory[LEVEL]) < ratio and not isnan(value):
        memory[LEVEL] /= ratio
        c.value, c.bin = value, target
        c.accepted[HAMILTON] += 1
        m.gradient, m.proposed = m.proposed, m.gradient
        copy_matrix(c, m.position, c.matrix)
    else:
        copy_matrix(c, c.matrix, m.position)
        multiply(m.momentum, -1, c.spare, c.n * c.stride)
    c.tried[HAMILTON] += 1
    record(c, 1)
    return min(ratio, 1.0) if ratio > 0 else 0


cdef inline double forgetting(const Walker* c, int move) noexcept nogil:
    """The rate for a mean over the last quarter of a move's tries, or 0 in production.

    That spans several round trips, so what is frozen does not depend on where the walker is.
    """
    return (c.general.step_rate > 0) * 4.0 / (c.tried[move] + 4)


cdef inline void note_travel(Walker* c, int move, int place, int start) noexcept nogil:
    """A rare long jump, or one across the fine bins of the bulk, counts as three bins."""
    cdef double* mean = c.general.memory + place
    mean[0] += forgetting(c, move) * (min(fabs(c.bin - start), 3.0) ** 2 - mean[0])


cdef void hamilton_steps(Walker* c, int count) noexcept nogil:
    """Steps of one length h, which varies between calls as the best one does between bins."""
    cdef Motion* m = &c.general.motion
    cdef double* memory = c.general.memory
    cdef int _, start
    cdef double change, angle = exp(memory[LOG_ANGLE] + ANGLE_SPREAD * signed_uniform(c.rng))
    if memory[LEVEL] == 0:
        refresh_momentum(c, 1)
        memory[LEVEL] = signed_uniform(c.rng)
    if memcmp(m.position, c.matrix, c.n * c.stride * sizeof(double)):
        if isnan(evaluate_with_gradient(c, m.gradient)):
            return
        copy_matrix(c, m.position, c.matrix)
    for _ in range(count):
        start = c.bin
        change = hamilton_step(c, angle) - HAMILTON_ACCEPTANCE
        # The acceptance falls by about a quarter for each unit of ln h.
        change *= min(c.general.step_rate, 4 * forgetting(c, HAMILTON))
        note_travel(c, HAMILTON, HAMILTON_TRAVEL, start)
        memory[LOG_ANGLE] = min(max(memory[LOG_ANGLE] + change, -35.0), LONGEST_LOG_ANGLE)
