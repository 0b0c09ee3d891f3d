cdef extern from "common/law.h" nogil:
    enum:
        NORMAL, UNIFORM, TABLE, DISCRETE

    ctypedef struct Law:
        int kind
        bint has_atom
        double density, lower, upper, centre, scale
        int count
        const double* nodes
        const double* log_density
        const double* cumulative

    bint is_half_normal(const Law* law)
    int count_up_to(const double* ascending, int count, double x)
    double log_density(const Law* law, double x)
    double along_segment(double rise, double uniform)
