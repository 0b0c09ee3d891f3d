"""A chain on discrete entries, checked by another method.

Such matrices can order, as a graph does into one large clique. The ordered ones may rule an event
and yet lie behind a barrier that the chain never crosses, while it mixes well among the others.
"""

import math
from dataclasses import replace

import numpy as np

from rarematrix._kernel.law import Kind
from rarematrix._methods.base import Outcome, Run
from rarematrix._methods.registry import RUNS

SHALLOW = 15.0
"""Above ln P = -15 the walker still meets, now and then, any kind of matrix that matters."""
LEAST_STEPS = 10**8
"""The check may take as many steps as the chain did, or this many: some ten seconds."""
DISAGREEMENT = 4.5
"""Standard errors. Two sound runs are further apart once in 150,000."""


def objection(run: Run, found: Outcome, seed: np.random.SeedSequence) -> str:
    """Why the run's successor contradicts it, or an empty string, also if it cannot tell."""
    problem, off = run.problem, run.problem.model.off_diagonal
    if found.reason or not found.estimate or problem.cut is None:
        return ""
    if off.kind != Kind.DISCRETE or len(off.nodes) == 1:
        return ""
    ln_p, error = found.estimate.pooled([found.estimate], problem.cut, problem.sides[0])
    if ln_p > -SHALLOW:
        return ""
    kind = RUNS["growth"]
    if kind.refusal(problem):
        return ""
    budget = max(found.steps, LEAST_STEPS)
    settings = replace(run.settings, method="growth", error=0.2, max_steps=budget, matrices=0)
    other = kind(problem, kind.settled(problem, settings), seed)
    while not other.over:
        other.advance(16)
    second = other.outcome()
    if second.reason or not second.estimate:
        return ""
    value, spread = second.estimate.pooled([second.estimate], problem.cut, problem.sides[0])
    if abs(value - ln_p) <= DISAGREEMENT * math.hypot(error, spread):
        return ""
    return (
        f"method growth finds ln P = {value:.2f} +- {spread:.2f}: one of the two has "
        "missed a kind of matrix, most likely the one with the lower value"
    )
