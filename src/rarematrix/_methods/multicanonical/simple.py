"""Simple sampling: independent matrices, counted."""

import math
from dataclasses import replace

import numpy as np

from rarematrix._inputs import InputError
from rarematrix._kernel.moves import Moves
from rarematrix._methods.forecast import cycle_seconds
from rarematrix._methods.multicanonical import mix
from rarematrix._methods.multicanonical.phase import Phase
from rarematrix._methods.multicanonical.pilot import Pilot
from rarematrix._methods.multicanonical.walk import Walk
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem
from rarematrix._problems.questions import Tails
from rarematrix._tail import Tail

BUDGET = 400.0
"""Seconds' worth of matrices, after which an event never seen is out of reach."""
NEARLY_SURE = 0.9
"""With this chance of a diagonal, skipping those that fail saves less than it costs."""
LARGEST_SCREEN = 100_000
"""Matrices in one cycle at most, so that a budget is not overshot by far."""
ENTRIES_PER_CYCLE = 4096
"""A cycle tests about as many matrices as have this many entries."""
LOOSEST_ERROR = 0.2
"""A run needs some twenty matrices in each bin, whatever error it was asked for."""


class ShallowPilot(Pilot):
    """Its bins go no deeper than asked, for each unit of depth costs e times as many matrices."""

    def is_deep_enough(self, problem: Problem) -> bool:
        return len(self.edges) > 1 and self.depth >= problem.depth


class Simple(Walk):
    """A density takes its bins from a pilot. An event needs only its own edge."""

    pilot = ShallowPilot
    patient = True

    @classmethod
    def settled(cls, problem: Problem, settings: Settings) -> Settings:
        if settings.max_steps is not None:
            return settings
        if not isinstance(problem.question, Tails):
            return replace(settings, max_steps=_affordable(problem))
        depth = problem.question.depth
        if (needed := 1 / depth / min(settings.error, LOOSEST_ERROR) ** 2) > _affordable(problem):
            raise InputError(
                f"depth: {depth:g} takes about {needed:.0e} matrices by simple sampling; "
                "ask for less depth, use method fast, or set max_steps to insist"
            )
        return settings

    def first(self, pilot: Pilot) -> Phase:
        if self.problem.is_density:
            return pilot
        return self.production(_moves(self.problem), np.array([self.problem.cut]))

    def following(self, phase: Phase) -> Phase:
        assert isinstance(phase, Pilot)
        return self.production(_moves(self.problem), phase.edges) if phase.complete else phase


def _moves(problem: Problem) -> Moves:
    """For the event lambda_1 < s, a screen rejects most matrices after a few of their entries.

    Those with a diagonal entry above s need not even be drawn, if their share is known.
    """
    model = problem.model
    if problem.is_density or Tail.UPPER in problem.sides or not model.is_largest:
        return mix.INDEPENDENT
    chance = 1.0
    if model.entries_are_alike:
        chance = math.exp(model.diagonal.ln_cdf(problem.cut)) ** model.rows
    if chance > NEARLY_SURE:
        chance = 1.0
    tested = max(1, ENTRIES_PER_CYCLE // model.rows**2)
    return Moves(
        screen=round(tested / max(chance, tested / LARGEST_SCREEN)), diagonal_chance=chance
    )


def _affordable(problem: Problem) -> int:
    moves = _moves(problem)
    return round(BUDGET / cycle_seconds(problem.model, moves) * max(moves.screen, 1))
