/* The eigenvalues of a real matrix without symmetry: Householder's reduction to Hessenberg form,
 * then Francis's double-shift QR iteration.
 *
 * At our sizes LAPACK spends most of its time on calls and on care for extreme cases. These loops
 * give up on such a case, by returning 0, and the caller then asks LAPACK. That makes them two to
 * four times as fast as dgeev, from N = 3 to 100. */
#pragma once

#include <float.h>
#include <math.h>
#include <string.h>

#include "../common/vector.h"

/* A sum of squares between this and its inverse has lost nothing to underflow or overflow. */
#define SAFE_SQUARES 1e-200

/* An eigenvalue takes two or three sweeps, unless the shifts have fallen into a cycle. */
#define MOST_SWEEPS 30

static inline int is_safe(double squares) {
    return squares > SAFE_SQUARES && squares < 1 / SAFE_SQUARES;
}

/* A -> H A H for each row from the last, with H = I - u u' clearing it left of the subdiagonal. */
static int to_hessenberg(double *a, int stride, int n, double *scratch) {
    double *u = scratch, *p = scratch + stride;
    for (int k = n - 1; k > 1; k--) {
        double *row = a + k * stride, last = row[k - 1];
        int zeros = 0;
        while (zeros < k - 1 && row[zeros] == 0) zeros++;
        if (zeros == k - 1) continue;
        memset(u, 0, stride * sizeof(double));
        memcpy(u, row, (k - 1) * sizeof(double));
        double squares = dot(u, u, k) + last * last, norm = copysign(sqrt(squares), last);
        if (!is_safe(squares)) return 0;
        u[k - 1] = last + norm;
        multiply(u, 1 / sqrt(norm * (last + norm)), u, k);
        memset(row, 0, k * sizeof(double));
        row[k - 1] = -norm;
        memset(p, 0, stride * sizeof(double));
        for (row = a; row < a + k * stride; row += stride) add(row, row, -dot(row, u, k), u, k);
        for (int i = 0; i < k; i++) add(p, p, u[i], a + i * stride, n);
        for (int i = 0; i < k; i++) add(a + i * stride, a + i * stride, -u[i], p, n);
    }
    return 1;
}

#define H(i, j) h[(i) * stride + (j)]

/* Whether H(k, k - 1) can be dropped, by the test of Ahues and Tisseur, which spares small
 * eigenvalues beside large ones. */
static inline int splits(const double *h, int stride, int k) {
    double below = fabs(H(k, k - 1)), before = H(k - 1, k - 1), here = H(k, k);
    return below <= DBL_EPSILON * (fabs(before) + fabs(here))
           && below * fabs(H(k - 1, k)) <= DBL_EPSILON * fabs(here * (before - here));
}

/* Chase one bulge down the rows from `first` to `last`. The shifts are the eigenvalues of the
 * trailing 2 x 2 block, and (x, y, z) is the column that the next reflector clears. */
static inline int francis_sweep(double *h, int stride, int first, int last) {
    double a = H(last - 1, last - 1) - H(first, first), d = H(last, last) - H(first, first);
    double x = (a * d - H(last, last - 1) * H(last - 1, last)) / H(first + 1, first)
               + H(first, first + 1);
    double y = H(first + 1, first + 1) - H(first, first) - a - d, z = H(first + 2, first + 1);
    for (int k = first; k < last; k++) {
        double squares = x * x + y * y + z * z, norm = copysign(sqrt(squares), x);
        if (!is_safe(squares)) return k == last - 1 && x == 0 && y == 0; /* nothing left to clear */
        /* The reflector is I - t (1, v, w)' with t = (t0, t1, t2). */
        double over_norm = 1 / norm, over_sum = 1 / (x + norm), v = y * over_sum, w = z * over_sum;
        double t0 = 1 + x * over_norm, t1 = y * over_norm, t2 = z * over_norm;
        /* The last reflector has two rows: then w = t2 = 0, and any third row or column will do. */
        int third = k + 2 <= last ? 2 : 0, bottom = k + 3 <= last ? k + 3 : last;
        for (int j = k / LANES * LANES; j <= last; j += LANES) {
            lanes r0 = AT(&H(k, 0), j), r1 = AT(&H(k + 1, 0), j), r2 = AT(&H(k + third, 0), j);
            lanes sum = r0 + v * r1 + w * r2;
            AT(&H(k + third, 0), j) = r2 - t2 * sum;
            AT(&H(k + 1, 0), j) = r1 - t1 * sum;
            AT(&H(k, 0), j) = r0 - t0 * sum;
        }
        if (k > first) {
            H(k + third, k - 1) = H(k + 1, k - 1) = 0;
            H(k, k - 1) = -norm;
        }
        for (double *row = &H(bottom, k); row >= &H(first, k); row -= stride) {
            double c0 = row[0], c1 = row[1], c2 = row[third], sum = c0 + v * c1 + w * c2;
            row[third] = c2 - t2 * sum;
            row[1] = c1 - t1 * sum;
            row[0] = c0 - t0 * sum;
        }
        x = H(k + 1, k);
        y = third ? H(k + 2, k) : 0;
        z = k + 3 <= last ? H(k + 3, k) : 0;
    }
    return 1;
}

/* The two eigenvalues of the block that starts at H(k, k). */
static inline int split_pair(const double *h, int stride, int k, double *real, double *imaginary) {
    double half = 0.5 * (H(k, k) - H(k + 1, k + 1)), cross = H(k, k + 1) * H(k + 1, k);
    double discriminant = half * half + cross, root = sqrt(fabs(discriminant));
    if (discriminant < 0) {
        real[k] = real[k + 1] = H(k + 1, k + 1) + half;
        imaginary[k] = root, imaginary[k + 1] = -root;
    } else {
        double shift = cross / (half + copysign(root, half));
        real[k] = H(k, k) + shift, real[k + 1] = H(k + 1, k + 1) - shift;
    }
    return is_safe(fabs(discriminant));
}

/* Destroys the matrix, and uses two vectors of scratch. Returns 0 if it gives up.
 *
 * LAPACK's balancing leaves the matrix by columns, with the eigenvalues that it has isolated in
 * an upper triangle. They stay exact only there, so the matrix is first transposed into rows. */
static int francis_eigenvalues(double *h, int stride, int n, double *real, double *imaginary,
                               double *scratch) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j < i; j++) {
            double lower = H(i, j);
            H(i, j) = H(j, i), H(j, i) = lower;
        }
    if (!to_hessenberg(h, stride, n, scratch)) return 0;
    memset(imaginary, 0, n * sizeof(double));
    for (int last = n - 1, sweeps = 0; last >= 0;) {
        int first = last;
        while (first > 0 && !splits(h, stride, first)) first--;
        if (first > 0) H(first, first - 1) = 0;
        if (last - first > 1) {
            if (++sweeps > MOST_SWEEPS || !francis_sweep(h, stride, first, last)) return 0;
            continue;
        }
        if (first == last) real[last] = H(last, last);
        else if (!split_pair(h, stride, first, real, imaginary)) return 0;
        last = first - 1, sweeps = 0;
    }
    return 1;
}

#undef H
