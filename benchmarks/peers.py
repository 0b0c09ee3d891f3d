"""The general kernel against two subset simulations, by time to a true error of 0.1 in ln P.

A peer's time is that of a run, scaled by its mean square error over many seeds, at the best of
its settings. Choosing the best from noisy figures favours the peers. Ours is that of whole runs,
whose errors benchmarks/calibration.py checks. OpenTURNS needs the extra `peers`.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from clock import ERROR, time_to_error
from common import GENERAL_CASES, UPPER_TAILS, Case, print_table

# isort: split
import numpy as np
from exact_cases import Exact
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Margin:
    """A case as the peers need it: the event is that a function of standard normals is positive."""

    case: Case | Exact
    dimension: int
    values: Callable[[Floats], Floats]
    """Takes many points at once, which spares the peers the cost of Python's calls."""


def goe_margin(normals: Floats) -> Floats:
    matrices = np.zeros((len(normals), 20, 20))
    rows, columns = np.tril_indices(20)
    matrices[:, rows, columns] = normals * np.where(rows == columns, 1, math.sqrt(0.5))
    return np.linalg.eigvalsh(matrices)[:, -1] - 11


def rightmost(matrices: Floats) -> Floats:
    return np.linalg.eigvals(matrices).real.max(axis=1)


def community(size: int, interactions: Floats) -> Floats:
    matrices = np.full((len(interactions), size, size), -1.0)
    matrices[:, ~np.eye(size, dtype=bool)] = interactions
    return matrices


def food_web_margin(normals: Floats) -> Floats:
    """The amounts come first, and then a normal for each pair, whose sign says who eats whom."""
    eats = np.zeros((len(normals), 30, 30))
    eats[:, *np.triu_indices(30, 1)] = np.sign(normals[:, 30 * 29 :])
    return rightmost(
        community(30, 0.2 * abs(normals[:, : 30 * 29])) * (eats - eats.mT + np.eye(30))
    )


MARGINS = {
    "goe": Margin(GENERAL_CASES[0], 20 * 21 // 2, goe_margin),
    "may-stable": Margin(GENERAL_CASES[1], 20 * 19, lambda z: -rightmost(community(20, 0.6 * z))),
    "ginibre": Margin(UPPER_TAILS[0], 30 * 30, lambda z: rightmost(z.reshape(-1, 30, 30)) - 10),
    "may-unstable": Margin(UPPER_TAILS[1], 50 * 49, lambda z: rightmost(community(50, 0.09 * z))),
    "food-web": Margin(UPPER_TAILS[2], 3 * 30 * 29 // 2, food_web_margin),
}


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


PEERS = {
    "subset": [
        partial(adaptive_subset, count=count, kept=kept, steps=steps)
        for count, kept, steps in ((150, 0.5, 8), (300, 0.3, 6), (150, 0.3, 15))
    ],
    "openturns": [
        partial(with_openturns, count=2000, kept=kept, width=width)
        for kept, width in ((0.3, 0.5), (0.1, 1.0), (0.3, 1.0))
    ],
}


def rows(margin: Margin, options: argparse.Namespace) -> Iterator[list[str]]:
    if options.runs:
        seconds = time_to_error(margin.case, options.runs).seconds
        yield [str(margin.case), "rarematrix", "", "", "", "", f"{seconds:.3g} s"]
    reference, uncertainty = margin.case.reference()
    for name in options.peers:
        for solve in PEERS[name][: options.settings]:
            start = time.process_time()
            values = np.array([solve(margin, seed) for seed in range(options.seeds)])
            seconds = (time.process_time() - start) / options.seeds
            # Without a precise reference a bias goes unseen, and only the scatter counts.
            square = np.mean((values - reference) ** 2) if uncertainty == 0 else values.var(ddof=1)
            setting = ", ".join(f"{key} {value}" for key, value in solve.keywords.items())
            yield [
                str(margin.case), name, setting,
                f"{values.mean():.2f}", f"{math.sqrt(square):.2f}", f"{seconds:.2g} s",
                f"{seconds * square / ERROR**2:.0f} s",
            ]  # fmt: skip


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(MARGINS)} (all)")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=["subset"], help="(subset)")
    parser.add_argument("--settings", type=int, default=1, help="of each peer, up to 3 (default 1)")
    parser.add_argument("--seeds", type=int, default=10, help="for each setting (default 10)")
    parser.add_argument("--runs", type=int, default=1, help="of ours (default 1)")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(MARGINS):
        parser.error(f"no case {min(unknown)!r}; choose from {', '.join(MARGINS)}")
    header = ["Case", "Solver", "Setting", "Mean", "Error", "One run", f"To {ERROR}"]
    chosen = options.cases or MARGINS
    print_table(header, (row for name in chosen for row in rows(MARGINS[name], options)))


if __name__ == "__main__":
    main()
