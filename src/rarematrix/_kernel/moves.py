"""The moves that make a cycle."""

from dataclasses import dataclass

MOVE_NAMES = (
    "rows", "wall", "spike", "affine", "congruence", "warp", "recompute", "redraw", "screen",
    "ridge", "pcn", "leap", "sweep", "tweak", "jump", "mobius", "part", "eigen", "hamilton",
)  # fmt: skip
"""In the order of a chain's counters, which are stored: a new move goes last."""

FINEST_WALK = len(MOVE_NAMES)
"""The last counter is that of the shortest random walk steps."""


@dataclass(frozen=True)
class Moves:
    """How many moves of each kind make a cycle, and how entries are proposed."""

    rows: int = 0
    wall: int = 0
    spike: int = 0
    affine: int = 0
    congruence: int = 0
    warp: int = 0
    recompute: int = 0
    redraw: int = 0
    screen: int = 0
    ridge: int = 0
    pcn: int = 0
    leap: int = 0
    sweep: int = 0
    tweak: int = 0
    jump: int = 0
    mobius: int = 0
    part: int = 0
    eigen: int = 0
    hamilton: int = 0
    row_steps: int = 1
    """Entry steps in each visit to a row."""
    independent_share: float = 0.5
    """Share of entry proposals drawn from the law itself; the rest are random walk steps."""
    longest_step: float = 2.0
    """The longest random walk step, in units of a draw from the law."""
    rungs: int = 2
    """Number of step lengths, each a quarter of the one before."""
    scale_share: float = 0.7
    """Share of affine tries that stretch; the rest shift."""
    mirror_share: float = 0.8
    """Share of a spectrum's sweeps that reflect each eigenvalue between its neighbours."""
    diagonal_chance: float = 1.0
    """For a screen, the chance that a new diagonal lies below the edge, or 1 if it is unknown."""
    jacobian: float = 1.0
    """The power of every Jacobian and Hastings factor. Only negative controls change it."""

    @property
    def counts(self) -> list[int]:
        return [getattr(self, name) for name in MOVE_NAMES]
