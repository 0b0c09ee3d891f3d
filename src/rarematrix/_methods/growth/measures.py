"""What the pilot learns from trying a stage."""

import math
from typing import NamedTuple, Self

import numpy as np

from rarematrix._kernel.arrays import Floats
from rarematrix._methods.growth.population import Population
from rarematrix._methods.populations import effective_count, ln_mean, normalized

TEMPERED_ESS = 0.4
"""Each step of tempering lowers the last row's wall until this share of matrices is effective."""
ROUNDING = 1e-9
"""A smaller relative spread of q means that all rows have the same."""
SHORTEST_STEP = 2.0**-24
"""Tempering that cannot shorten its relief by this share has met a barrier."""


class Measures(NamedTuple):
    """Means are weighted, and so belong to the target."""

    ln_p: float
    """Of the event at the end of the stage."""
    ess: float
    """The effective sample size over the number of matrices."""
    noise: float
    """The relative variance of the last row's tries for one matrix."""
    form: float
    """The mean of the last row's q."""
    pivot: float
    """The median of what that row leaves of its room."""
    tried_form: float
    """The mean of q under the proposal."""
    tried_spread: float
    row_nonzero: float
    row_squares: float
    nonzero: float
    nonzero_variance: float
    relief: float
    """The lowest that the last row can be given next."""

    @classmethod
    def of(cls, population: Population) -> Self:
        stage, reports = population.stage, population.reports
        shares = normalized(reports["ln_weight"])
        if not shares.any():
            tried = float(np.median(reports["tried_form"]))
            return cls(-math.inf, 0, math.inf, 0, 0, tried, tried, 0, 0, 0, 0, stage.relief_after)

        def mean(values: Floats) -> float:
            return float(shares[shares > 0] @ values[shares > 0])

        # T tries of relative variance v have a concentration of about (1 + v) / (T + v).
        concentration = mean(reports["concentration"])
        noise = max(concentration * stage.tries - 1, 0) / max(1 - concentration, 1 / len(shares))
        form, nonzero = mean(reports["form"]), mean(reports["nonzero"])
        # The q of a try can have a heavy tail.
        spread = math.sqrt(mean((reports["form"] - form) ** 2))
        highest = form + 6 * spread if spread > ROUNDING * form else np.inf
        tried = np.fmin(reports["tried_form"], highest)
        spread = math.sqrt(mean((tried - mean(tried)) ** 2))
        return cls(
            population.ln_product + float(ln_mean(reports["ln_weight"])),
            effective_count(shares) / len(shares),
            noise,
            form,
            float(np.median(reports["pivot"][shares > 0])),
            mean(tried),
            spread * (spread > ROUNDING * form),
            mean(reports["row_nonzero"]),
            mean(reports["row_squares"]),
            nonzero,
            mean((reports["nonzero"] - nonzero) ** 2),
            _next_relief(population) if stage.relief_after else 0.0,
        )

    @property
    def variance(self) -> float:
        """The relative variance of the weights."""
        return 1 / self.ess - 1 if self.ess else math.inf


def _next_relief(population: Population) -> float:
    """Bisect on the logarithm of the step. Discrete weights jump, and may force a long one."""
    stage, forms = population.stage, population.reports["form"]
    forms = forms[population.reports["ln_weight"] > -np.inf]
    relief, row = stage.relief_after, stage.end - 1
    now: Floats | float = 0.0
    if relief < math.inf:
        now = population.grower.ln_room(row, relief, forms)
    else:
        relief = 1e-100
        while relief < 1e100 and np.median(population.grower.ln_room(row, relief, forms)) < -1:
            relief *= 4

    def ess(ln_step: float) -> float:
        ln_rooms = population.grower.ln_room(row, -relief * math.expm1(ln_step), forms)
        return effective_count(normalized(ln_rooms - now)) / len(forms)

    short, long = math.log(SHORTEST_STEP), 0.0
    if ess(long) >= TEMPERED_ESS:
        return 0.0
    for _ in range(10):
        middle = (short + long) / 2
        short, long = (middle, long) if ess(middle) >= TEMPERED_ESS else (short, middle)
    if short == math.log(SHORTEST_STEP):
        return relief
    if ess(short) > 0.9 and stage.relief_after < math.inf:
        return -relief * math.expm1(long) + 0.0 if ess(long) else relief
    return -relief * math.expm1(short)
