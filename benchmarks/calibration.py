"""Are the error bars honest? Repeat each case over many seeds, and compare scatter with errors.

Exits with 1 if the mean ratio leaves 0.95 to 1.03, a row's ratio or its mean is off by more than
chance, a run deviates more than a normal law allows, or a run does not converge.
"""

import argparse
import math
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

from common import Case, on_entries, print_table

# isort: split
import growth
import numpy as np
from exact_cases import CLASSICAL, CORRELATED, FUNCTION, ON_THE_SPECTRUM, Exact
from scipy.stats import norm

from rarematrix import Ensemble, exact
from rarematrix._cores import granted

THIRD = replace(
    ON_THE_SPECTRUM[0],
    label="goe 10, largest:3 < 0, on entries",
    options={"statistic": "largest:3", "kernel": "entries"},
)
SMALLEST = Exact(
    "wishart-complex 3 x 3, smallest > 4, on entries", -12, "exp(-N x)",
    "wishart-complex", 3, {"statistic": "smallest", "above": 4, "kernel": "entries"},
)  # fmt: skip
STEERED = Exact(
    "gue 6, above 6, on entries", exact.gue_ln_p(6, above=6), "Andreief's determinant",
    "gue", 6, {"above": 6, "kernel": "entries"},
)  # fmt: skip
SYMMETRIC = Ensemble(norm(), norm(), mean=np.diag([-5.0, -10.5]), scale=np.diag([1, 2]))
TWO_ROUTES = Exact(
    "two routes, by annealing", np.logaddexp(*norm.logsf([5, 5.25])), "normal tails",
    SYMMETRIC, 2, {"above": 0, "method": "annealing"},
)  # fmt: skip
WIDENED = Exact(
    "goe 4, trace above 12, by annealing", norm.logsf(6), "a normal tail",
    "goe", 4, {"statistic": "trace", "above": 12, "method": "annealing"},
)  # fmt: skip
CASES = {
    "spectrum": (
        (Case("goe", 8), 600),
        (Case("goe", 20), 200),
        (Case("goe", 40), 50),
        (ON_THE_SPECTRUM[1], 200),
        (ON_THE_SPECTRUM[7], 200),
        (ON_THE_SPECTRUM[8], 100),
        *((CLASSICAL[row], 100) for row in (0, 2, 4, 7, 8)),
    ),
    "entries": (
        (on_entries(10), 200),
        (on_entries(16), 40),
        (on_entries(10, above=20), 100),
        (THIRD, 100),
        (Case("uniform", 10), 100),
        (Case("uniform", 16), 30),
        (Case("sparse-fixed", 40, 4), 50),
        (Case("sparse-bernoulli", 10, 6), 200),
    ),
    "general": ((CORRELATED[3], 50), (SMALLEST, 200), (STEERED, 60), (FUNCTION, 40)),
    "growth": tuple((each, 100) for each in growth.CALIBRATION),
    "annealing": ((TWO_ROUTES, 100), (WIDENED, 50)),
}
"""Each with its number of seeds: more where they are cheap."""
HONEST_MEAN = (0.95, 1.03)
HONEST = 1.25
"""The factor by which a row's ratio may be off at 100 seeds or more: three standard errors."""
BIASED = 3.0
"""Standard errors of the mean, the reference's included."""
FALSE_ALARM = 1e-3
"""The chance that normal deviations exceed the limit on the largest."""


@dataclass(frozen=True)
class Row:
    case: Case
    seeds: int
    reported: float
    scatter: float
    bias: float
    bias_error: float
    worst: float
    """The largest deviation of a run from the mean of all, in its own errors."""
    converged: bool

    @property
    def ratio(self) -> float:
        return self.scatter / self.reported

    @property
    def passed(self) -> bool:
        honest = abs(math.log(self.ratio)) <= math.log(HONEST) * max(1, 100 / self.seeds) ** 0.5
        return honest and abs(self.bias) <= BIASED * self.bias_error and self.converged

    def cells(self) -> list[object]:
        return [
            self.case, self.seeds, f"{self.case.reference()[0]:.2f}", f"{self.reported:.3f}",
            f"{self.scatter:.3f}", f"{self.ratio:.2f}", f"{self.bias:+.3f} ± {self.bias_error:.3f}",
            f"{self.worst:.1f}", "yes" if self.passed else "NO",
        ]  # fmt: skip


def estimate(case: Case, error: float, seed: int) -> tuple[float, float, bool]:
    result = case.run(error=error, seed=seed, progress=False)
    return result.ln_p, result.ln_p_error, result.converged


def measure(pool: Executor, case: Case, seeds: int, error: float) -> Row:
    found = pool.map(partial(estimate, case, error), range(seeds))
    values, errors, converged = np.array(list(found)).T
    scatter, (reference, uncertainty) = values.std(ddof=1), case.reference()
    return Row(
        case, seeds, math.sqrt(np.mean(errors**2)), scatter,
        values.mean() - reference, math.hypot(scatter / math.sqrt(seeds), uncertainty),
        np.max(abs(values - values.mean()) / errors), bool(converged.all()),
    )  # fmt: skip


def summarize(rows: list[Row]) -> bool:
    """Print what all rows say together, and return whether they pass."""
    mean = np.mean([row.ratio for row in rows])
    error = math.sqrt(sum(row.ratio**2 / (2 * (row.seeds - 1)) for row in rows)) / len(rows)
    runs, worst = sum(row.seeds for row in rows), max(row.worst for row in rows)
    allowed = norm.isf(FALSE_ALARM / (2 * runs))
    print(f"Mean ratio: {mean:.3f} ± {error:.3f} (to be {HONEST_MEAN[0]} to {HONEST_MEAN[1]})")
    print(f"Largest deviation in {runs} runs: {worst:.1f} errors (to be under {allowed:.1f})")
    together = HONEST_MEAN[0] <= mean <= HONEST_MEAN[1] and worst < allowed
    return bool(together) and all(row.passed for row in rows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(CASES)} (all)")
    parser.add_argument("--seeds", type=int, help="seeds 0, 1, ... (default 30 to 600, by case)")
    parser.add_argument("--error", type=float, default=0.1, help="of each run (default 0.1)")
    options = parser.parse_args()
    if options.seeds is not None and options.seeds < 2:
        parser.error("a scatter needs at least 2 seeds")
    if unknown := set(options.parts) - set(CASES):
        parser.error(f"no part {min(unknown)!r}; choose from {', '.join(CASES)}")
    header = [
        "Case", "Seeds", "ln P", "Reported error", "Scatter", "Ratio", "Mean - reference", "Worst",
        "Passes",
    ]  # fmt: skip
    rows: list[Row] = []

    def lines(pool: Executor) -> Iterator[list[object]]:
        for part in options.parts or CASES:
            for each, seeds in CASES[part]:
                rows.append(measure(pool, each, options.seeds or seeds, options.error))
                yield rows[-1].cells()

    with ProcessPoolExecutor(granted()) as pool:
        print_table(header, lines(pool))
    return int(not summarize(rows))


if __name__ == "__main__":
    sys.exit(main())
