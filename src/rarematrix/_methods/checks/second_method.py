"""A chain, checked by a method that shares none of its blind spots.

A chain can mix well and yet never cross the barrier to the matrices that rule its event: another
route by which a given matrix loses stability, or the ordered phase of discrete entries. Its value
is then too low.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from rarematrix._inputs import InputError
from rarematrix._kernel.law import Kind
from rarematrix._kernel.model import Scaled, ShapedFactor
from rarematrix._methods.base import Outcome, Run
from rarematrix._methods.checks.ordered import can_order
from rarematrix._methods.checks.weights import unsound_populations
from rarematrix._methods.forecast import step_seconds
from rarematrix._methods.multicanonical.histogram import Histogram
from rarematrix._methods.opinion import Opinion
from rarematrix._methods.registry import RUNS
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem
from rarematrix._problems.questions import Event
from rarematrix._tail import Tail

SHALLOW = {"annealing": 6.0, "growth": 15.0}
"""Down to this -ln P the walker itself meets, now and then, any kind of matrix that matters."""
SHARE, LEAST_SECONDS = 0.4, 3.0
"""A check may take this share of the chain's time, or this long."""
SUSPICIOUS = 2.0
"""Standard errors above the chain that call for a closer look: half the error, 8 times the time."""
LOOSEST = 0.3
"""A check whose time ends at a larger error confirms nothing."""


def serving(problem: Problem) -> str:
    """The method that can stand in for the chain on this event, or an empty string."""
    return next((name for name in ("growth", "annealing") if not RUNS[name].refusal(problem)), "")


def wanted(problem: Problem, found: Outcome) -> dict[Tail, Problem]:
    """The events on which to check a chain: its own, or the ends of a density."""
    if not isinstance(found.estimate, Histogram) or found.estimate.independent:
        return {}
    events = {side: at(problem, side, found.furthest(problem, side)) for side in problem.sides}
    return {
        side: event
        for side, event in events.items()
        if (name := serving(event))
        and routes_can_differ(event)
        and -found.beyond(found.furthest(problem, side), side)[0] > SHALLOW[name]
    }


def at(problem: Problem, side: Tail, edge: float) -> Problem:
    """The problem's event, or for a density that of lying beyond an edge."""
    if problem.cut is not None:
        return problem
    return replace(problem, question=Event(Tail(problem.sign * side), problem.sign * edge))


def routes_can_differ(problem: Problem) -> bool:
    """Growth's events are convex, and only entries that can order put a barrier into them. Centred
    normal entries look alike in any basis, so their routes turn into each other.
    """
    model = problem.model
    on, off = model.diagonal, model.off_diagonal
    if serving(problem) == "growth":
        return can_order(problem)
    random = [law for law in (on, off) if law.lower < law.upper]
    plain = not off.centre and all(law.kind == Kind.NORMAL and law.continuous for law in random)
    shifted = isinstance(model, ShapedFactor) and bool(model.mean.any())
    return not plain or shifted or model.python_calls > 0 or isinstance(model, Scaled)


class SecondRun:
    """A run of the second method that ends when it has told enough."""

    def __init__(self, problem: Problem, settings: Settings, seed: np.random.SeedSequence) -> None:
        self.name = serving(problem)
        self.settings = replace(settings, method=self.name)
        self.run: Run = RUNS[self.name](problem, self.settings, seed)
        self.closer, self.failure = False, ""

    def allow(self, seconds: float) -> None:
        """Set its error and its budget, from the seconds' worth of the chain."""
        seconds = max(SHARE * seconds, LEAST_SECONDS) * 8**self.closer
        steps = seconds / step_seconds(self.name, self.run.problem.model)
        error = self.settings.error / 2**self.closer
        self.run.aim(replace(self.settings, error=error, max_steps=math.ceil(steps)), checking=True)

    @property
    def over(self) -> bool:
        return bool(self.failure) or self.run.over

    def advance(self, units: int) -> int:
        try:
            return self.run.advance(units)
        except InputError as error:  # The chain had no need of the matrix that a function refused.
            self.failure = str(error).partition("\n")[0]
            return 1

    def opinion(self, own: Outcome) -> Opinion:
        problem, found = self.run.problem, self.run.outcome()
        ln_p, error = found.of_event(problem)
        enough = self.run.steps >= self.run.max_steps and error <= LOOSEST and self.run.is_whole
        reason = self.failure or ("" if enough else found.reason)
        reason = reason or unsound_populations(problem, found)
        if reason.startswith("the budget"):
            reason = f"it needs more time than a check may take; run method={self.name}"
        own_ln_p, own_error = own.of_event(problem)
        given = problem.ln_condition or 0
        return Opinion(self.name, ln_p + given, error, own_ln_p + given, own_error, reason)

    def looks_closer(self, own: Outcome) -> bool:
        """Decide, once, whether a higher value is worth more work."""
        opinion = self.opinion(own)
        if self.closer or not (opinion.excess > SUSPICIOUS or opinion.ln_p > opinion.own_ln_p + 1):
            return False
        self.closer = True
        return True

    def state(self) -> dict[str, Any]:
        return {"closer": self.closer, "failure": self.failure, "run": self.run.state()}

    def restore(self, state: dict[str, Any]) -> None:
        self.closer, self.failure = state["closer"], state["failure"]
        self.run.restore(state["run"])


def contradicted(problem: Problem, found: Outcome) -> str:
    return next(filter(None, (each.objection() for each in found.opinions)), "")
