"""A discrete distribution as a list of values and masses."""

import math
from dataclasses import replace

import numpy as np

from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.law import Law
from rarematrix._problems.laws.basic import discrete
from rarematrix._problems.laws.distributions import Distribution
from rarematrix._problems.laws.refinement import ABRUPT, FLOOR, MAX_NODES, TOLERANCE

FIRST_REACH = 4096
"""Values on each side of the median that are always looked at."""


def enumerate_values(law: Distribution) -> Law:
    """List the values around the median. The support stays that of the whole law."""
    values, logs = _values(law)
    alive = np.flatnonzero(logs > FLOOR)
    if not abs((mass := np.exp(logs).sum()) - 1) < TOLERANCE:
        raise law.refusal(mass, f"use a continuous law if it spreads over {MAX_NODES} values")
    bounds, omitted = [law.lower, law.upper], -math.inf
    for end in (0, -1):
        last = alive[end]
        abrupt = len(alive) == 1 or (not law.catalogued and logs[last] > ABRUPT)
        if abrupt and values[last] != values[end]:
            bounds[end] = values[last]
        elif values[last] != bounds[end]:
            # True of a tail like 1 / k^2, and generous for a lighter one.
            omitted = max(omitted, logs[last] + math.log(len(alive)))
    listed = discrete(values[alive] + law.loc, logs[alive])
    return replace(listed, lower=bounds[0] + law.loc, upper=bounds[1] + law.loc, ln_omitted=omitted)


def _values(law: Distribution) -> tuple[Floats, Floats]:
    """Widen a window of integers until the mass is complete, and nothing lies near its ends."""
    middle = float(law.quantile(0.5)) if law.quantile else math.nan
    if not math.isfinite(middle):
        middle = min(max(0.0, law.lower), law.upper)
    reach = MAX_NODES // 2 if law.upper - law.lower < MAX_NODES else FIRST_REACH
    while True:
        values = np.arange(max(law.lower, middle - reach), min(law.upper, middle + reach) + 1)
        logs = law.ln_density(values)
        logs[np.isposinf(logs)] = -np.inf  # an overflow
        outer = logs[abs(values - middle) > reach / 2]
        complete = np.exp(logs).sum() > 1 - TOLERANCE and not (outer > FLOOR).any()
        if complete or reach == MAX_NODES // 2:
            return values, logs
        reach = min(8 * reach, MAX_NODES // 2)
