"""Which end of a statistic's range is meant."""

from enum import IntEnum


class Tail(IntEnum):
    """As a number it is the direction in which the tail lies, and that is how files hold it."""

    LOWER = -1
    UPPER = 1

    def __neg__(self) -> "Tail":
        return Tail(-self.value)

    @property
    def end(self) -> int:
        """The index of this tail's end in an ascending sequence."""
        return 0 if self is Tail.LOWER else -1

    @property
    def inward(self) -> "slice[None, None, int]":
        """Orders an ascending sequence from this tail's end to the other, and back."""
        return slice(None, None, -self.value)
