"""From a formula that cancels badly to a float whose digits are certain."""

import math
from collections.abc import Callable

from flint import arb, ctx

from rarematrix._inputs import InputError

_CERTIFIED_BITS = 60
"""More than a float holds."""

_MAX_BITS = 2**17
"""An upper tail 1 - P needs -log2(1 - P) bits, so this reaches ln P = -4e4 or further."""


def ln_tail(p_below: Callable[[], arb], upper: bool, bits: int) -> float:
    """ln P or ln(1 - P) in ball arithmetic, whose precision doubles until the ball is small."""
    while bits <= _MAX_BITS:
        with ctx.workprec(bits):
            ln_p = (-p_below()).log1p() if upper else p_below().log()
            if ln_p.is_finite() and float(ln_p.abs_upper()) == 0:
                return 0.0
            if ln_p.rel_accuracy_bits() >= _CERTIFIED_BITS and math.isfinite(float(ln_p)):
                return float(ln_p)
        bits *= 2
    raise InputError("the threshold lies too far in the tail for this size")
