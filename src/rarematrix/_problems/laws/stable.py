"""The tails of Levy's stable laws, where SciPy's quadrature is wrong by large factors."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import gamma

from rarematrix._inputs import InputError
from rarematrix._kernel.arrays import Floats

TERMS = np.arange(1, 13)
"""The values of k in the series."""

MAX_U = 0.01
"""The series is used where its variable u is below this. It is then right to about 1e-6."""


def with_series(
    label: str, frozen: Any, alpha: float, beta: float, loc: float, scale: float
) -> Callable[[Floats], Floats]:
    """ln density: SciPy's in the bulk, and in a heavy tail the series in u = c / |z|^alpha,

    p(z) = sum_k (-1)^(k + 1) Gamma(k alpha + 1) / k! sin(k angle) u^k / (pi |z|).

    Here z is the standardised x, skew = beta tan(pi alpha / 2), c = sqrt(1 + skew^2), and
    angle = pi alpha / 2 + sign(z) atan(skew).
    """
    if alpha == 1 and beta != 0:
        raise InputError(
            f"{label} with alpha = 1 is reliable only for beta = 0; choose that or another alpha"
        )
    skew = beta * math.tan(math.pi * alpha / 2)
    # The series is for SciPy's parameterization S1, from which S0 differs by a shift.
    shift = skew if frozen.parameterization == "S0" else 0
    factors = -((-1.0) ** TERMS) * gamma(alpha * TERMS + 1) / gamma(TERMS + 1)

    def ln_density(x: Floats) -> Floats:
        z = (x - loc) / scale + shift
        u = math.hypot(1, skew) / abs(z) ** alpha
        # At alpha = 2 the law is normal, and at beta = 1 or -1 only one of its tails is heavy.
        is_heavy = (beta * np.sign(z) > -1) & (alpha < 2)
        far = is_heavy & (u < MAX_U)
        angle = math.pi * alpha / 2 + np.sign(z[far, None]) * math.atan(skew)
        series = (factors * np.sin(TERMS * angle) * u[far, None] ** TERMS).sum(axis=1)
        found = np.empty(len(x))
        found[far] = np.log(series / (math.pi * scale * abs(z[far])))
        found[~far] = frozen.logpdf(x[~far])
        return found

    return ln_density
