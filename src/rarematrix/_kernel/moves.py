"""The one list of the moves. The compiled chain finds each move's counters here, by its name."""

from dataclasses import dataclass, fields


@dataclass(frozen=True)
class MoveCounts:
    """How many moves of each kind make a cycle.

    A chain's counters are in this order. Old checkpoints store them so: a new move goes last.
    """

    rows: int = 0
    """Visits to a row, each of ``row_steps`` steps."""
    wall: int = 0
    """Sweeps of all entries under a wall."""
    spike: int = 0
    """Steps of the largest eigenvalue alone."""
    affine: int = 0
    """Steps A -> cA + tI."""
    congruence: int = 0
    """Rows that are relaxed while the largest eigenvalue stays put."""
    warp: int = 0
    """Steps of all continuous entries along a flow."""
    recompute: int = 0
    """Steps of one entry with a full solve, as in the paper."""
    redraw: int = 0
    """Proposals of a whole new matrix."""
    screen: int = 0
    """New matrices that are only tested against one edge. They replace all other moves."""
    ridge: int = 0
    """Affine steps whose stretch is drawn to suit the shift."""
    pcn: int = 0
    """Preconditioned Crank-Nicolson steps."""
    leap: int = 0
    """Long steps of one entry or of all."""
    sweep: int = 0
    """Sweeps of a spectrum, which move each eigenvalue between its neighbours."""
    tweak: int = 0
    """Steps of one eigenvalue of a spectrum, on which the statistic is likely to depend."""
    jump: int = 0
    """Steps of one eigenvalue of a spectrum past others."""
    mobius: int = 0
    """Moebius maps of a whole spectrum."""
    part: int = 0
    """Steps of one part of a spectrum against the rest."""
    eigen: int = 0
    """Steps of one eigenvalue of a matrix, along its eigenvector."""
    hamilton: int = 0
    """Hamiltonian steps."""


MOVE_NAMES = tuple(each.name for each in fields(MoveCounts))

FINEST_WALK = len(MOVE_NAMES)
"""After the moves' counters comes one for the shortest random walk steps of single entries."""


@dataclass(frozen=True)
class Moves(MoveCounts):
    """The moves of a cycle, and the settings of their proposals."""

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
