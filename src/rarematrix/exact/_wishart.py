"""The largest eigenvalue of white Wishart and Jacobi matrices at finite N, in O(N^2) operations.

In the terms of `_polynomials`, W w is x^(a - 1) exp(-x) or x^(a - 1) (1 - x)^(b - 1), with
a = M - N + 1 and b = R - N + 1. Its moments come downwards from the highest, which only adds.
"""

import math
from collections.abc import Callable

from flint import arb

from rarematrix._inputs import InputError
from rarematrix.exact._arguments import checked_event, checked_number, checked_size
from rarematrix.exact._certified import ln_tail
from rarematrix.exact._incomplete import complete_beta, lower_beta, lower_gamma
from rarematrix.exact._polynomials import from_moments, integral

MAX_SIZE = 500
"""The sampler's limit. The time grows almost as N^4."""


def wishart_ln_p(
    size: int,
    samples: float,
    *,
    beta: int = 1,
    below: float | None = None,
    above: float | None = None,
) -> float:
    """ln P(lambda_1 < below) or ln P(lambda_1 > above) for G G*, to the precision of a float.

    G is N x M with E|g|^2 = 1, real for ``beta=1`` and complex for ``beta=2``. M, the ``samples``,
    is a whole number, or any number above N - 1.
    """
    size, beta = checked_size(size, MAX_SIZE), _checked_beta(beta)
    size, samples = _reduced(size, samples)
    threshold, upper = checked_event(below, above)
    if not 0 < threshold < math.inf:
        return -math.inf if (threshold > 0) == upper else 0.0

    def p_below() -> arb:
        s, a = arb(threshold), arb(samples) - size + 1
        top, boundary = a + 2 * size - 1, s**a * (-s).exp()
        moments = _moments(size, lower_gamma(s, top), s, boundary, a, lambda _: arb(1))
        # P_k(s) W(s) and h_k for the part; for the whole, Laguerre's norms k! Gamma(a + k).
        part = [(p * boundary.sqrt(), h) for p, h in from_moments(moments, s)]
        whole = [(arb(0), arb.fac_ui(k) * (a + k).gamma()) for k in range(size)]
        mass = 2 ** (a / 2) * (a / 2).gamma()
        share = lower_gamma(s / 2, a / 2) / (a / 2).gamma()
        return _ratio(beta, mass, share, part, whole, [arb(0.5)] * size)

    return ln_tail(p_below, upper, _first_bits(size))


def jacobi_ln_p(
    size: int,
    samples: float,
    residual: float,
    *,
    beta: int = 1,
    below: float | None = None,
    above: float | None = None,
) -> float:
    """The same as `wishart_ln_p` for (A + B)^-1 A, whose lambda_1 is Roy's largest root.

    A and B are Wishart matrices with ``samples`` and ``residual`` degrees of freedom. The latter
    is any number above N - 1.
    """
    size, beta = checked_size(size, MAX_SIZE), _checked_beta(beta)
    nonzero, samples = _reduced(size, samples)
    residual = checked_number("residual", residual)
    if not size - 1 < residual < math.inf:
        raise InputError(f"residual: {residual:g} is not a number above N - 1 = {size - 1}")
    threshold, upper = checked_event(below, above)
    if not 0 < threshold < 1:
        return -math.inf if (threshold > 0) == upper else 0.0

    def p_below() -> arb:
        s, a, b = arb(threshold), arb(samples) - nonzero + 1, arb(residual) - size + 1
        top, boundary = a + 2 * nonzero - 1, s**a * (1 - s) ** b
        moments = _moments(nonzero, lower_beta(s, top, b), s, boundary, a, lambda p: p + b)
        part = [(p * boundary.sqrt(), h) for p, h in from_moments(moments, s)]
        whole = [(arb(0), _jacobi_norm(k, a, b)) for k in range(nonzero)]
        mass = complete_beta(a / 2, b / 2)
        slopes = [(a + b) / 2 + k - 1 for k in range(nonzero)]
        return _ratio(beta, mass, lower_beta(s, a / 2, b / 2) / mass, part, whole, slopes)

    return ln_tail(p_below, upper, _first_bits(nonzero))


def _checked_beta(beta: int) -> int:
    number = checked_number("beta", beta)
    if number not in (1, 2):
        raise InputError(f"beta: {beta!r} has no exact values here; give 1 or 2")
    return int(number)


def _reduced(size: int, samples: float) -> tuple[int, float]:
    """N and M. With fewer samples than rows, the nonzero eigenvalues are those of the transpose."""
    samples = checked_number("samples", samples)
    if size - 1 < samples < math.inf:
        return size, samples
    if samples not in range(1, size):
        raise InputError(
            f"samples: {samples:g} is neither a positive whole number nor above N - 1 = {size - 1}"
        )
    return int(samples), size


def _first_bits(size: int) -> int:
    return 128 + 10 * size


def _moments(
    size: int, highest: arb, s: arb, boundary: arb, a: arb, factor: Callable[[arb], arb]
) -> list[arb]:
    """By parts, (a + k) m_k = factor(a + k) m_{k+1} + s^k boundary."""
    moments = [highest]
    for k in reversed(range(2 * size - 1)):
        moments.append((factor(a + k) * moments[-1] + s**k * boundary) / (a + k))
    return moments[::-1]


def _ratio(
    beta: int,
    mass: arb,
    share: arb,
    part: list[tuple[arb, arb]],
    whole: list[tuple[arb, arb]],
    slopes: list[arb],
) -> arb:
    """The integral over a part of the interval, which holds this share of w, over the whole one."""
    below, everywhere = (
        [(v, h * slopes[k] if k else h) for k, (v, h) in enumerate(each)] for each in (part, whole)
    )
    return integral(beta, mass * share, below) / integral(beta, mass, everywhere)


def _jacobi_norm(k: int, a: arb, b: arb) -> arb:
    """h_k on the whole interval."""
    return arb.fac_ui(k) * complete_beta(a + k, b + k) / (a + b + k - 1).rising(k)
