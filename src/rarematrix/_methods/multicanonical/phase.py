"""One stage of a walk."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.moves import Moves
from rarematrix._methods.base import Progress

if TYPE_CHECKING:
    from rarematrix._methods.multicanonical.walk import Walk


class Phase(Protocol):
    """A dataclass that prepares the chain for some cycles, and absorbs what they gave.

    Its name and its fields, and those of `Moves`, are part of the stored format.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def prepare(self, walk: Walk) -> tuple[Moves, int]:
        """Set the chain's bins, and return the moves of a cycle and the number of cycles."""

    def absorb(self, walk: Walk, trace: Floats) -> bool:
        """Take in the statistic after each of those cycles. True once the phase is complete."""

    def progress(self, walk: Walk) -> tuple[Progress, float]:
        """How far it is, and a forecast of the cycles that the whole run has yet to make."""


class GaveUp(Exception):
    """The run cannot reach an estimate. The message is the reason that its result gives."""
