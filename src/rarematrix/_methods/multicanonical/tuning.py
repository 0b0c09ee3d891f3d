"""Wang-Landau refinement of the pilot's weights.

1. Each visit lowers the ln weight of its bin by ln f, divided by the bin's target share of time.
2. ln f starts small and halves with every round trip, but never falls below 2/t. That is the
   1/t schedule of Belardinelli and Pereyra (2007), doubled to forget the pilot's errors sooner.
3. The target share of a bin goes as 1 / sqrt(local diffusivity), which makes round trips
   quickest (Trebst, Huse and Troyer, 2004).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import logsumexp

from rarematrix._kernel.model import Floats, Moves
from rarematrix._methods.multicanonical.phase import GaveUp

if TYPE_CHECKING:
    from rarematrix._methods.multicanonical.walk import Walk

ROUND_TRIPS = 12
"""Leaves the weights about 0.4 off from end to end, which costs production little."""
MIN_CYCLES = 2000
LAG = 6
"""Cycles over which a displacement is measured: long enough for the bulk to have relaxed."""
PATIENCE = 3000
"""Give up after this many times the pilot's cycles."""


@dataclass
class Tuning:
    moves: Moves
    edges: Floats
    ln_p: Floats
    pilot_cycles: int
    share: Floats
    squares: Floats
    """Summed squares of the displacements, in bins, that began or ended in each bin."""
    displacements: Floats
    cycles: int = 0
    round_trips: int = 0
    visits_per_cycle: float = 0.0

    @classmethod
    def start(cls, moves: Moves, edges: Floats, ln_p: Floats, pilot_cycles: int) -> Tuning:
        bins = len(ln_p)
        share = np.full(bins, 1 / bins)
        return cls(moves, edges, ln_p, max(pilot_cycles, 100), share, np.ones(bins), np.ones(bins))

    @property
    def memory(self) -> float:
        """1 / ln f, in cycles."""
        first = self.pilot_cycles / 30
        return min(first * 2.0 ** min(self.round_trips, 50), first + self.cycles / 2)

    def prepare(self, walk: Walk) -> tuple[Moves, int]:
        chain, log_factor = walk.chain, None
        if self.visits_per_cycle:
            log_factor = 1 / (self.memory * self.visits_per_cycle * self.share)
        else:
            chain.keep(0, 0)
        chain.set_bins(self.edges, np.log(self.share) - self.ln_p, log_factor)
        return self.moves, min(int(self.memory / 2) + 4 * LAG, 16384) if self.cycles else 4 * LAG

    def absorb(self, walk: Walk, trace: Floats) -> bool:
        """Take in one run's weights. True once they are good enough to freeze."""
        chain = walk.chain
        self.cycles += len(trace)
        self.round_trips = chain.round_trips
        self.visits_per_cycle = float(chain.visits.sum() / len(trace))
        self.ln_p = np.log(self.share) - chain.log_weight
        self.ln_p -= logsumexp(self.ln_p)
        places = np.searchsorted(self.edges, trace, "right")
        squares = (places[LAG:] - places[:-LAG]) ** 2.0
        for ends in (places[LAG:], places[:-LAG]):
            self.squares += np.bincount(ends, squares, len(self.share))
            self.displacements += np.bincount(ends, minlength=len(self.share))
        if self.round_trips >= 2:
            self._share_time()
        if self.cycles > PATIENCE * self.pilot_cycles:
            raise GaveUp(f"the walker made only {self.round_trips} round trips during tuning")
        return self.round_trips >= ROUND_TRIPS and self.cycles >= MIN_CYCLES

    def _share_time(self) -> None:
        reach = 1 + len(self.share) // 12
        window = np.bartlett(2 * reach + 3)[1:-1]
        squares, count = (
            np.convolve(sums, window)[reach:-reach] for sums in (self.squares, self.displacements)
        )
        slowness = np.sqrt(count / squares)
        # No bin may starve: each has an estimate of its own to give.
        share = np.maximum(slowness, slowness.mean() / 4)
        self.share = share / share.sum()
