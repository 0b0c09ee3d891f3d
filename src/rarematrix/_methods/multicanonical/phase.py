"""One stage of a walk, and what it reports."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

from rarematrix._kernel import Chain
from rarematrix._kernel.arrays import Counts, Floats
from rarematrix._kernel.moves import Moves
from rarematrix._methods.base import Progress
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem


@dataclass(frozen=True, kw_only=True)
class Status:
    """What a phase tells the watchdog after a block of cycles."""

    depth: float
    """-ln of the smallest probability that it has reached."""
    error: float = math.inf
    effort: float = 0.0
    """Its work on its present task, over the work that such a task usually takes."""

    # From the pilot, which descends into a tail edge by edge.
    is_descending: bool = False
    has_new_edge: bool = False
    final_depth: float = 0.0
    """A forecast of the depth at the threshold."""
    last_edge: float = math.nan

    # From the later phases, which travel through fixed bins.
    visits: Counts | None = None
    """To each bin, in this block."""
    round_trips: int = 0


class Phase(Protocol):
    """A dataclass that prepares the chain for a block of cycles, and absorbs what they gave.

    A checkpoint holds its name and its fields.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]
    name: ClassVar[str]

    def prepare(self, chain: Chain, problem: Problem) -> tuple[Moves, int]:
        """Set the chain's bins, and return the moves of a cycle and the number of cycles."""

    def absorb(self, chain: Chain, problem: Problem, trace: Floats) -> Status:
        """Take in the statistic after each of those cycles."""

    def progress(self, problem: Problem, settings: Settings) -> tuple[Progress, float]:
        """How far it is, and a forecast of the cycles that the whole run has yet to make."""
