"""What the benchmarks share: their cases, the reference values, and Markdown tables."""

import os

# Before NumPy starts: every time is that of one core.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import math
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import rarematrix
from rarematrix import exact

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from comparisons import reference_ln_p, reference_rows


@dataclass(frozen=True)
class Case:
    """The event that all eigenvalues are negative, or that the largest is ``above`` a value."""

    ensemble: str
    size: int
    gamma: float | None = None
    above: float | None = None

    def __str__(self) -> str:
        gamma = f", gamma = {self.gamma:g}" if self.gamma else ""
        above = f", above {self.above:g}" if self.above else ""
        return f"{self.ensemble}, N = {self.size}{gamma}{above}"

    def run(self, **options: Any) -> rarematrix.Probability:
        return rarematrix.probability(
            self.ensemble, self.size, gamma=self.gamma, above=self.above, **options
        )

    def reference(self) -> tuple[float, float]:
        """ln P and its standard error from outside the sampler, or NaNs if none is known."""
        if self.ensemble == "goe":
            event = {"below": 0.0} if self.above is None else {"above": self.above}
            return exact.goe_ln_p(self.size, **event), 0.0
        if self.ensemble == "uniform":
            return exact.uniform_ln_p(self.size)
        assert self.gamma
        key = (self.ensemble, str(self.size), f"{self.gamma:g}")
        for row in reference_rows():
            if (row["ensemble"], row["size"], row["gamma"]) == key:
                return reference_ln_p(row)
        return math.nan, math.nan


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is known."""
    print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|", flush=True)
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()
