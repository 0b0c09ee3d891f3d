"""From checked settings to plans for the chains, and from their outcomes to a result's fields."""

import math
import os
from dataclasses import dataclass
from typing import Any

import numpy as np

import rarematrix
from rarematrix import _catalog, _inputs
from rarematrix._inputs import InputError
from rarematrix._kernel import BUILD
from rarematrix._problem import Problem
from rarematrix._sampling import mix, validity
from rarematrix._sampling.checkpoint import Checkpoint
from rarematrix._sampling.driver import complete
from rarematrix._sampling.plan import Plan
from rarematrix._sampling.run import Outcome, Run

DEFAULT_STEPS = 10**12
"""The budget of one chain: several hours of the fast method."""


@dataclass(frozen=True)
class Request:
    """The settings that `probability` and `density` share."""

    problem: Problem
    method: str
    error: float
    seed: int
    max_steps: int
    proposal: str | None
    span: tuple[float, float] | None
    bins: int | None
    checkpoint: str | os.PathLike[str] | None
    checkpoint_every: float
    progress: bool

    @classmethod
    def checked(cls, problem: Problem, given: dict[str, Any]) -> "Request":
        method = _inputs.choice("method", given["method"], _catalog.METHODS)
        proposal, span, bins = given["proposal"], given["range"], given["bins"]
        if method == "paper":
            walking = problem.model.off_diagonal.upper == math.inf and not problem.model.has_atoms
            usual = "random-walk" if walking else "independent"
            proposal = _inputs.choice("proposal", proposal or usual, _catalog.PROPOSALS)
            span = None if span is None else _checked_span(problem, span)
            bins = None if bins is None else _inputs.whole("bins", bins, 3, 10_000)
        elif any(option is not None for option in (proposal, span, bins)):
            raise InputError(f"range, bins and proposal belong to method paper, not {method}")
        error, steps = _inputs.standard_error(given["error"]), given["max_steps"]
        if steps is None:
            steps = _simple_budget(problem, given, error) if method == "simple" else DEFAULT_STEPS
        return cls(
            problem,
            method,
            error,
            _inputs.seed(given["seed"]),
            _inputs.whole("max_steps", steps, 1, 10**18),
            proposal,
            span,
            bins,
            given["checkpoint"],
            _inputs.positive("checkpoint_every", given["checkpoint_every"]),
            bool(given["progress"]),
        )

    def plan(
        self,
        sides: tuple[int, ...],
        threshold: float | None = None,
        depth: float = 0.0,
        matrices: int = 0,
        replicas: int = 1,
    ) -> Plan:
        """The plan of each chain. Sides and threshold are as the kernel sees them."""
        problem, span = self.problem, None
        if self.span:
            lower, upper = sorted(problem.sign * end for end in self.span)
            span = (lower, upper)
        return Plan(
            problem.model, self.method, sides, threshold, depth, self.error * math.sqrt(replicas),
            self.max_steps, problem.bounds, problem.resolution,
            mix.fast_moves(problem.model, -1 in sides, 1 in sides),
            matrices, self.proposal or "independent", span, self.bins,
        )  # fmt: skip

    def settings(self, question: dict[str, Any]) -> dict[str, Any]:
        """What is being estimated, and by which method."""
        paper = {"proposal": self.proposal, "range": self.span and [*self.span], "bins": self.bins}
        return {**self.problem.identity(), **question, "method": self.method, **paper}

    def sample(self, plan: Plan, settings: dict[str, Any], replicas: int = 1) -> list[Outcome]:
        runs = [
            Run(plan, np.random.SeedSequence(self.seed, spawn_key=(replica,)))
            for replica in range(replicas)
        ]
        checkpoint = None
        if self.checkpoint is not None:
            chains = {"seed": self.seed, "replicas": replicas, "matrices": plan.matrices}
            checkpoint = Checkpoint(self.checkpoint, self.checkpoint_every, {**settings, **chains})
        complete(runs, checkpoint, self.progress)
        return [run.outcome() for run in runs]

    def fields(self, settings: dict[str, Any], replica: int = 0) -> dict[str, Any]:
        """A result's fields for an answer that needed no sampling."""
        problem = self.problem
        return {
            "ensemble": problem.family.name,
            "size": problem.model.rows,
            "parameters": problem.family.parameters,
            "statistic": problem.statistic,
            "method": self.method,
            "seed": self.seed,
            "error": self.error,
            "reason": "",
            "steps": 0,
            "acceptance": math.nan,
            "kernel_build": BUILD,
            "version": rarematrix.__version__,
            "_settings": settings,
            "_streams": [[self.seed, replica]],
            "_tie": problem.tie,
            "_ln_condition": problem.ln_condition,
        }

    def sampled_fields(self, plan: Plan, outcome: Outcome) -> dict[str, Any]:
        """The fields that sampling replaces."""
        histograms = [outcome.histogram] if outcome.histogram else []
        return {
            "error": plan.error,
            "reason": outcome.reason or validity.objection(plan, histograms[0]),
            "steps": outcome.steps,
            "acceptance": outcome.accepted / max(outcome.tried, 1),
            "kernel_build": "+".join(sorted(outcome.builds)),
            "_histograms": tuple(h if self.problem.sign > 0 else h.mirrored() for h in histograms),
        }


def _simple_budget(problem: Problem, given: dict[str, Any], error: float) -> int:
    """A few minutes of simple sampling, after which an event never seen is out of reach."""
    model = problem.model
    whole_matrices = 10**12 // (model.rows + 8) ** 3
    if model.statistic is not None:
        whole_matrices = 10**11 // (model.rows + 12) ** 3
    if "depth" in given:
        # What a density needs is known beforehand.
        if (needed := 1 / _inputs.depth(given["depth"]) / min(error, 0.2) ** 2) > whole_matrices:
            raise InputError(
                f"depth: {given['depth']} takes about {needed:.0e} matrices by simple sampling; "
                "ask for less depth, use method fast, or set max_steps to insist"
            )
        return DEFAULT_STEPS
    if model.statistic is not None or (given["above"] is None) != (problem.sign > 0):
        return whole_matrices
    # In the lower tail most matrices are settled by their diagonal, unless that is negative.
    return 10**10 // model.rows if model.pairs >= 0 or problem.ln_condition else 10**10


def _checked_span(problem: Problem, given: Any) -> tuple[float, float]:
    if isinstance(given, str) or np.ndim(given) != 1 or len(given) != 2:
        raise InputError(f"range: {given!r} is not a pair; give its lower and upper end")
    lower, upper = (_inputs.number("range", end) for end in given)
    least, most = sorted(problem.sign * bound for bound in problem.bounds)
    if not least <= lower < upper <= most:
        raise InputError(
            f"range: {lower:g} to {upper:g} must ascend and lie within {least:g} to {most:g}, "
            "the values that the statistic can take"
        )
    return lower, upper
