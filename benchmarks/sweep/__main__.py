"""Run random small problems, and count the right, the flagged and the wrong.

Flagged means that a run said it had not converged, was refused, or was stopped. Wrong means that a
converged run lies too far from the answer, or that one crashed. Exits with 1 if any is wrong, or
2% are flagged.
"""

import argparse
import json
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

import numpy as np

from .problems import FAMILIES, family
from .verdicts import describe, deviations, limit, solve, verdict

COMMAND = "python -m benchmarks.sweep"
VERDICTS = ("right", "flagged", "wrong")
MOST_FLAGGED = 0.02


def span(text):
    first, _, end = text.partition(":")
    return range(int(first), int(end or int(first) + 1))


def records(numbers, log, jobs, seconds):
    """Those in the log, and then the others as they finish."""
    logged = map(json.loads, log.read_text().splitlines() if log.exists() else [])
    known = {record["number"]: record for record in logged if record["number"] in numbers}
    yield from known.values()
    pool = ProcessPoolExecutor(jobs)
    try:
        pending = [pool.submit(solve, k, seconds) for k in sorted(numbers - known.keys())]
        for future in as_completed(pending):
            with log.open("a") as stream:
                print(json.dumps(future.result()), file=stream)
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def print_table(found, largest):
    print("\n| Family | Problems | Right | Flagged | Wrong | CPU time |\n" + "|---" * 6 + "|")
    for name in (*FAMILIES, "all"):
        if rows := [record for record in found if name in (record["family"], "all")]:
            counts = Counter(verdict(record, largest) for record in rows)
            seconds = f"{sum(record['seconds'] for record in rows):.0f} s"
            print(
                "|", name, "|", len(rows), *(f"| {counts[v]}" for v in VERDICTS), "|", seconds, "|"
            )
    print(f"\nThe limit is {largest:.1f} standard errors.")
    if z := [z for record in found for z in deviations(record) if 0 < abs(z) <= largest]:
        print(
            f"The {len(z)} inexact values within it deviate by {np.mean(z):+.2f} on average, "
            f"with a scatter of {np.std(z):.2f}, and by at most {np.abs(z).max():.1f}."
        )


def main():
    parser = argparse.ArgumentParser(COMMAND, description=__doc__)
    parser.add_argument("spans", nargs="*", type=span, metavar="K or FROM:TO", help="(0:1000)")
    parser.add_argument("--family", choices=FAMILIES, help="only these of the problems")
    parser.add_argument(
        "--log", type=Path, default=Path(os.devnull), help="to go on from, and fill"
    )
    parser.add_argument("--jobs", type=int, help="processes (one for each core)")
    parser.add_argument("--seconds", type=float, default=120, help="of CPU for a run (120)")
    parser.add_argument("--verbose", action="store_true", help="show the right ones too")
    options = parser.parse_args()
    numbers = {k for each in options.spans or [range(1000)] for k in each}
    numbers = {k for k in numbers if options.family in (None, family(k))}
    if not numbers:
        parser.error("no problem is selected")
    largest, found = limit(len(numbers)), []
    for record in records(numbers, options.log, options.jobs, options.seconds):
        found.append(record)
        if (word := verdict(record, largest)) != "right" or options.verbose:
            print(f"{word}: {COMMAND} {record['number']}  # {describe(record)}", flush=True)
    print_table(found, largest)
    counts = Counter(verdict(record, largest) for record in found)
    return int(counts["wrong"] > 0 or counts["flagged"] >= MOST_FLAGGED * len(found))


if __name__ == "__main__":
    sys.exit(main())
