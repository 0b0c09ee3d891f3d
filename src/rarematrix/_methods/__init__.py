"""The methods, each a `Run` behind one interface, and the driver that serves any of them.

This file imports no NumPy.
"""

from __future__ import annotations

from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rarematrix._methods.base import Estimate, Run

METHODS = {
    "fast": "multicanonical.fast:Fast",
    "paper": "multicanonical.paper:Paper",
    "simple": "multicanonical.simple:Simple",
    "growth": "growth.run:Growth",
}
"""The class of each method."""

ESTIMATES = {
    "histograms": "multicanonical.histogram:Histogram",
    "populations": "growth.estimate:Populations",
}
"""The class of each kind of estimate, by the key under which a saved result holds them."""

KERNELS = ("spectrum", "entries")
"""What a chain can walk on."""

PROPOSALS = ("independent", "random-walk")
"""The paper's two ways of proposing an entry."""


def method(name: str) -> type[Run]:
    found: type[Run] = resolve_name(f"{__name__}.{METHODS[name]}")
    return found


def estimate(key: str) -> type[Estimate]:
    found: type[Estimate] = resolve_name(f"{__name__}.{ESTIMATES[key]}")
    return found
