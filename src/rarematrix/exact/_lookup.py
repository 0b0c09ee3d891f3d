"""Which exact value belongs to a question."""

from collections.abc import Mapping

from rarematrix.exact._gaussian import goe_ln_p, gue_ln_p
from rarematrix.exact._wishart import jacobi_ln_p, wishart_ln_p

_BETA = {"goe": 1, "gue": 2, "wishart": 1, "wishart-complex": 2}
"""Dyson's index of the ensembles whose name fixes it."""

_ANY_BETA = ("hermite", "laguerre", "jacobi")
"""The ensembles that have it as a parameter."""

_GAUSSIAN = ("goe", "gue", "hermite")


def ln_p(
    ensemble: str,
    size: int,
    parameters: Mapping[str, float],
    statistic: str,
    below: float | None,
    above: float | None,
) -> float | None:
    """The exact ln P for a built-in ensemble, or None if this package has no formula for it."""
    if ensemble not in (*_BETA, *_ANY_BETA):
        return None
    if parameters.get("covariance") or parameters.get("mean"):
        return None
    if statistic == "smallest" and ensemble in _GAUSSIAN:
        # These are symmetric under A -> -A, which turns the smallest eigenvalue into the largest.
        below, above = _negated(above), _negated(below)
    elif statistic != "largest":
        return None
    beta = _BETA.get(ensemble) or parameters.get("beta", 1)
    if beta not in (1, 2):
        return None
    event = {"below": below, "above": above}
    if ensemble in _GAUSSIAN:
        return goe_ln_p(size, **event) if beta == 1 else gue_ln_p(size, **event)
    samples = parameters.get("samples") or round(parameters.get("aspect", 1) * size)
    if ensemble == "jacobi":
        return jacobi_ln_p(size, samples, parameters["residual"], beta=int(beta), **event)
    return wishart_ln_p(size, samples, beta=int(beta), **event)


def _negated(threshold: float | None) -> float | None:
    return None if threshold is None else -threshold
