"""Every case of tests/exact_cases.py at the default settings, with the time that it takes.

Exits with 1 if one has not converged, or lies over 4 standard errors from its exact value.
"""

import sys
import time
from collections.abc import Iterator

from common import print_table

# isort: split
from comparisons import LIMIT
from exact_cases import CLASSICAL, CORRELATED, GENERAL, ON_ROWS, ON_THE_SPECTRUM, Exact


def rows(failed: list[Exact]) -> Iterator[list[str]]:
    for case in (*ON_THE_SPECTRUM, *CLASSICAL, *CORRELATED, *ON_ROWS, *GENERAL):
        start = time.process_time()
        result = case.run()
        seconds = time.process_time() - start
        if not (result.converged and abs(result.ln_p - case.ln_p) <= LIMIT * result.ln_p_error):
            failed.append(case)
        found = (
            f"{result.ln_p:.2f} ± {result.ln_p_error:.2f}" if result.converged else result.reason
        )
        yield [str(case), found, f"{case.ln_p:.2f}", case.source, f"{seconds:.1f} s"]


if __name__ == "__main__":
    failures: list[Exact] = []
    print_table(["Case", "ln P", "Exact", "From", "Time"], rows(failures))
    sys.exit(bool(failures))
