"""Which exact value belongs to a question."""

from collections.abc import Mapping

from rarematrix.exact._gaussian import goe_ln_p, gue_ln_p
from rarematrix.exact._wishart import jacobi_ln_p, wishart_ln_p

_BETA = {"goe": 1, "gue": 2, "wishart": 1, "wishart-complex": 2}
_GAUSSIAN = ("goe", "gue", "hermite")


def ln_p(
    ensemble: str,
    size: int,
    parameters: Mapping[str, float],
    statistic: str,
    below: float | None,
    above: float | None,
) -> float | None:
    """The certified ln P, or None."""
    if ensemble not in (*_BETA, "hermite", "laguerre", "jacobi"):
        return None
    if parameters.get("covariance") or parameters.get("mean"):
        return None
    if statistic == "smallest" and ensemble in _GAUSSIAN:  # They are symmetric under A -> -A.
        below, above = (None if above is None else -above), (None if below is None else -below)
    elif statistic != "largest":
        return None
    if (beta := _BETA.get(ensemble) or parameters.get("beta", 1)) not in (1, 2):
        return None
    event = {"below": below, "above": above}
    if ensemble in _GAUSSIAN:
        return (goe_ln_p if beta == 1 else gue_ln_p)(size, **event)
    samples = parameters.get("samples") or round(parameters.get("aspect", 1) * size)
    if ensemble == "jacobi":
        return jacobi_ln_p(size, samples, parameters["residual"], beta=int(beta), **event)
    return wishart_ln_p(size, samples, beta=int(beta), **event)
