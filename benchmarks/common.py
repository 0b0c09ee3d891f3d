"""What the benchmarks share: their cases, the reference values, and Markdown tables."""

import os

# Before NumPy starts: every time is that of one core.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import math
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import rarematrix
from rarematrix import exact

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from comparisons import reference_ln_p, reference_rows
from exact_cases import ON_THE_SPECTRUM, Exact


@dataclass(frozen=True)
class Case:
    """The event that all eigenvalues are negative, or that the largest is ``above`` a value."""

    ensemble: str | Callable[..., Any]
    size: int
    gamma: float | None = None
    above: float | None = None
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)
    note: str = ""

    def __str__(self) -> str:
        gamma = f", gamma = {self.gamma:g}" if self.gamma else ""
        above = "" if self.above is None else f", above {self.above:g}"
        name = getattr(self.ensemble, "__name__", self.ensemble)
        return f"{name}, N = {self.size}{gamma}{above}" + f", {self.note}" * bool(self.note)

    def run(self, **options: Any) -> rarematrix.Probability:
        return rarematrix.probability(
            self.ensemble,
            self.size,
            gamma=self.gamma,
            above=self.above,
            **{**self.options, **options},
        )

    def reference(self) -> tuple[float, float]:
        """ln P and its standard error from outside the sampler, or NaNs if none is known."""
        if self.ensemble == "goe":
            event = {"below": 0.0} if self.above is None else {"above": self.above}
            return exact.goe_ln_p(self.size, **event), 0.0
        for case in ON_THE_SPECTRUM:
            if (case.ensemble, case.size, case.options) == (self.ensemble, self.size, {}):
                return case.reference()
        if self.ensemble == "uniform":
            return exact.uniform_ln_p(self.size)
        key = (self.ensemble, str(self.size), f"{self.gamma or 0:g}")
        for row in reference_rows():
            if (row["ensemble"], row["size"], row["gamma"]) == key:
                return reference_ln_p(row)
        return math.nan, math.nan


def on_entries(size: int, above: float | None = None) -> Case:
    return Case("goe", size, above=above, options={"kernel": "entries"}, note="on entries")


class Largest:
    """The largest eigenvalue as a user would write it, with a count of its calls."""

    calls = 0

    def __call__(self, matrix: Any) -> float:
        self.calls += 1
        return float(np.linalg.eigvalsh(matrix)[-1])


GENERAL_CASES = (
    Case("goe", 20, above=11, options={"statistic": Largest()}, note="a Python function"),
    Case("may", 20, options={"sigma": 0.6}, note="sigma = 0.6"),
)


def food_web(size: int, rng: np.random.Generator) -> Any:
    """That of docs/ecosystem.md."""
    amounts = abs(rng.normal(0, 0.2, (size, size)))
    eats = np.triu(rng.choice([-1, 1], (size, size)), 1)
    return amounts * (eats - eats.T) - np.eye(size)


UPPER_TAILS = (
    Exact("ginibre, N = 30, above 10", -20.79756, "its Pfaffian", "ginibre", 30, {"above": 10}),
    Case("may", 50, above=0, options={"sigma": 0.09}, note="sigma = 0.09"),
    Case(food_web, 30, above=0),
)
"""Of matrices without symmetry, where the gradient helps most."""


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is known."""
    print("|", " | ".join(header), "|\n" + "|---" * len(header) + "|", flush=True)
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()
