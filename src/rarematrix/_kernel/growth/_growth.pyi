from typing import Any

from numpy.typing import NDArray

from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.growth.model import Setup

class Kernel:
    def __init__(self, setup: Setup, build: str) -> None: ...
    def grow(
        self,
        packed: bytes,
        matrices: Floats,
        reports: NDArray[Any],
        paths: Floats,
        blocks: int,
        key: int,
    ) -> None: ...
    def ln_room(self, row: int, lift: float, forms: Floats, out: Floats) -> None: ...
