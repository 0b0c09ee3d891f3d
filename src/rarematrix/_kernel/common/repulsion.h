/* Products over eigenvalues. A sum of logarithms would cost ten times as much. */
#pragma once
#include <math.h>

#include "vector.h"

/* Factors in one product: even if each is 1e4, it stays within the range of a float. */
#define CHUNK 64

/* A running product goes into the sum of logarithms once it is beyond this or its inverse, which
 * leaves nearly the whole range of a float for its next factor. */
#define LARGE_PRODUCT 1e30

/* The product of (to - y_j) / (from - x_j) over all j < n but `skip`. */
static inline double ratio_product(double to, const double *y, double from, const double *x, int n,
                                   int skip) {
    lanes product = {0}, place;
    for (int k = 0; k < LANES; k++) place[k] = k;
    product += 1.0;
    const mask one = (mask)product;
    for (int j = 0; j < n; j += LANES, place += LANES) {
        /* Lanes beyond n, and that of `skip`, get the factor 1. */
        mask wanted = (place < (double)n) & (place != (double)skip);
        mask factor = (mask)((to - AT(y, j)) / (from - AT(x, j)));
        product *= (lanes)((factor & wanted) | (one & ~wanted));
    }
    for (int half = LANES / 2; half; half /= 2)
        for (int k = 0; k < half; k++) product[k] *= product[k + half];
    return product[0];
}

/* ln of its modulus, for moves so long that the product itself could overflow. */
static inline double log_ratio_product(double to, const double *y, double from, const double *x,
                                       int n, int skip) {
    double sum = 0;
    for (int j = 0; j < n; j += CHUNK)
        sum += log(fabs(ratio_product(to, y + j, from, x + j, n - j < CHUNK ? n - j : CHUNK,
                                      skip - j)));
    return sum;
}

/* ln of the product of (y_i - y_j) / (x_i - x_j) over all pairs. */
static inline double log_vandermonde_ratio(const double *y, const double *x, int n) {
    double sum = 0, product = 1;
    for (int i = 1; i < n; i++) {
        product *= ratio_product(y[i], y, x[i], x, i, -1);
        if (!(product > 1 / LARGE_PRODUCT && product < LARGE_PRODUCT)) {
            sum += log(product);
            product = 1;
        }
    }
    return sum + log(product);
}
