"""A run that goes over to another method if its own gets stuck."""

from dataclasses import replace
from typing import Any

import numpy as np

from rarematrix._methods import second_opinion
from rarematrix._methods.base import Outcome, Progress, Run
from rarematrix._methods.checks.all import objection
from rarematrix._methods.registry import RUNS
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem


class Replica(Run):
    def __init__(self, problem: Problem, settings: Settings, seed: np.random.SeedSequence) -> None:
        super().__init__(problem, settings, seed)
        self.seed = seed
        self.current = RUNS[settings.method](problem, settings, seed)
        self.went_over: dict[str, Any] = {}
        """To which method, and after how many steps."""

    @property
    def over(self) -> bool:
        return self.current.over and not self._is_due

    @property
    def _is_due(self) -> bool:
        if (
            self.settings.method != "fast"
            or not self.current.stuck
            or self.went_over
            or self.steps >= self.max_steps
        ):
            return False
        return not RUNS["growth"].refusal(self.problem)

    def _go_over(self, name: str, steps: int) -> None:
        self.went_over = {"method": name, "steps": steps}
        settings = replace(self.settings, method=name)
        if settings.max_steps:
            settings = replace(settings, max_steps=max(settings.max_steps - steps, 1))
        kind = RUNS[name]
        self.current = kind(self.problem, kind.settled(self.problem, settings), self.seed)

    def advance(self, units: int) -> int:
        if self._is_due:
            self._go_over("growth", self.steps)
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
        found = replace(self.current.outcome(), method=self.current.settings.method)
        reason, note = found.reason or objection(self.problem, found), ""
        if self.went_over:
            note = f"method fast got stuck, and the run went over to {found.method}"
        elif not reason and found.method == "fast":
            reason = second_opinion.objection(self.current, found, self.seed)
        return replace(found, reason=reason, steps=self.steps, note=note)
