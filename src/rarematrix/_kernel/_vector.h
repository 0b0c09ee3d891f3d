/* The vector loops of the kernel, in the vector types of GCC and Clang.
 *
 * Every row and vector is padded to a multiple of PADDING numbers, and these loops run
 * into the padding. Callers keep it zero in at least one factor of every product. */
#define PADDING 8

#ifdef __AVX2__
#define LANES 4
#else
#define LANES 2
#endif

typedef double lanes __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef long long mask __attribute__((vector_size(8 * LANES)));

#define AT(x, j) (*(lanes *)((x) + (j)))
#define BLOCKS(j, n) for (int j = 0; j < (n); j += 2 * LANES)

static inline double total(lanes v) {
    double sum = v[0];
    for (int k = 1; k < LANES; k++) sum += v[k];
    return sum;
}

/* x'y */
static inline double dot(const double *x, const double *y, int n) {
    lanes s = {0}, t = {0};
    BLOCKS(j, n) {
        s += AT(x, j) * AT(y, j);
        t += AT(x, j + LANES) * AT(y, j + LANES);
    }
    return total(s + t);
}

/* out = x + a y */
static inline void add(double *out, const double *x, double a, const double *y, int n) {
    BLOCKS(j, n) {
        AT(out, j) = AT(x, j) + a * AT(y, j);
        AT(out, j + LANES) = AT(x, j + LANES) + a * AT(y, j + LANES);
    }
}

/* out = a x */
static inline void multiply(double *out, double a, const double *x, int n) {
    BLOCKS(j, n) {
        AT(out, j) = a * AT(x, j);
        AT(out, j + LANES) = a * AT(x, j + LANES);
    }
}

/* Whether lower <= x <= upper throughout, padding included. */
static inline int within(const double *x, double lower, double upper, int n) {
    mask outside = {0};
    BLOCKS(j, n) {
        lanes a = AT(x, j), b = AT(x, j + LANES);
        outside |= (a < lower) | (a > upper) | (b < lower) | (b > upper);
    }
    long long any = 0;
    for (int k = 0; k < LANES; k++) any |= outside[k];
    return !any;
}

/* p = x'A, for the leading n x n block of A */
static inline void product(double *p, const double *x, const double *a, int stride, int n) {
    BLOCKS(j, n) {
        lanes s = {0}, t = {0};
        for (int r = 0; r < n; r++) {
            s += x[r] * AT(a, r * stride + j);
            t += x[r] * AT(a, r * stride + j + LANES);
        }
        AT(p, j) = s;
        AT(p, j + LANES) = t;
    }
}

/* A += u x' */
static inline void rank_one(double *a, int stride, int n, const double *u, const double *x) {
    BLOCKS(j, n) {
        lanes x0 = AT(x, j), x1 = AT(x, j + LANES);
        for (int r = 0; r < n; r++) {
            double ur = u[r];
            AT(a, r * stride + j) += ur * x0;
            AT(a, r * stride + j + LANES) += ur * x1;
        }
    }
}

/* A += u x' + v y', and, if p is given, p = z'A in the same pass */
static inline void rank_two(double *a, int stride, int n, const double *u, const double *x,
                            const double *v, const double *y, double *p, const double *z) {
    BLOCKS(j, n) {
        lanes x0 = AT(x, j), x1 = AT(x, j + LANES), y0 = AT(y, j), y1 = AT(y, j + LANES);
        lanes s = {0}, t = {0};
        for (int r = 0; r < n; r++) {
            double *row = a + r * stride + j;
            lanes a0 = AT(row, 0) + u[r] * x0 + v[r] * y0;
            lanes a1 = AT(row, LANES) + u[r] * x1 + v[r] * y1;
            if (p) {
                s += z[r] * a0;
                t += z[r] * a1;
            }
            AT(row, 0) = a0;
            AT(row, LANES) = a1;
        }
        if (p) {
            AT(p, j) = s;
            AT(p, j + LANES) = t;
        }
    }
}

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
    for (int k = 0; k < LANES; k++)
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
    for (int k = 0; k < LANES; k++) count += !above[k];
    return count;
}

#ifdef __x86_64__
#define HAS_AVX2 (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#else
#define HAS_AVX2 0
#endif
