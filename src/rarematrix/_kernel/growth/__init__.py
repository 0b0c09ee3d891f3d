"""The compiled part of growth: one stage of work on some matrices under a wall."""

import numpy as np

from rarematrix._kernel import BUILD
from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.growth._growth import Kernel
from rarematrix._kernel.growth.model import BLOCK, REPORT, Reports, Setup, Stage, triangle


class Grower:
    def __init__(self, setup: Setup, build: str = BUILD) -> None:
        self.setup = setup
        self._kernel = Kernel(setup, build)

    def grow(self, stage: Stage, matrices: Floats, key: int) -> tuple[Reports, Floats]:
        """Work on lower triangles in place. Returns their reports, and ln of their weights after
        each new row. Block b of the matrices uses the random stream ``key + b``.
        """
        blocks, rest = divmod(len(matrices), BLOCK)
        fits = matrices.shape[1] == triangle(self.setup.size)
        if rest or not fits or not 0 <= stage.start <= stage.end <= self.setup.size:
            raise ValueError("the matrices do not fit the stage")
        reports = np.empty(len(matrices), REPORT)
        paths = np.empty((len(matrices), stage.end - stage.start))
        self._kernel.grow(stage.packed(), matrices, reports, paths, blocks, key)
        return reports, paths

    def ln_room(self, row: int, lift: float, forms: Floats) -> Floats:
        """ln F(s + lift - q) for the corner of a row, at each q."""
        padded = np.append(forms, np.zeros(-len(forms) % BLOCK))
        self._kernel.ln_room(range(self.setup.size)[row], lift, padded, padded)
        return padded[: len(forms)]
