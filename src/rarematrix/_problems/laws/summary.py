"""How a stored run recognises a law."""

import numpy as np

from rarematrix._kernel.model import Kind, Law


def summary(law: Law) -> str:
    """Figures that tell laws apart, rounded so that they survive a new SciPy."""
    figures = [law.lower, law.upper, law.centre, law.scale, law.density]
    if law.kind == Kind.DISCRETE:
        figures += [len(law.nodes), *law.nodes[:64], *law.log_density[:64]]
    elif law.kind == Kind.TABLE:
        figures += list(np.interp([0.01, 0.1, 0.9, 0.99], law.cumulative, law.nodes[1:]).round(3))
    return " ".join([law.kind.name.lower(), *(f"{figure + 0.0:.9g}" for figure in figures)])


def same_summary(first: str, second: str) -> bool:
    """Whether two summaries, perhaps from different releases, are of one law."""
    return first == second
