"""The laws that the kernel knows without a table."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from rarematrix._kernel.law import Kind, Law


def normal(scale: float, centre: float = 0.0) -> Law:
    return Law(Kind.NORMAL, -math.inf, math.inf, centre, scale)


def uniform(lower: float, upper: float) -> Law:
    return Law(Kind.UNIFORM, lower, upper, (lower + upper) / 2, (upper - lower) / math.sqrt(12))


def discrete(values: ArrayLike, log_masses: ArrayLike = 0.0) -> Law:
    """Finitely many values. Repeated ones add up, and the masses need not sum to one."""
    given, logs = np.broadcast_arrays(np.asarray(values, float), np.asarray(log_masses, float))
    possible = logs > -np.inf
    nodes, places = np.unique(given[possible], return_inverse=True)
    merged = np.full(len(nodes), -np.inf)
    np.logaddexp.at(merged, places, logs[possible])
    merged -= np.logaddexp.reduce(merged)
    masses = np.exp(merged)
    centre = float(masses @ nodes)
    scale = math.sqrt(masses @ (nodes - centre) ** 2)
    return Law(
        Kind.DISCRETE, nodes[0], nodes[-1], centre, scale,
        nodes=nodes, log_density=merged, cumulative=np.cumsum(masses),
    )  # fmt: skip


def diluted(law: Law, density: float) -> Law:
    """The law with probability ``density``, and zero otherwise."""
    if density == 1:
        return law
    if law.kind != Kind.DISCRETE:
        return replace(law, density=density, has_atom=True)
    # Zero becomes one more value. The support may be wider than the listed values, and is kept.
    logs = np.append(law.log_density + math.log(density), math.log1p(-density))
    return replace(
        discrete(np.append(law.nodes, 0), logs),
        lower=min(law.lower, 0),
        upper=max(law.upper, 0),
        ln_omitted=law.ln_omitted,
    )
