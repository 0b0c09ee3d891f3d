"""The compiled Metropolis-Hastings chain. It knows nothing of files or of the paper."""

import os
from importlib import import_module
from typing import TYPE_CHECKING

from rarematrix._inputs import choice
from rarematrix._kernel import _baseline

BUILDS = ("baseline", "avx2", "avx512")[: 1 + _baseline.probe_cpu()]
"""The builds that this processor can run, the fastest last."""

_CHOSEN = os.environ.get("RAREMATRIX_KERNEL")
BUILD = choice("RAREMATRIX_KERNEL", _CHOSEN or BUILDS[-1], BUILDS)


def build_to_resume(earlier: str) -> str:
    """A run keeps its build where it can, and so ends as if it had never stopped."""
    return earlier if earlier in BUILDS and not _CHOSEN else BUILD


def chain_of(build: str) -> "type[Chain]":
    found: type[Chain] = import_module(f"{__name__}._{build}").Chain
    return found


if TYPE_CHECKING:
    from rarematrix._kernel._baseline import Chain
else:
    Chain = chain_of(BUILD)

__all__ = ["BUILD", "BUILDS", "Chain", "build_to_resume", "chain_of"]
