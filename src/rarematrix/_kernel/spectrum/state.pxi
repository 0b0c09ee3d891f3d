# The spectrum kernel walks on the eigenvalues of a classical ensemble, and solves no matrix.
# gas.pxi gives their joint density.

cdef enum Family:
    HERMITE   # of Gaussian matrices, on the whole line
    LAGUERRE  # of Wishart matrices, which are positive
    JACOBI    # between 0 and 1, and held as odds, which are positive


cdef struct Spectrum:
    Family family
    double beta
    double samples, residual  # M and R; 0 in a family that has no such number
    double power              # of x in the density of a positive spectrum
    int zeros                 # eigenvalues that are exactly zero, which the walker does not hold
    double reach              # about the distance between the two largest eigenvalues
    double* eigenvalues       # all of them, zeros first, from which the statistic is read
    const double* ones        # as many as the walker holds eigenvalues
    double* work              # for LAPACK
