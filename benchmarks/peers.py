"""The general kernel against two subset simulations, by time to a true error of 0.1 in ln P.

A peer's time is that of a run, scaled by its mean square error over many seeds, at the best of
several settings. Choosing the best from noisy figures favours the peers. Needs the extra `peers`.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from clock import ERROR
from common import GENERAL_CASES, Case, print_table

# isort: split
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
SIZE = 20


@dataclass(frozen=True)
class Margin:
    """A case as the peers need it: the event is that a function of standard normals is positive."""

    case: Case
    dimension: int
    values: Callable[[Floats], Floats]
    """Takes many points at once, which spares the peers the cost of Python's calls."""


def goe_margin(normals: Floats) -> Floats:
    matrices = np.zeros((len(normals), SIZE, SIZE))
    rows, columns = np.tril_indices(SIZE)
    matrices[:, rows, columns] = normals * np.where(rows == columns, 1, math.sqrt(0.5))
    return np.linalg.eigvalsh(matrices)[:, -1] - 11


def may_margin(normals: Floats) -> Floats:
    matrices = np.full((len(normals), SIZE, SIZE), -1.0)
    matrices[:, ~np.eye(SIZE, dtype=bool)] = 0.6 * normals
    return -np.linalg.eigvals(matrices).real.max(axis=1)


MARGINS = (
    Margin(GENERAL_CASES[0], SIZE * (SIZE + 1) // 2, goe_margin),
    Margin(GENERAL_CASES[1], SIZE * (SIZE - 1), may_margin),
)


def adaptive_subset(margin: Margin, seed: int, count: int, kept: float, steps: int) -> float:
    """Keep the best share, copy it back to full size, and move it by Crank-Nicolson steps whose
    length is steered to an acceptance of 0.3.
    """
    rng, ln_p, step = np.random.default_rng(seed), 0.0, 0.6
    points = rng.standard_normal((count, margin.dimension))
    values = margin.values(points)
    while (level := np.sort(values)[-round(kept * count) - 1]) < 0:
        best = np.flatnonzero(values > level)
        ln_p += math.log(len(best) / count)
        copies = np.resize(rng.permutation(best), count)
        points, values = points[copies], values[copies]
        for _ in range(steps):
            tried = math.sqrt(1 - step**2) * points + step * rng.standard_normal(points.shape)
            found = margin.values(tried)
            moved = found > level
            points[moved], values[moved] = tried[moved], found[moved]
            step = min(1, step * math.exp((moved.mean() - 0.3) / 2))
    return ln_p + math.log(np.mean(values > 0))


def with_openturns(margin: Margin, seed: int, count: int, kept: float, width: float) -> float:
    import openturns as ot

    ot.TBB.Disable()
    ot.RandomGenerator.SetSeed(seed)
    function = ot.PythonFunction(
        margin.dimension, 1, func_sample=lambda points: margin.values(np.array(points))[:, None]
    )
    output = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(margin.dimension)))
    algorithm = ot.SubsetSampling(ot.ThresholdEvent(output, ot.Greater(), 0), width, kept)
    algorithm.setMaximumOuterSampling(10)
    algorithm.setBlockSize(count // 10)
    algorithm.setMinimumProbability(1e-300)
    algorithm.run()
    return math.log(algorithm.getResult().getProbabilityEstimate())


def ours(margin: Margin, seed: int) -> float:
    return margin.case.run(seed=seed, error=2 * ERROR, matrices=0).ln_p


SOLVERS = {
    "rarematrix": [partial(ours)],
    "subset": [
        partial(adaptive_subset, count=count, kept=kept, steps=steps)
        for count, kept, steps in ((300, 0.3, 6), (150, 0.3, 15), (150, 0.5, 8))
    ],
    "openturns": [
        partial(with_openturns, count=2000, kept=kept, width=width)
        for kept, width in ((0.1, 1.0), (0.3, 1.0), (0.3, 0.5))
    ],
}


def rows(chosen: list[str], seeds: int) -> Iterator[list[str]]:
    for margin in MARGINS:
        reference, uncertainty = margin.case.reference()
        for name in chosen:
            for solve in SOLVERS[name]:
                start = time.process_time()
                values = np.array([solve(margin, seed) for seed in range(seeds)])
                seconds = (time.process_time() - start) / seeds
                # Without a precise reference a bias goes unseen, and only the scatter counts.
                square = (
                    np.mean((values - reference) ** 2) if uncertainty == 0 else values.var(ddof=1)
                )
                setting = ", ".join(f"{key} {value}" for key, value in solve.keywords.items())
                yield [
                    str(margin.case), name, setting,
                    f"{values.mean():.2f}", f"{math.sqrt(square):.2f}", f"{seconds:.2g} s",
                    f"{seconds * square / ERROR**2:.0f} s",
                ]  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", help=f"of {', '.join(SOLVERS)} (all)")
    parser.add_argument("--seeds", type=int, default=12, help="for each setting (default 12)")
    options = parser.parse_args()
    if unknown := set(options.solvers) - set(SOLVERS):
        parser.error(f"no solver {min(unknown)!r}; choose from {', '.join(SOLVERS)}")
    header = ["Case", "Solver", "Setting", "Mean", "Error", "One run", f"To {ERROR}"]
    print_table(header, rows(options.solvers or list(SOLVERS), options.seeds))


if __name__ == "__main__":
    main()
