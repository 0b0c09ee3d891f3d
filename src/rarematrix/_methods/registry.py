"""The class behind each method's name, and behind each kind of stored estimate."""

import math
from dataclasses import replace

from rarematrix._inputs import InputError, whole
from rarematrix._methods.annealing.run import Annealing
from rarematrix._methods.base import Estimate, Run
from rarematrix._methods.growth.run import Growth
from rarematrix._methods.multicanonical.fast import Fast
from rarematrix._methods.multicanonical.histogram import Histogram
from rarematrix._methods.multicanonical.paper import Paper
from rarematrix._methods.multicanonical.simple import Simple
from rarematrix._methods.populations import Populations
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem
from rarematrix._settings import DEFAULT

RUNS: dict[str, type[Run]] = {
    "fast": Fast,
    "paper": Paper,
    "simple": Simple,
    "growth": Growth,
    "annealing": Annealing,
}

ESTIMATES: tuple[type[Estimate], ...] = (Histogram, Populations)

MAX_KEPT_ENTRIES = 4_000_000
"""Numbers in the matrices of one result: 32 MB, and twice that while sampling."""

MAX_KEPT_MATRICES = 100_000
"""However small they are."""


def check_serves(method: str, problem: Problem) -> None:
    """Refuse a method that cannot answer this problem. Method fast answers all."""
    if refusal := RUNS[method].refusal(problem):
        raise InputError(key="method", cause=refusal, remedy="use method fast")


def fitted(settings: Settings, problem: Problem) -> Settings:
    """Checked settings, further checked against the problem and completed for it."""
    kind, model = RUNS[settings.method], problem.model
    check_serves(settings.method, problem)
    entries = max(model.rows * model.columns, math.prod(model.shape))
    fitting = min(MAX_KEPT_ENTRIES // entries, MAX_KEPT_MATRICES)
    most = max(fitting, DEFAULT["matrices"])  # The default must do for the largest matrix too.
    matrices = whole("matrices", settings.matrices, 0, most)
    return kind.settled(problem, replace(settings, matrices=matrices))
