# SciPy's LAPACK, through the pointers that it exports. They are fetched on first use, so that
# SciPy is needed neither to build the kernel nor to run it on Householder reductions.
# A complex array is passed as its real and imaginary parts in turn.

ctypedef void (*Getrf)(int*, int*, double*, int*, int*, int*) noexcept nogil
ctypedef void (*Getrs)(char*, int*, int*, double*, int*, int*, double*, int*, int*) noexcept nogil
ctypedef void (*Gemm)(char*, char*, int*, int*, int*, double*, double*, int*, double*, int*,
                      double*, double*, int*) noexcept nogil


cdef struct Lapack:
    Getrf dgetrf, zgetrf
    Getrs dgetrs, zgetrs
    Gemm dgemm, zgemm
    void (*dgebal)(char*, int*, double*, int*, int*, int*, double*, int*) noexcept nogil
    void (*dsterf)(int*, double*, double*, int*) noexcept nogil
    void (*dlasq1)(int*, double*, double*, double*, int*) noexcept nogil
    void (*dsyev)(char*, char*, int*, double*, int*, double*, double*, int*, int*) noexcept nogil
    void (*zheev)(char*, char*, int*, double*, int*, double*, double*, int*, double*,
                  int*) noexcept nogil
    void (*dgeev)(char*, char*, int*, double*, int*, double*, double*, double*, int*, double*,
                  int*, double*, int*, int*) noexcept nogil
    void (*zgeev)(char*, char*, int*, double*, int*, double*, double*, int*, double*, int*,
                  double*, int*, double*, int*) noexcept nogil
    void (*dgesvd)(char*, char*, int*, int*, double*, int*, double*, double*, int*, double*, int*,
                   double*, int*, int*) noexcept nogil
    void (*zgesvd)(char*, char*, int*, int*, double*, int*, double*, double*, int*, double*, int*,
                   double*, int*, double*, int*) noexcept nogil


cdef Lapack lapack


cdef int fetch(exported, name, void* place) except -1:
    """Store the address of the routine of this name at `place`."""
    cdef const char* signature = PyCapsule_GetName(exported[name])
    if b" int *" not in <bytes>signature:
        raise ImportError("this SciPy's LAPACK has 64-bit integers, which are not supported")
    (<void**>place)[0] = PyCapsule_GetPointer(exported[name], signature)
    return 0


cdef int load_lapack() except -1:
    from scipy.linalg import cython_blas, cython_lapack
    exported = cython_blas.__pyx_capi__ | cython_lapack.__pyx_capi__
    fetch(exported, "dgemm", &lapack.dgemm)
    fetch(exported, "zgemm", &lapack.zgemm)
    fetch(exported, "dgetrf", &lapack.dgetrf)
    fetch(exported, "zgetrf", &lapack.zgetrf)
    fetch(exported, "dgetrs", &lapack.dgetrs)
    fetch(exported, "zgetrs", &lapack.zgetrs)
    fetch(exported, "dgebal", &lapack.dgebal)
    fetch(exported, "dsterf", &lapack.dsterf)
    fetch(exported, "dlasq1", &lapack.dlasq1)
    fetch(exported, "dsyev", &lapack.dsyev)
    fetch(exported, "zheev", &lapack.zheev)
    fetch(exported, "dgeev", &lapack.dgeev)
    fetch(exported, "zgeev", &lapack.zgeev)
    fetch(exported, "dgesvd", &lapack.dgesvd)
    fetch(exported, "zgesvd", &lapack.zgesvd)
    return 0
