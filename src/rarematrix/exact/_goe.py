"""The largest eigenvalue of the GOE at finite N, from de Bruijn's Pfaffian in O(N) operations.

With w = exp(-x^2 / 2), P(lambda_1 < s) = Pf A(s) / Pf A(inf). Here A_kl is the integral of
sgn(y - x) f_k(x) f_l(y) over x, y < s, for any basis f of w times the polynomials of degree
below N; odd N adds a border of the single integrals.

Let P_k be the monic polynomials orthogonal under w^2 on (-inf, s), with squared norms h_k, and
v_k = P_k(s) w(s). In the basis w, (P_0 w)', .., (P_{N-2} w)', integration by parts leaves
A_kl = v_k v_l + 2 h_l [l = k + 1] for k < l. The row of w has the integral of w in place of v,
and -2 h_0 beside the diagonal. The Pfaffian Z of such a matrix obeys

    Z_{k+2} = v_k Z_{k+1} + 2 h_k Z_k,    Z_0 = -1,    Z_1 = integral of w up to s.

Integrating (P_k^2 w^2)' and (P_k P_{k+1} w^2)' closes the recurrence of the polynomials:

    v_{k+1} = (s + v_k^2 / (2 h_k)) v_k - v_{k-1} h_k / h_{k-1},
    h_{k+1} = ((k + 1) h_k - v_k v_{k+1}) / 2.

All of this cancels badly, so it runs in ball arithmetic, which certifies the digits.
"""

import math

from flint import arb, ctx

from rarematrix.exact._arguments import checked_event, checked_size

_CERTIFIED_BITS = 60
"""More than a float holds."""

_MAX_BITS = 2**17
"""An upper tail 1 - P needs -log2(1 - P) bits, so this reaches ln P = -4e4 or further."""


def goe_ln_p(size: int, *, below: float | None = None, above: float | None = None) -> float:
    """ln P(lambda_1 < below) or ln P(lambda_1 > above) for the GOE, to the precision of a float.

    The diagonal has variance 1 and the rest 1/2. The default event is ``below=0``.
    """
    size = checked_size(size)
    threshold, upper = checked_event(below, above)
    if math.isinf(threshold):
        return -math.inf if (threshold > 0) == upper else 0.0
    bits = 128 + 4 * size
    while bits <= _MAX_BITS:
        with ctx.workprec(bits):
            p_below = _pfaffian(size, arb(threshold)) / _whole_pfaffian(size)
            ln_p = (-p_below).log1p() if upper else p_below.log()
            rounds_to_zero = ln_p.is_finite() and float(ln_p.abs_upper()) == 0
            if rounds_to_zero or ln_p.rel_accuracy_bits() >= _CERTIFIED_BITS:
                if math.isinf(float(ln_p)):
                    break
                return 0.0 if rounds_to_zero else float(ln_p)
        bits *= 2
    raise ValueError(f"the threshold {threshold:g} lies too far in the tail for size {size}")


def _pfaffian(size: int, s: arb) -> arb:
    """Z_N at the threshold s."""
    z_before, z = arb(-1), (arb.pi() / 2).sqrt() * (-s / arb(2).sqrt()).erfc()
    v_before, v = arb(0), (-s * s / 2).exp()
    h_before, h = arb(1), arb.pi().sqrt() * (-s).erfc() / 2
    for k in range(size - 1):
        z_before, z = z, v * z + 2 * h * z_before
        v_before, v = v, (s + v * v / (2 * h)) * v - v_before * h / h_before
        h_before, h = h, ((k + 1) * h - v_before * v) / 2
    return z


def _whole_pfaffian(size: int) -> arb:
    """Z_N at s = inf, where every v_k vanishes."""
    z_before, z = arb(-1), (2 * arb.pi()).sqrt()
    h = arb.pi().sqrt()
    for k in range(size - 1):
        z_before, z = z, 2 * h * z_before
        h = (k + 1) * h / 2
    return z
