"""From a formula that cancels badly to a float whose digits are certain.

FLINT's ``arb`` is a ball: a midpoint, and a radius within which the true value is proved to lie.
"""

import math
from collections.abc import Callable

from flint import arb, ctx

from rarematrix._inputs import InputError

_CERTIFIED_BITS = 60
"""The correct bits that a result must have. A float holds 53."""

_MAX_BITS = 2**17
"""An upper tail 1 - P needs -log2(1 - P) bits, so this reaches ln P = -4e4 or further."""


def ln_tail(p_below: Callable[[], arb], is_above: bool, bits: int) -> float:
    """ln(1 - P) if the event ``is_above``, and else ln P, where ``p_below`` computes P.

    The working precision starts at ``bits``, and doubles until the ball is small enough.
    """
    while bits <= _MAX_BITS:
        with ctx.workprec(bits):
            ln_p = (-p_below()).log1p() if is_above else p_below().log()
            # A ball around zero has no relative accuracy, but all of it may round to zero.
            if ln_p.is_finite() and float(ln_p.abs_upper()) == 0:
                return 0.0
            if ln_p.rel_accuracy_bits() >= _CERTIFIED_BITS and math.isfinite(float(ln_p)):
                return float(ln_p)
        bits *= 2
    raise InputError("the threshold lies too far in the tail for this size")
