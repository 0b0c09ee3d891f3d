"""Are the error bars honest? Repeat each case over many seeds, and compare scatter with errors.

Exits with 1 if a ratio leaves 0.8 to 1.25, a mean is biased, or a run does not converge.
"""

import argparse
import math
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial

from common import Case, print_table

# isort: split
import numpy as np

CASES = (
    Case("goe", 10),
    Case("goe", 20),
    Case("uniform", 10),
    Case("uniform", 16),
    Case("sparse-fixed", 40, 4),
    Case("sparse-bernoulli", 10, 6),
    Case("goe", 10, above=20),
)
HONEST = (0.8, 1.25)
"""With 100 seeds the ratio itself has a standard error of 0.07."""
BIASED = 3.0
"""Standard errors of the mean, the reference's included."""


def estimate(case: Case, error: float, seed: int) -> tuple[float, float, bool]:
    result = case.run(error=error, seed=seed)
    return result.ln_p, result.ln_p_error, result.converged


def rows(pool: Executor, seeds: int, error: float, failed: list[Case]) -> Iterator[list[str]]:
    for case in CASES:
        found = pool.map(partial(estimate, case, error), range(seeds))
        values, errors, converged = np.array(list(found)).T
        scatter, reported = values.std(ddof=1), math.sqrt(np.mean(errors**2))
        reference, uncertainty = case.reference()
        bias = values.mean() - reference
        bias_error = math.hypot(scatter / math.sqrt(seeds), uncertainty)
        honest = HONEST[0] <= scatter / reported <= HONEST[1]
        passed = honest and abs(bias) <= BIASED * bias_error and converged.all()
        if not passed:
            failed.append(case)
        yield [
            str(case), f"{reference:.2f}", f"{reported:.3f}", f"{scatter:.3f}",
            f"{scatter / reported:.2f}", f"{bias:+.3f} ± {bias_error:.3f}",
            "yes" if passed else "NO",
        ]  # fmt: skip


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100, help="seeds 0, 1, ... (default 100)")
    parser.add_argument("--error", type=float, default=0.1, help="of each run (default 0.1)")
    options = parser.parse_args()
    if options.seeds < 2:
        parser.error("a scatter needs at least 2 seeds")
    header = ["Case", "ln P", "Reported error", "Scatter", "Ratio", "Mean - reference", "Passes"]
    failed: list[Case] = []
    with ProcessPoolExecutor() as pool:
        print_table(header, rows(pool, options.seeds, options.error, failed))
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
