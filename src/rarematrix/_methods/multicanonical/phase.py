"""One stage of a walk."""

from typing import Any, ClassVar, Protocol

from rarematrix._kernel import Chain
from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.moves import Moves
from rarematrix._methods.base import Progress
from rarematrix._methods.multicanonical.patience import Patience
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem


class Phase(Protocol):
    """A dataclass that prepares the chain for a block of cycles, and absorbs what they gave.

    A checkpoint holds its name and its fields.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]
    name: ClassVar[str]

    def prepare(self, chain: Chain, problem: Problem) -> tuple[Moves, int]:
        """Set the chain's bins, and return the moves of a cycle and the number of cycles."""

    def absorb(self, chain: Chain, problem: Problem, trace: Floats, patience: Patience) -> None:
        """Take in the statistic after each of those cycles, and tell `patience` of any progress."""

    def progress(self, problem: Problem, settings: Settings) -> tuple[Progress, float]:
        """How far it is, and a forecast of the cycles that the whole run has yet to make."""
