"""The compiled Metropolis-Hastings chain. It knows nothing of files or of the paper."""

import os
from typing import TYPE_CHECKING

from rarematrix._inputs import choice
from rarematrix._kernel import _baseline

BUILDS = ("baseline", "avx2") if _baseline.probe_cpu() else ("baseline",)
"""The builds that this processor can run, the fastest last."""

BUILD = choice("RAREMATRIX_KERNEL", os.environ.get("RAREMATRIX_KERNEL") or BUILDS[-1], BUILDS)

if TYPE_CHECKING or BUILD == "baseline":
    from rarematrix._kernel._baseline import Chain
else:
    from rarematrix._kernel._avx2 import Chain

__all__ = ["BUILD", "BUILDS", "Chain"]
