"""Are the error bars honest? Repeat each case over many seeds, and compare scatter with errors.

Exits with 1 if a ratio leaves 0.8 to 1.25, a mean is biased, or a run does not converge.
"""

import argparse
import math
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import replace
from functools import partial

from common import Case, on_entries, print_table

# isort: split
import growth
import numpy as np
from exact_cases import FUNCTION, ON_THE_SPECTRUM

from rarematrix._cores import granted

THIRD = {"statistic": "largest:3", "kernel": "entries"}
CASES = {
    "spectrum": (
        Case("goe", 20),
        Case("goe", 40),
        ON_THE_SPECTRUM[1],
        ON_THE_SPECTRUM[7],
        ON_THE_SPECTRUM[8],
    ),
    "entries": (
        on_entries(10),
        on_entries(16),
        on_entries(10, above=20),
        replace(ON_THE_SPECTRUM[0], label="goe 10, largest:3 < 0, on entries", options=THIRD),
        Case("uniform", 10),
        Case("uniform", 16),
        Case("sparse-fixed", 40, 4),
        Case("sparse-bernoulli", 10, 6),
    ),
    "general": (FUNCTION,),
    "growth": growth.CALIBRATION,
}
HONEST = (0.8, 1.25)
"""With 100 seeds the ratio itself has a standard error of 0.07."""
BIASED = 3.0
"""Standard errors of the mean, the reference's included."""


def estimate(case: Case, error: float, seed: int) -> tuple[float, float, bool]:
    result = case.run(error=error, seed=seed)
    return result.ln_p, result.ln_p_error, result.converged


def rows(
    pool: Executor, cases: list[Case], seeds: int, error: float, failed: list[Case]
) -> Iterator[list[str]]:
    for case in cases:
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
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(CASES)} (all)")
    parser.add_argument("--seeds", type=int, default=100, help="seeds 0, 1, ... (default 100)")
    parser.add_argument("--error", type=float, default=0.1, help="of each run (default 0.1)")
    options = parser.parse_args()
    if options.seeds < 2:
        parser.error("a scatter needs at least 2 seeds")
    if unknown := set(options.parts) - set(CASES):
        parser.error(f"no part {min(unknown)!r}; choose from {', '.join(CASES)}")
    cases = [case for part in options.parts or CASES for case in CASES[part]]
    header = ["Case", "ln P", "Reported error", "Scatter", "Ratio", "Mean - reference", "Passes"]
    failed: list[Case] = []
    with ProcessPoolExecutor(granted()) as pool:
        print_table(header, rows(pool, cases, options.seeds, options.error, failed))
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
