"""The method of the paper's appendix: equal bins on a closed range, and a solve at each step."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from rarematrix import _inputs
from rarematrix._inputs import InputError
from rarematrix._methods import PROPOSALS
from rarematrix._methods.multicanonical.appendix import Appendix
from rarematrix._methods.multicanonical.phase import Phase
from rarematrix._methods.multicanonical.pilot import Pilot
from rarematrix._methods.multicanonical.production import Production
from rarematrix._methods.multicanonical.walk import Walk
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem
from rarematrix._problems.questions import Event

FEWEST_BINS, MOST_BINS = 3, 10_000


class WidePilot(Pilot):
    """The paper's method neglects all beyond its range, so the range must go far enough."""

    overshoot = 10.0


class Paper(Walk):
    """Unless the range is given, a pilot ends it well beyond the threshold and in the far tail."""

    pilot = WidePilot
    later_phases = (Appendix, Production)

    @classmethod
    def settled(cls, problem: Problem, settings: Settings) -> Settings:
        walking = problem.model.off_diagonal.upper == math.inf and not problem.model.has_atoms
        usual = "random-walk" if walking else "independent"
        span, bins = settings.range, settings.bins
        return replace(
            settings,
            proposal=_inputs.choice("proposal", settings.proposal or usual, PROPOSALS),
            range=None if span is None else _checked_range(problem, span),
            bins=None if bins is None else _inputs.whole("bins", bins, FEWEST_BINS, MOST_BINS),
            matrices=0,
        )

    def first(self, pilot: Pilot) -> Phase:
        if self.settings.range:
            return Appendix.start(self.chain, self.problem, self.settings, np.empty(0))
        # The range must also be closed on the side away from the question.
        return replace(pilot, sides=[pilot.sides[0], -pilot.sides[0]])

    def following(self, phase: Phase) -> Phase:
        assert isinstance(phase, Pilot | Appendix)
        if not phase.complete:
            return phase
        if isinstance(phase, Pilot):
            return Appendix.start(self.chain, self.problem, self.settings, phase.edges)
        edges, log_weight = phase.edges, phase.log_weight
        if not self.problem.is_density and self.problem.cut not in edges:
            # The two parts of the bin keep its weight, so the chain is unchanged.
            place = int(np.searchsorted(edges, self.problem.cut))
            edges = np.insert(edges, place, self.problem.cut)
            log_weight = np.insert(log_weight, place, log_weight[place])
        return replace(self.production(phase.moves, edges, log_weight), closed=True)


def _checked_range(problem: Problem, given: Any) -> list[float]:
    """The two ends, which must lie within the statistic's bounds and around the threshold."""
    if isinstance(given, str) or np.ndim(given) != 1 or len(given) != 2:
        raise InputError(f"range: {given!r} is not a pair; give its lower and upper end")
    lower, upper = (_inputs.number("range", end) for end in given)
    least, most = sorted(problem.sign * bound for bound in problem.bounds)
    if not least <= lower < upper <= most:
        raise InputError(
            f"range: {lower:g} to {upper:g} must ascend and lie within {least:g} to {most:g}, "
            "the values that the statistic can take"
        )
    event = problem.question
    needs_sampling = problem.known_ln_p is None
    if isinstance(event, Event) and needs_sampling and not lower < event.threshold < upper:
        raise InputError(
            f"{event.key}: {event.threshold:g} is not inside the range; widen the range"
        )
    return [lower, upper]
