"""P(lambda_1 < s) of a classical ensemble, from orthogonal polynomials on the interval below s.

At beta = 1 let the eigenvalues have the weight w, and let W be w times 1 (Gaussian), x (Wishart) or
x (1 - x) (Jacobi). Then W w is their weight at beta = 2. Let P_k be the monic polynomials that are
orthogonal under it below s, with squared norms h_k. At beta = 2 the integral over all eigenvalues
is the product of h_0 to h_{N-1}.

At beta = 1 it is de Bruijn's Pfaffian of A, where A_kl is the integral of sgn(y - x) f_k(x) f_l(y)
over x, y < s, for any basis f of w times the polynomials of degree below N; odd N adds a border of
the single integrals. Take the basis w, (P_0 W)', .., (P_{N-2} W)', and v_k = P_k(s) W(s). Since
(P_k W)' is w times a polynomial that starts with -g_{k+1} x^{k+1}, integration by parts leaves
A_kl = v_k v_l + 2 g_l h_l [l = k + 1] for k < l. The row of w has the integral of w in place of v,
and -2 h_0 beside the diagonal. With g_0 = 1, the Pfaffian Z of such a matrix obeys

    Z_{k+2} = v_k Z_{k+1} + 2 g_k h_k Z_k,    Z_0 = -1,    Z_1 = integral of w up to s.
"""

import math
from collections.abc import Iterable, Iterator

from flint import arb


def eigenvalue_integral(beta: int, mass: arb, terms: Iterable[tuple[arb, arb]]) -> arb:
    """The integral of the joint density over all eigenvalues, up to a factor that s leaves alone.

    ``mass`` is Z_1, and ``terms`` holds the pair (v_k, g_k h_k) for each k < N. At beta = 1 the
    result is Z_N. At beta = 2 it is the product of the h_k, and the g_k are part of that factor.
    """
    if beta == 2:
        return math.prod((gh for _, gh in terms), start=arb(1))
    z_before, z = arb(-1), mass
    for v, gh in list(terms)[:-1]:
        z_before, z = z, v * z + 2 * gh * z_before
    return z


def from_moments(moments: list[arb], s: arb) -> Iterator[tuple[arb, arb]]:
    """P_k(s) and h_k for k < N, from 2 N moments, by Chebyshev's algorithm in O(N^2).

    The polynomials obey P_{k+1} = (x - a_k) P_k - b_k P_{k-1}. Row k holds the integrals of
    P_k x^l under the weight, from l = k on, and so starts with h_k. The rows obey the same
    recurrence, and give its coefficients: b_k = h_k / h_{k-1}, and a_0 + .. + a_k is the second
    entry of row k divided by the first.
    """
    row_before, row = [arb(0)] * (len(moments) + 2), moments
    p_before, p = arb(0), arb(1)
    sum_of_a, b = arb(0), arb(0)
    while row:
        yield p, row[0]
        a = row[1] / row[0] - sum_of_a
        sum_of_a += a
        p_before, p = p, (s - a) * p - b * p_before
        row_next = [row[j + 1] - a * row[j] - b * row_before[j + 1] for j in range(1, len(row) - 1)]
        if row_next:
            b = row_next[0] / row[0]
        row_before, row = row, row_next
