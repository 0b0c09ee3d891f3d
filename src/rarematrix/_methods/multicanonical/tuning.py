"""Wang-Landau refinement of the pilot's weights.

1. Each visit lowers the ln weight of its bin by ln f, divided by the bin's target share of time.
2. ln f starts small and halves with every round trip, but never falls below 2/t. That is the
   1/t schedule of Belardinelli and Pereyra (2007), doubled to forget the pilot's errors sooner.
3. The target share of a bin goes as 1 / sqrt(local diffusivity), which makes round trips
   quickest (Trebst, Huse and Troyer, 2004).
"""

import math
from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np

from rarematrix._kernel import Chain
from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.moves import Moves
from rarematrix._methods import forecast
from rarematrix._methods.base import Progress
from rarematrix._methods.multicanonical.phase import Status
from rarematrix._methods.multicanonical.pilot import Pilot
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem

ROUND_TRIPS = 12
"""Leaves the weights about 0.4 off from end to end, which costs production little."""
MIN_CYCLES = 2000
"""Where round trips are short, a few of them say little about the weights."""
LAG = 6
"""Cycles over which a displacement is measured: long enough for the bulk to have relaxed."""
STEP_RATE = 0.01
"""Leaves ln of the pCN step about 0.06 from its best."""
FIRST_MEMORY = 30
"""The weights first remember one in so many of the pilot's cycles."""
FEWEST_PILOT_CYCLES = 100
"""A pilot that has hardly needed the chain counts as having made so many."""
MOST_HALVINGS = 50
"""Of ln f. By then the 1/t schedule has long taken over, and more could overflow."""
SHORTEST_BLOCK, LONGEST_BLOCK = 4 * LAG, 16384
"""Cycles between two updates of ln f and of the shares."""
SMOOTHING = 12
"""The diffusivity is averaged over one in so many of the bins, on either side."""
LEAST_SHARE = 0.25
"""Of the mean time in a bin. No bin may starve, for each has an estimate of its own to give."""


@dataclass
class Tuning:
    name: ClassVar[str] = "tuning"

    moves: Moves
    edges: Floats
    ln_p: Floats
    pilot_cycles: int
    share: Floats
    """The share of its time that the chain should spend in each bin."""
    squares: Floats
    """Summed squares of the displacements, in bins, that began or ended in each bin."""
    displacements: Floats
    """Their number."""
    cycles: int = 0
    round_trips: int = 0
    visits_per_cycle: float = 0.0
    log_step: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def start(cls, pilot: Pilot) -> Self:
        ones = np.ones(len(pilot.ln_p))
        return cls(
            moves=pilot.moves,
            edges=pilot.edges,
            ln_p=pilot.ln_p,
            pilot_cycles=max(pilot.cycles, FEWEST_PILOT_CYCLES),
            share=ones / len(ones),
            squares=ones,
            displacements=ones.copy(),
            log_step=pilot.log_step if pilot.moves.pcn else np.empty(0),
        )

    @property
    def memory(self) -> float:
        """1 / ln f, in cycles."""
        first = self.pilot_cycles / FIRST_MEMORY
        return min(first * 2.0 ** min(self.round_trips, MOST_HALVINGS), first + self.cycles / 2)

    def prepare(self, chain: Chain, problem: Problem) -> tuple[Moves, int]:
        """The first block leaves the weights alone, and only counts the visits in a cycle."""
        log_factor = None
        if self.visits_per_cycle:
            log_factor = 1 / (self.memory * self.visits_per_cycle * self.share)
        else:
            chain.keep(0, 0)
            # The Hamiltonian step adapts by these counts, and must forget the pilot's walls.
            chain.tried[:] = chain.accepted[:] = 0
        chain.set_bins(self.edges, np.log(self.share) - self.ln_p, log_factor)
        chain.set_steps(self.log_step, STEP_RATE)
        if not self.cycles:
            return self.moves, SHORTEST_BLOCK
        return self.moves, min(SHORTEST_BLOCK + int(self.memory / 2), LONGEST_BLOCK)

    def absorb(self, chain: Chain, problem: Problem, trace: Floats) -> Status:
        """Read ln P from the weights that the chain has left, and measure how fast it diffuses."""
        self.cycles += len(trace)
        self.round_trips, self.log_step = chain.round_trips, chain.log_step
        self.visits_per_cycle = float(chain.visits.sum() / len(trace))
        self.ln_p = np.log(self.share) - chain.log_weight
        self.ln_p -= np.logaddexp.reduce(self.ln_p)
        places = np.searchsorted(self.edges, trace, "right")
        squares = (places[LAG:] - places[:-LAG]) ** 2.0
        for ends in (places[LAG:], places[:-LAG]):
            self.squares += np.bincount(ends, squares, len(self.share))
            self.displacements += np.bincount(ends, minlength=len(self.share))
        if self.round_trips >= 2:
            self._share_time()
        return Status(
            depth=-min(self.ln_p[tail.end] for tail in problem.sides),
            effort=self.cycles / self.pilot_cycles,
            visits=chain.visits,
            round_trips=chain.round_trips,
        )

    @property
    def complete(self) -> bool:
        return self.round_trips >= ROUND_TRIPS and self.cycles >= MIN_CYCLES

    @property
    def cycles_per_trip(self) -> float:
        """Before the first round trip, that of a diffusion across all bins."""
        if self.round_trips:
            return self.cycles / self.round_trips
        diffusivity = float(self.squares.sum() / self.displacements.sum()) / (2 * LAG)
        return max(self.cycles, len(self.share) ** 2 / diffusivity)

    def progress(self, problem: Problem, settings: Settings) -> tuple[Progress, float]:
        ends = [self.ln_p[tail.end] for tail in problem.sides]
        ln_p = math.nan if problem.is_density else ends[0]
        trips = max(ROUND_TRIPS - self.round_trips, 0) + forecast.round_trips(settings.error)
        found = Progress("tuning", depth=-min(ends), ln_p=ln_p)
        return found, trips * self.cycles_per_trip

    def _share_time(self) -> None:
        """Give each bin a share that goes as 1 / sqrt(its diffusivity)."""
        reach = 1 + len(self.share) // SMOOTHING
        window = np.bartlett(2 * (reach + 1) + 1)[1:-1]  # A triangle, without its two zeros.
        squares, count = (
            np.convolve(sums, window)[reach:-reach] for sums in (self.squares, self.displacements)
        )
        slowness = np.sqrt(count / squares)
        share = np.maximum(slowness, LEAST_SHARE * slowness.mean())
        self.share = share / share.sum()
