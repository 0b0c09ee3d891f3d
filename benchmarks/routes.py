"""Measured matrices that can lose stability in several ways, by the default call.

Exits with 1 if a converged value is wrong, or if a given matrix does not converge.
"""

import argparse
import math
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from common import print_table

# isort: split
from measured_matrices import MEASURED

import rarematrix
from rarematrix._cores import granted

WRONG = 4.0
"""Standard errors, the reference's included."""


def run(as_function: bool, index: int, seed: int) -> tuple[list[str], bool]:
    case, start = MEASURED[index], time.process_time()
    ensemble = case.function() if as_function else case.ensemble()
    result = rarematrix.probability(ensemble, len(case.mean), above=0, seed=seed)
    deviation = (result.ln_p - case.ln_p) / math.hypot(result.ln_p_error, case.error)
    row = [
        str(index + 1), str(seed), f"{case.ln_p:.2f}",
        f"{result.ln_p:.2f} ± {result.ln_p_error:.2f}", f"{deviation:+.1f}",
        f"{time.process_time() - start:.0f} s", result.reason or result.note or "fast",
        result.confirmed_by or "none",
    ]  # fmt: skip
    return row, abs(deviation) <= WRONG if result.converged else as_function


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1, help="seeds 0, 1, ... (default 1)")
    parser.add_argument("--functions", action="store_true", help="write each as a function")
    options = parser.parse_args()
    jobs = [(index, seed) for index in range(len(MEASURED)) for seed in range(options.seeds)]
    with ProcessPoolExecutor(granted()) as pool:
        rows, passed = zip(
            *pool.map(partial(run, options.functions), *zip(*jobs, strict=True)), strict=True
        )
    print_table(
        ["Case", "Seed", "Reference", "ln P", "Deviation", "Time", "By", "Confirmed by"], rows
    )
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
