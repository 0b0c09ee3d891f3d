"""Hands arrays to the builds of grow.c. `Grower` checks their shapes."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

include "../common/law.pxi"


cdef extern from "stage.h" nogil:
    ctypedef struct Setup:
        int size, components, exact
        double wall, margin
        Law diagonal, negated_diagonal, off_diagonal
        const double* mean
        const double* scale
        const double* means
        const double* variances
        const double* ln_shares

    ctypedef struct Stage:
        pass

    ctypedef struct Report:
        pass

    ctypedef struct Build:
        int (*grow)(const Setup*, const Stage*, double*, Report*, double*, int, uint64_t) nogil
        void (*ln_room)(const Setup*, int, double, const double*, double*, int) nogil

    const Build growth_baseline, growth_avx2, growth_avx512


cdef double* address(array) except? NULL:
    """The start of a contiguous array, or NULL for None. Valid for as long as the array lives."""
    cdef Py_buffer view
    if array is None:
        return NULL
    if array.dtype != float:
        raise TypeError(f"the kernel takes arrays of floats, not of {array.dtype}")
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef double* start = <double*>view.buf
    PyBuffer_Release(&view)
    return start


cdef Law as_struct(law) except *:
    return Law(law.kind, law.has_atom, law.density, law.lower, law.upper, law.centre, law.scale,
               len(law.nodes), address(law.nodes), address(law.log_density), address(law.ln_below))


cdef class Kernel:
    """One build of grow.c, with the setup in C. `owner` keeps the arrays of that alive."""

    cdef Setup setup
    cdef const Build* build
    cdef object owner

    def __init__(self, setup, build):
        self.owner = setup
        self.build = &growth_baseline
        if build == "avx2":
            self.build = &growth_avx2
        elif build == "avx512":
            self.build = &growth_avx512
        mixture = setup.mixture
        self.setup = Setup(
            setup.size, len(mixture.means), mixture.exact, setup.wall, setup.margin,
            as_struct(setup.diagonal), as_struct(setup.negated_diagonal),
            as_struct(setup.off_diagonal), address(setup.mean), address(setup.scale),
            address(mixture.means), address(mixture.variances), address(mixture.ln_shares))

    def grow(self, bytes packed, matrices, reports, paths, int blocks, uint64_t key):
        """Run a packed `Stage` on blocks of matrices, in place, and fill `reports` and `paths`."""
        cdef Stage stage
        assert len(packed) == sizeof(Stage)
        memcpy(&stage, <char*>packed, sizeof(Stage))
        cdef double* entries = address(matrices)
        cdef Report* found = <Report*>address(reports.view(float))
        cdef double* weights = address(paths)
        cdef int done
        with nogil:
            done = self.build.grow(&self.setup, &stage, entries, found, weights, blocks, key)
        if not done:
            raise MemoryError

    def ln_room(self, int row, double lift, forms, out):
        """ln F(s + lift - q) for the corner of a row, at each q in `forms`."""
        self.build.ln_room(&self.setup, row, lift, address(forms), address(out), len(forms))
