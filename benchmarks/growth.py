"""Method growth: its speed, its memory, its error bars, and graphs that could fool it.

Exits with 1 if a target is missed, or if a run that says it has converged is wrong.
"""

import argparse
import math
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from clock import ERROR, dsyevr_seconds
from common import Case, print_table

# isort: split
import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "tests" / "growth"))
import growth_cases as counted


def grown(ensemble: str, size: int, gamma: float | None = None) -> Case:
    return Case(ensemble, size, gamma, options={"method": "growth"}, note="by growth")


@dataclass(frozen=True)
class Graph(Case):
    """An event of `GRAPH_EVENTS` for a random graph, or for random signs if p is None."""

    p: float | None = None

    def __str__(self) -> str:
        return f"{self.ensemble}, N = {self.size}" + f", p = {self.p}" * bool(self.p)

    def run(self, **options: Any) -> Any:
        ensemble = counted.graph(self.p) if self.p else {"diagonal": 0, "off_diagonal": [-1, 1]}
        return counted.grow(ensemble, self.size, **GRAPH_EVENTS[self.ensemble][0], **options)

    def reference(self) -> tuple[float, float]:
        return GRAPH_EVENTS[self.ensemble][1](self.p, self.size), 0.0


GRAPH_EVENTS: dict[str, tuple[dict[str, Any], Callable[[Any, int], float]]] = {
    "signs": ({"below": 1.5}, lambda _, size: counted.ln_one_switching_class(size)),
    "matchings": ({"below": 1.2}, lambda p, size: counted.ln_cliques(p, size, largest=2)),
    "Smith's forests": ({"below": 2}, counted.ln_smith_forests),
    "cliques": ({"statistic": "smallest", "above": -1.2}, counted.ln_cliques),
}
TARGETS = (
    (grown("goe", 40), 2e5),
    (grown("uniform", 30), 1.5e5),
    (grown("sparse-bernoulli", 30, 4), 1e4),
    (grown("sparse-bernoulli", 200, 4), 5e4),
)
MOST_MEGABYTES = 300
CALIBRATION = (
    grown("goe", 20),
    grown("uniform", 16),
    grown("sparse-fixed", 10, 5),
    grown("sparse-bernoulli", 10, 6),
    Graph("Smith's forests", 10, p=0.5),
)
GRAPHS = (
    *(Graph("signs", size) for size in (12, 18)),
    Graph("matchings", 30, p=0.1),
    *(Graph("Smith's forests", size, p=p) for size, p in ((20, 0.5), (50, 0.08))),
    *(Graph("cliques", n, p=p) for n, p in ((16, 0.5), (16, 0.55), (12, 0.7), (14, 0.6))),
)
HARD = tuple(Graph("cliques", size, p=0.55) for size in (20, 24))
WRONG = 4.0
"""Standard errors."""


@dataclass(frozen=True)
class Runs:
    """Of the seeds 0, 1, ... that converged. Without an exact value, their mean stands for it."""

    deviations: Any
    errors: Any
    seconds: float
    megabytes: float

    @property
    def ratio(self) -> float:
        return math.sqrt(np.mean(self.deviations**2) / np.mean(self.errors**2))


def repeat(case: Case, seeds: int) -> Runs:
    case.run(max_steps=1)  # imports
    start = time.process_time()
    results = [case.run(seed=seed, error=ERROR) for seed in range(seeds)]
    seconds = (time.process_time() - start) / seeds
    found = [(result.ln_p, result.ln_p_error) for result in results if result.converged]
    values, errors = np.reshape(found, (-1, 2)).T
    reference, uncertainty = case.reference()
    deviations = values - reference
    if not uncertainty < ERROR / 100:
        deviations = (values - values.mean()) * math.sqrt(len(values) / (len(values) - 1))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return Runs(deviations, errors, seconds, peak)


def speed(seeds: int, failed: list[Case]) -> Iterator[list[str]]:
    """A run that ends with a true error above `ERROR` is charged for the rest of the way."""
    for case, target in TARGETS:
        count = max(seeds // 5, 3) if case.size > 100 else seeds
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            runs = pool.submit(repeat, case, count).result()
        true_error, unit = math.sqrt(np.mean(runs.deviations**2)), dsyevr_seconds(case.size)
        calls = runs.seconds * max(true_error / ERROR, 1) ** 2 / unit
        if calls > target or runs.megabytes > MOST_MEGABYTES or len(runs.errors) < count:
            failed.append(case)
        yield [
            str(case), str(count), f"{runs.seconds:.2g} s", f"{true_error:.3f}",
            f"{unit * 1e6:.0f} µs", f"{calls:.1e}", f"{target:.1e}", f"{runs.megabytes:.0f} MB",
        ]  # fmt: skip


def honesty(cases: tuple[Case, ...], seeds: int, failed: list[Case]) -> Iterator[list[str]]:
    for case in cases:
        runs = repeat(case, seeds)
        count, worst = len(runs.errors), max(abs(runs.deviations / runs.errors), default=0)
        if worst > WRONG or (count < seeds and case not in HARD):
            failed.append(case)
        bias = f"{runs.deviations.mean():+.3f} ± {runs.deviations.std() / math.sqrt(count):.3f}"
        yield [
            str(case), f"{count} of {seeds}", f"{runs.seconds:.2g} s", f"{runs.errors.mean():.3f}",
            f"{runs.ratio:.2f}", bias if case.reference()[1] < ERROR / 100 else "", f"{worst:.1f}",
        ]  # fmt: skip


def main() -> int:
    parts = {"calibration": (CALIBRATION, 100), "graphs": (GRAPHS, 3), "hard": (HARD, 20)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"speed, {', '.join(parts)} (default all)")
    failed: list[Case] = []
    for part in parser.parse_args().parts or ["speed", *parts]:
        if part == "speed":
            header = ["Case", "Seeds", "Time", "True error", "dsyevr", "Calls", "Target", "Memory"]
            print_table(header, speed(12, failed))
        elif part in parts:
            header = ["Case", "Converged", "Time", "Error", "Scatter / error", "Bias", "Worst"]
            print_table(header, honesty(*parts[part], failed))
        else:
            parser.error(f"there is no part {part!r}")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
