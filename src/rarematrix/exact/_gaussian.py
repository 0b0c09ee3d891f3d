"""The largest eigenvalue of the GOE and the GUE at finite N, in O(N) operations.

In the terms of `_polynomials`, W = w = exp(-x^2 / 2) and g_k = 1. Integrating (P_k^2 w^2)' and
(P_k P_{k+1} w^2)' closes the recurrence of the polynomials:

    v_{k+1} = (s + v_k^2 / (2 h_k)) v_k - v_{k-1} h_k / h_{k-1},
    h_{k+1} = ((k + 1) h_k - v_k v_{k+1}) / 2.
"""

import math
from collections.abc import Iterator

from flint import arb

from rarematrix.exact._arguments import checked_event, checked_size
from rarematrix.exact._certified import ln_tail
from rarematrix.exact._polynomials import integral


def goe_ln_p(size: int, *, below: float | None = None, above: float | None = None) -> float:
    """ln P(lambda_1 < below) or ln P(lambda_1 > above) for the GOE, to the precision of a float.

    The diagonal has variance 1 and the rest 1/2. The default event is ``below=0``.
    """
    return _ln_p(checked_size(size), 1, *checked_event(below, above))


def gue_ln_p(size: int, *, below: float | None = None, above: float | None = None) -> float:
    """The same as `goe_ln_p` for the GUE, whose density is proportional to exp(-tr H^2)."""
    return _ln_p(checked_size(size), 2, *checked_event(below, above))


def _ln_p(size: int, beta: int, threshold: float, upper: bool) -> float:
    if math.isinf(threshold):
        return -math.inf if (threshold > 0) == upper else 0.0

    def p_below() -> arb:
        s, root = arb(threshold), arb.pi().sqrt()
        mass = root * arb(2).sqrt()
        part = _polynomials(size, s, (-s * s / 2).exp(), root * (-s).erfc() / 2)
        whole = integral(beta, mass, _polynomials(size, s, arb(0), root))
        return integral(beta, mass * (-s / arb(2).sqrt()).erfc() / 2, part) / whole

    return ln_tail(p_below, upper, 128 + 4 * size)


def _polynomials(size: int, s: arb, v: arb, h: arb) -> Iterator[tuple[arb, arb]]:
    """v_k and h_k for k < N, from the first of them."""
    v_before, h_before = arb(0), arb(1)
    for k in range(size):
        yield v, h
        v_before, v = v, (s + v * v / (2 * h)) * v - v_before * h / h_before
        h_before, h = h, ((k + 1) * h - v_before * v) / 2
