"""What one chain is asked to do, in the kernel's terms."""

from dataclasses import dataclass

from rarematrix._kernel.model import Model, Moves


@dataclass(frozen=True)
class Plan:
    model: Model
    method: str
    sides: tuple[int, ...]
    """The tails to enter: -1 for the lower, +1 for the upper."""
    threshold: float | None
    """The event lies beyond this edge, on the only side. None for a density."""
    depth: float
    """For a density, -ln of the probability down to which it is followed."""
    error: float
    max_steps: int
    bounds: tuple[float, float]
    resolution: float
    moves: Moves
    """The cycle of the fast method, and of every method's pilot."""
    matrices: int = 0
    proposal: str = "independent"
    span: tuple[float, float] | None = None
    """The paper's [lambda_min, lambda_max], if given."""
    bins: int | None = None


class GaveUp(Exception):
    """The run cannot reach an estimate. The message is the reason that its result gives."""
