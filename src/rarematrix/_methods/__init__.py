"""The methods, each a `Run` behind one interface, and the driver that serves any of them.

This file is their plain table, and imports nothing that a Snakefile cannot afford.
"""

from typing import NamedTuple


class Method(NamedTuple):
    kernels: tuple[str, ...] = ("entries",)
    """Those that it runs on, in order of preference."""
    options: tuple[str, ...] = ()
    """The settings that only this method takes."""
    quicker: tuple[str, ...] = ()
    """The methods that a long run on the entries suggests, where they serve."""


METHODS = {
    "fast": Method(("spectrum", "entries"), quicker=("growth",)),
    "paper": Method(options=("range", "bins", "proposal"), quicker=("growth", "fast")),
    "simple": Method(("entries", "spectrum"), quicker=("growth", "fast")),
    "growth": Method(),
    "annealing": Method(),
}

KERNELS = ("spectrum", "entries")
"""What a chain can walk on."""

PROPOSALS = ("independent", "random-walk")
"""The paper's two ways of proposing an entry."""
