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


def integral(beta: int, mass: arb, terms: Iterable[tuple[arb, arb]]) -> arb:
    """That over all eigenvalues up to a constant, from Z_1 and the N pairs of v_k and g_k h_k."""
    if beta == 2:
        return math.prod((gh for _, gh in terms), start=arb(1))
    before, z = arb(-1), mass
    for v, gh in list(terms)[:-1]:
        before, z = z, v * z + 2 * gh * before
    return z


def from_moments(moments: list[arb], s: arb) -> Iterator[tuple[arb, arb]]:
    """P_k(s) and h_k for k < N, from 2 N moments, by Chebyshev's algorithm in O(N^2).

    Row k holds the integrals of P_k x^l from l = k on.
    """
    older, row = [arb(0)] * (len(moments) + 2), moments
    p_before, p, shift, ratio = arb(0), arb(1), arb(0), arb(0)
    while row:
        yield p, row[0]
        centre = row[1] / row[0] - shift
        shift += centre
        p_before, p = p, (s - centre) * p - ratio * p_before
        new = [row[j + 1] - centre * row[j] - ratio * older[j + 1] for j in range(1, len(row) - 1)]
        ratio = new[0] / row[0] if new else ratio
        older, row = row, new
