"""Simple sampling: independent matrices, counted."""

from dataclasses import replace

import numpy as np

from rarematrix._inputs import InputError
from rarematrix._kernel.model import Floats, Moves
from rarematrix._methods.multicanonical import mix, validity
from rarematrix._methods.multicanonical.histogram import Histogram
from rarematrix._methods.multicanonical.phase import Phase
from rarematrix._methods.multicanonical.pilot import Pilot
from rarematrix._methods.multicanonical.walk import Walk
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem
from rarematrix._problems.questions import Tails


class Simple(Walk):
    """A density takes its bins from a pilot. An event needs only its own edge."""

    @classmethod
    def settled(cls, problem: Problem, settings: Settings) -> Settings:
        if settings.max_steps is not None:
            return settings
        if not isinstance(problem.question, Tails):
            return replace(settings, max_steps=_affordable(problem))
        depth = problem.question.depth
        if (needed := 1 / depth / min(settings.error, 0.2) ** 2) > _affordable(problem):
            raise InputError(
                f"depth: {depth:g} takes about {needed:.0e} matrices by simple sampling; "
                "ask for less depth, use method fast, or set max_steps to insist"
            )
        return settings

    def first(self, pilot: Pilot) -> Phase:
        if self.problem.cut is None:
            return pilot
        return self.unweighted(np.array([self.problem.cut]), _moves(self.problem))

    def following(self, phase: Phase) -> Phase:
        assert isinstance(phase, Pilot)
        return self.unweighted(phase.edges, _moves(self.problem))

    def spare(self, depth: float) -> float:
        return 0.0

    def deep_enough(self, edges: Floats, ln_p: Floats, side: int) -> bool:
        return len(edges) > 1 and bool(ln_p[0 if side < 0 else -1] <= -self.problem.depth)

    def objection(self, histogram: Histogram) -> str:
        return super().objection(histogram) or validity.missed_large_entry(self.problem, histogram)


def _moves(problem: Problem) -> Moves:
    """Screened for lambda_1 < s alone, most matrices are settled by a few entries."""
    if problem.cut is not None and problem.sides[0] < 0 and problem.model.statistic is None:
        return Moves(screen=max(1, 4096 // problem.model.rows**2))
    return mix.INDEPENDENT


def _affordable(problem: Problem) -> int:
    """A few minutes' worth of matrices, after which an event never seen is out of reach."""
    model = problem.model
    if _moves(problem).screen:
        # Most are settled by their diagonal, unless that is sure to be negative.
        return 10**10 // model.rows if model.pairs >= 0 or problem.ln_condition else 10**10
    if model.statistic is None:
        return 10**12 // (model.rows + 8) ** 3
    return 10**11 // (model.rows + 12) ** 3
