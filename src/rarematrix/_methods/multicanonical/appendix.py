"""Wang-Landau as in the paper's appendix.

Equal bins fill a closed range. W starts at 1 and f at e, and each step divides W of its bin
by f. After every N_in steps, if each H is at least b times the mean, then f -> sqrt(f) and H
starts again from zero.
"""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from rarematrix._kernel import Chain
from rarematrix._kernel.arrays import Counts, Floats
from rarematrix._kernel.moves import Moves
from rarematrix._methods.base import GaveUp, Progress
from rarematrix._methods.multicanonical.mix import PAPER_CYCLE, paper_moves
from rarematrix._methods.multicanonical.phase import Status
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem

FLATNESS = 0.92
"""The paper's b."""
INNER_STEPS = 50_000
"""The paper's N_in."""
MAX_OUTER_LOOPS = 100_000
"""The paper's largest N_out."""
STAGES = 19
"""The paper repeats a run that ends with n_c of about 18 or less."""
BARREN_LOOPS = 100
"""At f = e, a bin that is empty after this many outer loops is out of reach."""
OUTSIDE = -1e300
"""The ln weight beyond the range: every proposal to go there is rejected."""
USUAL_BINS = 32
"""At least so many, if their number is not given. Else there are two for each edge of the pilot."""
MOST_DRAWS = 10_000
"""In search of a first matrix within the range."""


@dataclass
class Appendix:
    name: ClassVar[str] = "appendix"

    moves: Moves
    edges: Floats
    log_weight: Floats
    histogram: Counts
    stage: int = 1
    """The paper's n_c."""
    loops: int = 0

    @classmethod
    def start(cls, chain: Chain, problem: Problem, settings: Settings, found: Floats) -> Self:
        """Bins on the given range, or else within the edges that a pilot found."""
        if settings.range:
            lower, upper = sorted(problem.sign * end for end in settings.range)
        else:
            lower, upper = found[0], found[-1]
        bins = settings.bins or max(USUAL_BINS, 2 * len(found))
        for _ in range(MOST_DRAWS):
            chain.draw()
            if lower <= chain.value < upper:
                log_weight = np.pad(np.zeros(bins), 1, constant_values=OUTSIDE)
                edges = np.linspace(lower, upper, bins + 1)
                moves = paper_moves(problem.model, settings.proposal == "independent")
                return cls(moves, edges, log_weight, np.zeros(bins, np.int64))
        raise GaveUp("the range holds no typical matrix; widen it to take in the bulk")

    def prepare(self, chain: Chain, problem: Problem) -> tuple[Moves, int]:
        log_factor = np.full(len(self.log_weight), 0.5 ** (self.stage - 1))
        chain.set_bins(self.edges, self.log_weight, log_factor, closed=True)
        return self.moves, INNER_STEPS // PAPER_CYCLE

    def absorb(self, chain: Chain, problem: Problem, trace: Floats) -> Status:
        """End one outer loop."""
        self.loops += 1
        self.log_weight = chain.log_weight - chain.log_weight.max()
        self.histogram += chain.visits[1:-1]
        if self.histogram.min() >= FLATNESS * self.histogram.mean():
            self.stage += 1
            self.histogram[:] = 0
        elif self.stage == 1 and self.loops >= BARREN_LOOPS and not self.histogram.all():
            raise GaveUp(
                f"{np.count_nonzero(self.histogram == 0)} bins were never visited; "
                "narrow the range, use fewer bins or try the random-walk proposal"
            )
        if self.loops >= MAX_OUTER_LOOPS:
            raise GaveUp(f"the histogram became flat only {self.stage - 1} times")
        return Status(depth=self.depth, visits=chain.visits, round_trips=chain.round_trips)

    @property
    def depth(self) -> float:
        return float(np.ptp(self.log_weight[1:-1]))

    @property
    def complete(self) -> bool:
        return self.stage >= STAGES

    def progress(self, problem: Problem, settings: Settings) -> tuple[Progress, float]:
        found = Progress(f"tuning, n_c = {self.stage}", depth=self.depth)
        # Production takes about as long again.
        loops = self.loops * (2 * STAGES / self.stage - 1)
        return found, loops * INNER_STEPS / PAPER_CYCLE
