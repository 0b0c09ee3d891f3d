"""What the pilot learns from trying a stage."""

import math
from collections.abc import Callable
from functools import partial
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
"""Tempering that cannot shorten its lift by this share has met a barrier."""
BISECTIONS = 10
"""These find a step of tempering to about 2%."""
NO_PROGRESS_ESS = 0.9
"""A step that leaves more effective has stopped just short of a jump in discrete weights."""
SMALLEST_LIFT, LARGEST_LIFT, LIFT_FACTOR = 1e-100, 1e100, 4
"""The first lift is searched for between these, in steps of this factor."""
OUTLIER = 6
"""The q of a try can have a heavy tail, which is cut off this many deviations above the mean."""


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
    """The median of s - q - corner, which is what that row leaves to spare under the wall."""
    tried_form: float
    """The mean of q under the proposal."""
    tried_spread: float
    """Its standard deviation."""
    row_nonzero: float
    row_squares: float
    """The number of the last row's nonzero entries, and the sum of their squares."""
    nonzero: float
    nonzero_variance: float
    """Of the number of nonzero pairs in the whole matrix."""
    lift: float
    """The lowest that the last row can be given next."""

    @classmethod
    def of(cls, population: Population) -> Self:
        """From the reports of a population that has just passed its stage."""
        stage, reports = population.stage, population.reports
        shares = normalized(reports["ln_weight"])
        if not shares.any():
            tried = float(np.median(reports["tried_form"]))
            return cls(-math.inf, 0, math.inf, 0, 0, tried, tried, 0, 0, 0, 0, stage.lift_after)

        def mean(values: Floats) -> float:
            return float(shares[shares > 0] @ values[shares > 0])

        # The concentration is the sum of the squares of the tries' shares of the weight. For T
        # tries of relative variance v, it is about (1 + v) / (T + v).
        concentration = mean(reports["concentration"])
        noise = max(concentration * stage.tries - 1, 0) / max(1 - concentration, 1 / len(shares))
        form, nonzero = mean(reports["form"]), mean(reports["nonzero"])
        spread = math.sqrt(mean((reports["form"] - form) ** 2))
        highest = form + OUTLIER * spread if spread > ROUNDING * form else np.inf
        tried = np.fmin(reports["tried_form"], highest)
        spread = math.sqrt(mean((tried - mean(tried)) ** 2))
        return cls(
            ln_p=population.ln_product + float(ln_mean(reports["ln_weight"])),
            ess=effective_count(shares) / len(shares),
            noise=noise,
            form=form,
            pivot=float(np.median(reports["pivot"][shares > 0])),
            tried_form=mean(tried),
            tried_spread=spread if spread > ROUNDING * form else 0.0,
            row_nonzero=mean(reports["row_nonzero"]),
            row_squares=mean(reports["row_squares"]),
            nonzero=nonzero,
            nonzero_variance=mean((reports["nonzero"] - nonzero) ** 2),
            lift=_next_lift(population) if stage.lift_after else 0.0,
        )

    @property
    def variance(self) -> float:
        """The relative variance of the weights."""
        return 1 / self.ess - 1 if self.ess else math.inf


def _next_lift(population: Population) -> float:
    """How far the last row's wall can come down, and leave enough matrices effective.

    It bisects on ln of the share of the lift that is taken away.
    """
    stage, forms = population.stage, population.reports["form"]
    forms = forms[population.reports["ln_weight"] > -np.inf]
    ln_room = partial(population.grower.ln_room, stage.end - 1, forms=forms)
    is_first = stage.lift_after == math.inf
    lift = _ample_lift(ln_room) if is_first else stage.lift_after
    ln_room_now = np.zeros(len(forms)) if is_first else ln_room(lift)

    def lowered(ln_step: float) -> float:
        return -lift * math.expm1(ln_step) + 0.0

    def ess(ln_step: float) -> float:
        return effective_count(normalized(ln_room(lowered(ln_step)) - ln_room_now)) / len(forms)

    short, long = math.log(SHORTEST_STEP), 0.0
    if ess(long) >= TEMPERED_ESS:
        return 0.0
    for _ in range(BISECTIONS):
        middle = (short + long) / 2
        short, long = (middle, long) if ess(middle) >= TEMPERED_ESS else (short, middle)
    if short == math.log(SHORTEST_STEP):
        return lift
    if ess(short) > NO_PROGRESS_ESS and not is_first:
        # Only the step across the jump gets anywhere. It is taken if any matrix survives it.
        return lowered(long) if ess(long) else lift
    return lowered(short)


def _ample_lift(ln_room: Callable[[float], Floats]) -> float:
    """A lift under which a typical matrix has a fair chance of room for its last row."""
    lift = SMALLEST_LIFT
    while lift < LARGEST_LIFT and np.median(ln_room(lift)) < -1:
        lift *= LIFT_FACTOR
    return lift
