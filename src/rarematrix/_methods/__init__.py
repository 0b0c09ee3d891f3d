"""The methods, each a `Run` behind one interface, and the driver that serves any of them.

This file is the table of their names, which the settings need. `registry` has their classes.
"""

from typing import NamedTuple


class Method(NamedTuple):
    """What is known of a method before it is given a problem."""

    kernels: tuple[str, ...] = ("entries",)
    """Those that it runs on, in order of preference."""
    quicker: tuple[str, ...] = ()
    """The methods that a long run on the entries suggests, where they serve."""


METHODS = {
    "fast": Method(("spectrum", "entries"), quicker=("growth",)),
    "paper": Method(quicker=("growth", "fast")),
    "simple": Method(("entries", "spectrum"), quicker=("growth", "fast")),
    "growth": Method(),
    "annealing": Method(),
}

KERNELS = ("spectrum", "entries")
"""What a chain can walk on."""

PROPOSALS = ("independent", "random-walk")
"""The paper's two ways of proposing an entry."""
