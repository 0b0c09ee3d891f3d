# From the entries to the statistic, through the solver or a function in Python.

cdef void load_hermitian(const Walker* c, double* block, int stride) noexcept nogil:
    cdef int i, j
    for i in range(c.n):
        for j in range(i + 1):
            block[j * stride + 2 * i] = block[i * stride + 2 * j] = c.matrix[j * c.stride + i]
            block[i * stride + 2 * j + 1] = c.matrix[i * c.stride + j] * (j < i)
            block[j * stride + 2 * i + 1] = -block[i * stride + 2 * j + 1]
