/* The K-th largest eigenvalue, by Sylvester's law of inertia: as many eigenvalues of T lie above s
 * as sI - T has negative pivots. A vector holds LANES shifts s.
 *
 * These are the innermost loops of a row visit, so they count without branches: a comparison of
 * vectors gives -1 in each lane where it holds, and subtracting it adds one. */
#pragma once
#include <float.h>

#include "../common/vector.h"

/* Added to each pivot. It avoids a division by zero, and is too small to change any other. */
#define NUDGE 1e-300

/* A sum is trusted to within this share of the sum of its terms' moduli: a few roundings. */
#define SUM_ROUNDING (16 * DBL_EPSILON)

/* sI - T = L D L' for LANES shifts s at once. Row k of `factors` gets 1 / D_k, then -L_{k+1,k}.
 * Row n gets the shifts, with -infinity where sI - T is not positive definite. */
static inline void factor_shifts(double *factors, const double *shifts, const double *diagonal,
                                 const double *beside, int n) {
    lanes s = AT(shifts, 0), carried = {0};
    mask definite = s == s;
    for (int k = 0; k < n; k++) {
        lanes pivot = s - diagonal[k] - carried, inverse = 1.0 / pivot;
        definite &= pivot > 0.0;
        AT(factors, 2 * k * LANES) = inverse;
        AT(factors, (2 * k + 1) * LANES) = beside[k] * inverse;
        carried = beside[k] * beside[k] * inverse;
    }
    EACH(k)
        factors[2 * n * LANES + k] = definite[k] ? s[k] : -__builtin_inf();
}

/* How many of those shifts s fail  s - corner > b' (sI - T)^-1 b, and so are <= lambda_1. */
static inline int shifts_reached(const double *factors, const double *b, double corner, int n) {
    lanes z = {0}, link = {0}, form = {0};
    for (int k = 0; k < n; k++) {
        z = b[k] + link * z;
        form += z * AT(factors, 2 * k * LANES) * z;
        link = AT(factors, (2 * k + 1) * LANES);
    }
    mask above = AT(factors, 2 * n * LANES) - corner > form;
    int count = 0;
    EACH(k) count += !above[k];
    return count;
}

/* The eigenvalue of this rank from the top, given a bound on all of them, by multisection. */
static double ranked_eigenvalue(const double *diagonal, const double *beside, int n, int rank,
                                double bound) {
    double lower = -bound, width = 2 * bound;
    lanes places;
    for (int k = 0; k < LANES; k++) places[k] = k + 1;
    while (width > 0.5 * DBL_EPSILON * bound) {
        width /= LANES + 1;
        lanes s = lower + width * places, carried = {0};
        mask above = {0};
        for (int k = 0; k < n; k++) {
            lanes pivot = s - diagonal[k] - carried + NUDGE;
            above -= pivot < 0.0;
            carried = beside[k] * beside[k] / pivot;
        }
        for (int k = 0; k < LANES; k++)
            if (above[k] >= rank) lower = s[k];
    }
    return lower + 0.5 * width;
}

/* As factor_shifts, for T bordered by one more row. The eigenvalues interlace, so the border
 * matters only where rank - 1 of those of T lie above s. If more do, the eigenvalue is above s
 * whatever the border is, and row n gets -infinity for s. If fewer do, it gets +infinity. */
static inline void factor_ranked(double *factors, const double *shifts, const double *diagonal,
                                 const double *beside, int n, int rank) {
    lanes s = AT(shifts, 0), carried = {0};
    mask above = {0};
    for (int k = 0; k < n; k++) {
        lanes pivot = s - diagonal[k] - carried + NUDGE, inverse = 1.0 / pivot;
        above -= pivot < 0.0;
        AT(factors, 2 * k * LANES) = inverse;
        AT(factors, (2 * k + 1) * LANES) = beside[k] * inverse;
        carried = beside[k] * beside[k] * inverse;
    }
    for (int k = 0; k < LANES; k++)
        factors[2 * n * LANES + k] =
            above[k] == rank - 1 ? s[k] : above[k] < rank ? __builtin_inf() : -__builtin_inf();
}

/* As shifts_reached, or -1 if rounding leaves that in doubt: next to a tiny pivot, huge terms of
 * both signs cancel. */
static inline int ranked_reached(const double *factors, const double *b, double corner, int n) {
    lanes z = {0}, link = {0}, form = {0}, size = {0};
    for (int k = 0; k < n; k++) {
        z = b[k] + link * z;
        lanes term = z * AT(factors, 2 * k * LANES) * z;
        form += term;
        size += (lanes)((mask)term & 0x7fffffffffffffffLL); /* |term| */
        link = AT(factors, (2 * k + 1) * LANES);
    }
    lanes slack = AT(factors, 2 * n * LANES) - corner - form, doubt = SUM_ROUNDING * size;
    mask above = slack > doubt, reached = slack <= -doubt;
    int count = 0, decided = 0;
    for (int k = 0; k < LANES; k++) count -= reached[k], decided -= above[k] | reached[k];
    return decided == LANES ? count : -1;
}
