"""A copy of all that the compiled chain holds between two calls, for a checkpoint."""

from dataclasses import dataclass
from typing import Self

from rarematrix._kernel import Chain
from rarematrix._kernel.arrays import Counts, Floats
from rarematrix._kernel.moves import MOVE_NAMES

COUNTER_NAMES = (*MOVE_NAMES, "finest_walk")


@dataclass(frozen=True)
class Walker:
    """The fields are the chain's attributes of the same names."""

    matrix: Floats
    value: float
    momentum: Floats | None
    memory: Floats | None
    """These two belong to the Hamiltonian move. Without them it draws a new momentum."""
    edges: Floats
    log_weight: Floats
    log_factor: Floats | None
    closed: bool
    log_step: Floats
    step_rate: float
    visits: Counts
    tally: Counts
    tried: dict[str, int]
    accepted: dict[str, int]
    """By the name of the move, so that a new move needs no upgrade of stored files."""
    keep_count: int
    event_bin: int
    kept: Floats

    @classmethod
    def of(cls, chain: Chain) -> Self:
        """Its arrays are still the chain's own, until `codec` copies them."""
        return cls(
            matrix=chain.matrix,
            value=chain.value,
            momentum=chain.momentum,
            memory=chain.memory,
            edges=chain.edges,
            log_weight=chain.log_weight,
            log_factor=chain.log_factor,
            closed=chain.closed,
            log_step=chain.log_step,
            step_rate=chain.step_rate,
            visits=chain.visits,
            tally=chain.tally,
            tried=dict(zip(COUNTER_NAMES, chain.tried.tolist(), strict=True)),
            accepted=dict(zip(COUNTER_NAMES, chain.accepted.tolist(), strict=True)),
            keep_count=len(chain.kept) // 2,
            event_bin=chain.event_bin,
            kept=chain.kept[: chain.matrices_kept],
        )

    def put_into(self, chain: Chain) -> None:
        chain.place(self.matrix, self.value)
        if self.momentum is not None:
            chain.momentum[:], chain.memory[:] = self.momentum, self.memory
        chain.set_bins(self.edges, self.log_weight, self.log_factor, self.closed)
        chain.set_steps(self.log_step, self.step_rate)
        chain.keep(self.keep_count, self.event_bin)
        chain.kept[: len(self.kept)] = self.kept
        chain.visits[:], chain.tally[:] = self.visits, self.tally
        chain.tried[:] = [self.tried.get(name, 0) for name in COUNTER_NAMES]
        chain.accepted[:] = [self.accepted.get(name, 0) for name in COUNTER_NAMES]
