/* What the growth kernel is told, and what it reports. model.py describes the fields. */
#pragma once
#include <stdint.h>

#include "../common/law.h"

/* Matrices that share a stream of random numbers, and so are worked on together. */
#define BLOCK 8

/* How a whole row is proposed. row.h has the first two, and cholesky.h the others. */
enum { PLAIN, TILTED, GAUSSIAN, BALL };

typedef struct {
    int size;
    double wall, margin;
    Law diagonal, negated_diagonal, off_diagonal;
    const double *mean, *scale; /* size x size, or both null */
    int components, exact;
    const double *means, *variances, *ln_shares;
} Setup;

/* Move matrices of size `start`, and grow them to size `end`. Checkpoints store these names. Each
 * of the following has one value during the moves (before), and one at the end (after):
 *
 *   lift       by how much the wall of the last row is raised, to temper a hard row
 *   target_pairs, stiffness
 *              for a fixed number of pairs, the target has the factor
 *              exp(-stiffness (nonzero pairs - target_pairs)^2 / 2), which steers their number */
typedef struct {
    int start, end, proposal, tries, visits, redraws, redraw_tries, entrywise;
    double tilt, density, thinned, shrink, centre, variance, lift_before, lift_after;
    double target_pairs_before, stiffness_before, target_pairs_after, stiffness_after;
} Stage;

typedef struct {
    double ln_weight, pivot, form, tried_form, concentration, nonzero, row_nonzero, row_squares,
        least_pivot, moved;
} Report;

/* The entry points of one build. */
typedef struct {
    int (*grow)(const Setup *, const Stage *, double *matrices, Report *, double *paths,
                int blocks, uint64_t key);
    void (*ln_room)(const Setup *, int row, double raised_by, const double *forms, double *out,
                    int count);
} Build;

extern const Build growth_baseline;
#ifdef __x86_64__
extern const Build growth_avx2, growth_avx512;
#else
#define growth_avx2 growth_baseline
#define growth_avx512 growth_baseline
#endif
