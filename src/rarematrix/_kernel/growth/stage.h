/* What the growth kernel is told, and what it reports. model.py describes the fields. */
#pragma once
#include <stdint.h>

#include "../common/law.h"

/* Matrices that share a stream of random numbers, and so are worked on together. */
#define BLOCK 8

enum { PLAIN, TILTED, GAUSSIAN, BALL };

typedef struct {
    int size;
    double wall, margin;
    Law diagonal, negated_diagonal, off_diagonal;
    const double *mean, *scale; /* size x size, or both null */
    int components, exact;
    const double *means, *variances, *ln_shares;
} Setup;

typedef struct {
    int start, end, proposal, tries, visits, redraws, redraw_tries, entrywise;
    double tilt, density, thinned, shrink, centre, variance, relief_before, relief_after;
    double due_before, pull_before, due_after, pull_after;
} Stage;

typedef struct {
    double ln_weight, pivot, form, tried_form, concentration, nonzero, row_nonzero, row_squares,
        least_pivot, moved;
} Report;

/* The entry points of one build. */
typedef struct {
    int (*grow)(const Setup *, const Stage *, double *matrices, Report *, double *paths,
                int blocks, uint64_t key);
    void (*ln_room)(const Setup *, int row, double relief, const double *forms, double *out,
                    int count);
} Build;

extern const Build growth_baseline;
#ifdef __x86_64__
extern const Build growth_avx2, growth_avx512;
#else
#define growth_avx2 growth_baseline
#define growth_avx512 growth_baseline
#endif
