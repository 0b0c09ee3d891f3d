"""Run random problems, and count the right, the flagged and the wrong.

The parts are "small" (0:1000), "blocks" (10000:10160), and "derived" (20000:20060), which has
densities, critical values and means. Flagged means that a run said it had not converged, warned,
was refused, or was stopped. Wrong means that a converged run lies too far from the answer, or that
one crashed. Exits with 1 if any is wrong, or if 2% of the small problems or 3% of the others are
flagged.
"""

import argparse
import json
import os
import sys
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

from .parts import FAMILIES, PARTS, family
from .summary import passes, tables
from .verdicts import describe, solve, verdict

COMMAND = "python -m benchmarks.sweep"


def span(text):
    if text in PARTS:
        return PARTS[text]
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


def main():
    parser = argparse.ArgumentParser(COMMAND, description=__doc__)
    parser.add_argument(
        "spans", nargs="*", type=span, metavar="PART or K or FROM:TO", help="(all three parts)"
    )
    families = [name for names in FAMILIES.values() for name in names]
    parser.add_argument("--family", choices=families, help="only these of the problems")
    parser.add_argument(
        "--log", type=Path, default=Path(os.devnull), help="to go on from, and fill"
    )
    parser.add_argument("--jobs", type=int, help="processes (one for each core)")
    parser.add_argument("--seconds", type=float, default=120, help="of CPU for a run (120)")
    parser.add_argument("--verbose", action="store_true", help="show the right ones too")
    options = parser.parse_args()
    numbers = {k for each in options.spans or PARTS.values() for k in each}
    numbers = {k for k in numbers if options.family in (None, family(k))}
    if not numbers:
        parser.error("no problem is selected")
    found = []
    for record in records(numbers, options.log, options.jobs, options.seconds):
        found.append(record)
        if (word := verdict(record, len(numbers))) != "right" or options.verbose:
            print(f"{word}: {COMMAND} {record['number']}  # {describe(record)}", flush=True)
    print(tables(found))
    return 0 if passes(found) else 1


if __name__ == "__main__":
    sys.exit(main())
