"""One replica from start to verdict: its method, a second one where that is due, and the checks.

1. The method that was asked for runs to its end.
2. A second method checks a chain, where routes can differ.
3. If that finds a higher value, or if the default chain is stuck, the second method takes over.
4. The list of checks judges whichever answer stands.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from rarematrix._methods.base import Health, Outcome, Progress, Run
from rarematrix._methods.checks import second_method
from rarematrix._methods.checks.all import objection
from rarematrix._methods.checks.second_method import SecondRun
from rarematrix._methods.multicanonical.watchdog import DEEP
from rarematrix._methods.opinion import DISAGREEMENT
from rarematrix._methods.registry import RUNS
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem
from rarematrix._tail import Tail

FIRST_REVIEW = 0.5
"""Seconds' worth of a chain before it is first looked at."""
TRUSTED_TRIPS = 16
"""With fewer round trips, a chain's value can be far too high."""


class Replica(Run):
    def __init__(self, problem: Problem, settings: Settings, seed: np.random.SeedSequence) -> None:
        super().__init__(problem, settings, seed)
        self.seed = seed
        self.current = RUNS[settings.method](problem, settings, seed)
        self.others: dict[Tail, SecondRun] = {}
        self.went_over: dict[str, Any] = {}
        """To which method, after how many steps, why, and what the chain had found."""
        self.review = FIRST_REVIEW
        """The seconds' worth of the chain at which to ask next whether it is astray."""
        self._found: Outcome | None = None
        """While the current run rests, what it has found."""
        self._due: list[SecondRun] = []
        self._decide()

    @property
    def over(self) -> bool:
        return self._found is not None and self._busy is None

    @property
    def _busy(self) -> SecondRun | None:
        return next((each for each in self._due if not each.over), None)

    @property
    def _can_go_over(self) -> bool:
        if self.settings.method != "fast" or self.went_over or self.steps >= self.max_steps:
            return False
        return bool(second_method.serving(self.problem))

    def advance(self, units: int) -> int:
        made = (self._busy or self.current).advance(units)
        self._decide()
        return made

    def _decide(self) -> None:
        """Go on to whatever has work to do, if the run that was at work has stopped."""
        self.steps = self.went_over.get("steps", 0) + self.current.steps
        if self._found is None and (self.current.over or self._needs_review()):
            self._found = self.current.outcome()
            self._consult(self._found)
        if self._found is None or self._busy:
            return
        if closer := [each for each in self._due if each.looks_closer(self._found)]:
            for each in closer:
                each.allow(self.current.seconds)
        elif self._due and self._can_go_over and (cause := self._cause(self._found)):
            self._go_over(self._found, cause)
        elif not self.current.over:
            self._found, self._due, self.review = None, [], 2 * self.review
        else:
            return
        self._decide()

    def _needs_review(self) -> bool:
        """Whether the second method is to look before the chain has ended."""
        if self.current.seconds < self.review:
            return False
        if self._can_go_over and second_method.serving(self.problem) == "annealing":
            deep = self._pilot_depth > DEEP and second_method.routes_can_differ(self.problem)
            if deep or self._is_slow:
                return True
        self.review = 1.25 * self.current.seconds
        return False

    @property
    def _pilot_depth(self) -> float:
        so_far = self.current.progress()
        return so_far.depth if so_far.phase == "pilot" else 0.0

    @property
    def _is_slow(self) -> bool:
        return self.current.health is Health.SLOW

    def _consult(self, found: Outcome) -> None:
        events = {} if found.reason else second_method.wanted(self.problem, found)
        if (self.current.stuck or not self.current.over) and self._can_go_over:
            events = {self.problem.sides[0]: self.problem}
        for side, event in events.items():
            if side not in self.others:
                self.others[side] = SecondRun(event, self.settings, self.seed)
            self.others[side].allow(self.current.seconds)
        self._due = [self.others[side] for side in events]

    def _cause(self, found: Outcome) -> str:
        """Why the second method is to take over, or an empty string."""
        [other] = self._due
        opinion = other.opinion(found)
        if self.current.stuck:
            return "got stuck" * (other.name == "growth" or not (other.run.stuck or other.failure))
        if opinion.is_higher or self._pilot_depth > DEEP / 2 - 1.2 * opinion.ln_p:
            return "missed a part of the event"
        waiting = not self.current.over and self._is_slow
        return "was held up by a barrier" * (waiting and not opinion.reason)

    def _go_over(self, found: Outcome, cause: str) -> None:
        [other] = self._due
        self.went_over = {"method": other.name, "steps": self.steps, "cause": cause}
        if (self.current.progress().round_trips or 0) >= TRUSTED_TRIPS:
            self.went_over["chain"] = found.of_event(self.problem)
        self.current, self.others, self._due, self._found = other.run, {}, [], None
        self.current.aim(self._remaining(), checking=False)

    def _remaining(self) -> Settings:
        """The settings of the method that took over."""
        budget = self.settings.max_steps
        left = budget and max(budget - self.went_over["steps"], 1)
        return replace(self.settings, method=self.went_over["method"], max_steps=left)

    def progress(self) -> Progress:
        found = self.current.progress()
        if busy := self._busy:
            return replace(found, phase=f"check by {busy.name}")
        if not self.went_over or not found.share > 0:
            return found
        left = self.current.steps * (1 / found.share - 1)
        return replace(found, share=self.steps / (self.steps + left))

    def state(self) -> dict[str, Any]:
        others = [
            {"side": side, "edge": each.run.problem.question.threshold, **each.state()}  # type: ignore[union-attr]
            for side, each in self.others.items()
        ]
        own = {"went_over": self.went_over, "review": self.review, "checks": others}
        return {"run": self.current.state()} | own

    def restore(self, state: dict[str, Any]) -> None:
        self.went_over, self.review = state["went_over"], state["review"]
        if self.went_over:
            self.current = RUNS[self.went_over["method"]](
                self.problem, self._remaining(), self.seed
            )
        self.current.restore(state["run"])
        self.others, self._due, self._found = {}, [], None
        for each in state["checks"]:
            side = Tail(each["side"])
            event = second_method.at(self.problem, side, self.problem.sign * each["edge"])
            self.others[side] = SecondRun(event, self.settings, self.seed)
            self.others[side].restore(each)
        self._decide()

    def outcome(self) -> Outcome:
        assert self._found
        found = replace(self._found, method=self.current.settings.method, steps=self.steps)
        if not found.reason:
            found = replace(found, opinions=tuple(each.opinion(found) for each in self._due))
        if self.went_over:
            cause = self.went_over.get("cause", "got stuck")
            note = f"method fast {cause}, and the run went over to {found.method}"
            found = replace(found, note=note, reason=found.reason or self._below_the_chain(found))
        return replace(found, reason=found.reason or objection(self.problem, found))

    def _below_the_chain(self, found: Outcome) -> str:
        """Whatever a chain has found is there, however slowly it moved."""
        ln_p, error = found.of_event(self.problem)
        chain, spread = self.went_over.get("chain", (math.nan, math.nan))
        if chain - ln_p > DISAGREEMENT * math.hypot(error, spread):
            return f"the chain had found more, ln P = {chain:.2f}: each has missed a kind of matrix"
        return ""
