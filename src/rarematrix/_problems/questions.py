"""The two questions about a statistic: the probability of an event, and its density's tails."""

from dataclasses import dataclass
from typing import Any

from rarematrix import _inputs
from rarematrix._inputs import InputError
from rarematrix._tail import Tail

TAILS = {"both": tuple(Tail), "lower": (Tail.LOWER,), "upper": (Tail.UPPER,)}


def strict_cut(threshold: float, side: Tail, tie: float) -> float:
    """An edge just beyond the threshold, so that values on the threshold are not in the event."""
    return threshold + side * max(tie, 1e-14 * abs(threshold), 1e-300)


@dataclass(frozen=True)
class Event:
    """The statistic lies strictly beyond the threshold, in this tail."""

    side: Tail
    threshold: float

    @classmethod
    def checked(cls, below: object, above: object) -> "Event":
        if below is not None and above is not None:
            raise InputError("give either below or above, not both")
        if above is not None:
            return cls(Tail.UPPER, _inputs.number("above", above) + 0.0)
        return cls(Tail.LOWER, _inputs.number("below", 0 if below is None else below) + 0.0)

    @property
    def key(self) -> str:
        return "below" if self.side is Tail.LOWER else "above"

    @property
    def sides(self) -> tuple[Tail, ...]:
        return (self.side,)

    def as_given(self) -> dict[str, Any]:
        return {"below": None, "above": None, self.key: self.threshold}


@dataclass(frozen=True)
class Tails:
    """The density, with these tails followed down to the probability ``depth``."""

    depth: float
    tail: str

    @classmethod
    def checked(cls, depth: object, tail: object) -> "Tails":
        return cls(_inputs.depth(depth), _inputs.choice("tail", tail, TAILS))

    @property
    def sides(self) -> tuple[Tail, ...]:
        return TAILS[self.tail]

    def as_given(self) -> dict[str, Any]:
        return {"depth": self.depth, "tail": self.tail}
