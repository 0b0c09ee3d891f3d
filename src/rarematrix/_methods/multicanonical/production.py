"""The run with frozen weights, and when it stops.

The estimate is looked at after numbers of cycles that do not depend on the requested error, so
a run that is extended passes through the same states as one that asked for more at the start.
It stops at the first look with enough round trips and a small enough error.
"""

import math
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from rarematrix._kernel import Chain
from rarematrix._kernel.arrays import Counts, Floats
from rarematrix._kernel.moves import Moves
from rarematrix._methods import forecast
from rarematrix._methods.base import Progress
from rarematrix._methods.forecast import MIN_ROUND_TRIPS
from rarematrix._methods.multicanonical.histogram import Histogram
from rarematrix._methods.multicanonical.phase import Status
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem

BATCHES = 64
"""From this many to twice as many are held; then neighbours merge, so memory stays bounded."""
FEWEST_BATCHES = BATCHES // 4
"""With fewer, no error can be estimated, and so there is no estimate."""
LOOK_EVERY = 8
"""Batches between two looks at the error. Each look is a chance to stop on a lucky low one."""
MIN_HITS = 20
"""For independent matrices, whose count is known to be binomial, in place of round trips."""
TRACE_VALUES = 2**15
"""At most so many are kept. Then every other one is dropped."""
TINY = 1e-9
"""Keeps a division by an error of zero finite."""
LONGEST_RUN = 2**14
"""Cycles between returns to Python, which bounds the unthinned trace."""


@dataclass
class Production:
    name: ClassVar[str] = "production"

    moves: Moves
    edges: Floats
    log_weight: Floats
    batches: Counts
    """The last row is the batch being filled."""
    independent: bool = False
    """Whether each visit is an independent matrix."""
    closed: bool = False
    """Whether the outer bins are forbidden, as in the paper."""
    batch_cycles: int = 8
    cycles: int = 0
    round_trips: int = 0
    trace: Floats = field(default_factory=lambda: np.empty(0))
    trace_every: int = 1
    error: float = math.inf
    looked_at: int = 0
    """The number of cycles at which that error was found."""
    matrices: int = 0
    """How many the chain has kept from the event."""
    log_step: Floats = field(default_factory=lambda: np.empty(0))
    flat_top: bool = False
    """As in `Histogram`. A finished checkpoint without it keeps the error that it ended with."""

    def prepare(self, chain: Chain, problem: Problem) -> tuple[Moves, int]:
        chain.set_bins(self.edges, self.log_weight, closed=self.closed)
        chain.set_steps(self.log_step)
        return self.moves, min(self.batch_cycles, LONGEST_RUN)

    def absorb(self, chain: Chain, problem: Problem, trace: Floats) -> Status:
        self.flat_top = True
        self.batches[-1] += chain.visits
        if not self.moves.screen:  # A screen settles most matrices without finding their values.
            self._thin(trace)
        self.cycles += len(trace)
        if self.cycles % self.batch_cycles == 0:
            self._close_batch(chain, problem)
        return Status(
            depth=self._depth, error=self.error, visits=chain.visits, round_trips=chain.round_trips
        )

    @property
    def _depth(self) -> float:
        """-ln of the probability of the rarest bin that has been visited, to within about 1."""
        visits = self.batches.sum(axis=0)
        return float(np.ptp(np.log(visits[visits > 0]) - self.log_weight[visits > 0]))

    def _close_batch(self, chain: Chain, problem: Problem) -> None:
        self.round_trips, self.matrices = chain.round_trips, chain.matrices_kept
        if len(self.batches) == 2 * BATCHES:
            self.batches = self.batches[::2] + self.batches[1::2]
            self.batch_cycles *= 2
        self.batches = np.vstack([self.batches, np.zeros_like(self.batches[0])])
        complete = len(self.batches) - 1
        if complete >= BATCHES and complete % LOOK_EVERY == 0:
            self.error, self.looked_at = self._largest_error(problem), self.cycles

    def _thin(self, trace: Floats) -> None:
        """Keep the values at equal intervals, and double the interval when they are too many."""
        first = -(self.cycles + 1) % self.trace_every
        self.trace = np.append(self.trace, trace[first :: self.trace_every])
        while len(self.trace) > TRACE_VALUES:
            self.trace, self.trace_every = self.trace[1::2], 2 * self.trace_every

    def histogram(self) -> Histogram | None:
        """The complete batches, if there are enough to estimate an error."""
        batches = self.batches[:-1]
        if len(batches) < FEWEST_BATCHES:
            return None
        trace = self.trace[: len(batches) * self.batch_cycles // self.trace_every]
        return Histogram(
            self.edges, self.log_weight, batches, self.round_trips, trace,
            self.independent, self.closed, self.flat_top,
        )  # fmt: skip

    def _largest_error(self, problem: Problem) -> float:
        histogram = self.histogram()
        assert histogram is not None
        if problem.is_density:
            return float(histogram.bin_errors()[1:-1].max(initial=0))
        error = histogram.ln_p_beyond(problem.cut, problem.sides[0])[1]
        return math.inf if math.isnan(error) else error

    def share(self, settings: Settings) -> float:
        """The share of the run that is done, judged by its slowest requirement."""
        if self.independent:
            shares = [1 / max(MIN_HITS * self.error**2, TINY)]
        else:
            shares = [self.round_trips / MIN_ROUND_TRIPS]
        shares.append((settings.error / max(self.error, TINY)) ** 2)
        if settings.matrices:
            shares.append(self.matrices / settings.matrices)
        return min(shares)

    def progress(self, problem: Problem, settings: Settings) -> tuple[Progress, float]:
        histogram = self.histogram()
        ln_p, error, depth = math.nan, self.error, math.nan
        if histogram:
            depth = -float(histogram.ln_p[np.isfinite(histogram.ln_p)].min())
            if not problem.is_density:
                ln_p, error = histogram.ln_p_beyond(problem.cut, problem.sides[0])
        share = self.share(settings)
        if not share:  # It is too early for an error.
            share = (self.round_trips + 1) / forecast.round_trips(settings.error)
        found = Progress("production", depth=depth, ln_p=ln_p, error=error)
        return found, self.cycles * (1 / min(share, 1) - 1)

    def finished(self, settings: Settings) -> bool:
        return self.looked_at == self.cycles and self.share(settings) >= 1

    def shortfall(self, settings: Settings) -> str:
        """What a run that ends here lacks."""
        if not self.independent and self.round_trips < MIN_ROUND_TRIPS:
            return f"{self.round_trips} round trips, too few of the {MIN_ROUND_TRIPS} needed"
        if self.matrices < settings.matrices:
            return f"{self.matrices} of the {settings.matrices} matrices asked for from the event"
        return f"an error of {self.error:.3g}, not {settings.error:g}"
