"""A run that goes over to another method if its own gets stuck."""

from dataclasses import replace
from typing import Any

import numpy as np

from rarematrix._methods import method, second_opinion
from rarematrix._methods.base import Outcome, Progress, Run
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem


def start(problem: Problem, settings: Settings, seed: np.random.SeedSequence) -> Run:
    """One replica of the method that the settings name."""
    kind = method(settings.method)
    return (Relay if kind.successor else kind)(problem, settings, seed)


class Relay(Run):
    def __init__(self, problem: Problem, settings: Settings, seed: np.random.SeedSequence) -> None:
        super().__init__(problem, settings, seed)
        self.seed = seed
        self.current = method(settings.method)(problem, settings, seed)
        self.went_over: dict[str, Any] = {}
        """To which method, and after how many steps."""

    @property
    def over(self) -> bool:
        return self.current.over and not self._is_due

    @property
    def _is_due(self) -> bool:
        if not self.current.stuck or self.went_over or self.steps >= self.max_steps:
            return False
        return not method(self.current.successor).refusal(self.problem)

    def _go_over(self, name: str, steps: int) -> None:
        self.went_over = {"method": name, "steps": steps}
        settings = replace(self.settings, method=name)
        if settings.max_steps:
            settings = replace(settings, max_steps=max(settings.max_steps - steps, 1))
        kind = method(name)
        self.current = kind(self.problem, kind.settled(self.problem, settings), self.seed)

    def advance(self, units: int) -> int:
        if self._is_due:
            self._go_over(self.current.successor, self.steps)
        made = 0 if self.current.over else self.current.advance(units)
        self.steps = self.went_over.get("steps", 0) + self.current.steps
        return made

    def progress(self) -> Progress:
        found = self.current.progress()
        if not self.went_over or not found.share > 0:
            return found
        left = self.current.steps * (1 / found.share - 1)
        return replace(found, share=self.steps / (self.steps + left))

    def state(self) -> dict[str, Any]:
        return self.current.state() | ({"went_over": self.went_over} if self.went_over else {})

    def restore(self, state: dict[str, Any]) -> None:
        if went_over := state.pop("went_over", None):
            self._go_over(went_over["method"], went_over["steps"])
        self.current.restore(state)
        self.steps = self.went_over.get("steps", 0) + self.current.steps

    def outcome(self) -> Outcome:
        found = self.current.outcome()
        if not self.went_over:
            reason = found.reason or second_opinion.objection(self.current, found, self.seed)
            found = replace(found, reason=reason)
        return replace(found, steps=self.steps, went_over=self.went_over.get("method", ""))
