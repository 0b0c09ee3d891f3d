"""What the records of a sweep add up to: its tables, and whether it has passed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .parts import FAMILIES, part
from .verdicts import deviations, is_confirmed, limit, verdict

Record = dict[str, Any]

COLUMNS = ("Family", "Problems", "Right", "Flagged", "Wrong", "Confirmed", "CPU time")
MOST_FLAGGED = {("small",): 0.02, ("blocks", "derived"): 0.03}
"""The share of flagged problems, among those of these parts, at which a sweep fails."""


def passes(records: Sequence[Record]) -> bool:
    for parts, most in MOST_FLAGGED.items():
        words = [verdict(each, len(records)) for each in records if part(each["number"]) in parts]
        if "wrong" in words or (words and words.count("flagged") / len(words) >= most):
            return False
    return True


def _line(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def _row(name: str, records: Sequence[Record], problems: int) -> str:
    counts = Counter(verdict(record, problems) for record in records)
    verdicts = counts["right"], counts["flagged"], counts["wrong"]
    confirmed = [record for record in records if is_confirmed(record)]
    seconds = sum(record["seconds"] for record in records)
    return _line(name, len(records), *verdicts, len(confirmed), f"{seconds:.0f} s")


def _table(name: str, records: Sequence[Record], problems: int) -> Iterator[str]:
    yield _line(*COLUMNS)
    yield _line(*["---"] * len(COLUMNS))
    for family in FAMILIES[name]:
        if own := [record for record in records if record["family"] == family]:
            yield _row(family, own, problems)
    yield _row(f"all of {name}", records, problems)
    sound = [record for record in records if verdict(record, problems) != "wrong"]
    if inexact := [z for record in sound for z in deviations(record) if z != 0]:
        yield (
            f"\nThe {len(inexact)} inexact values of problems that are not wrong deviate by "
            f"{np.mean(inexact):+.2f} standard errors on average, with a scatter of "
            f"{np.std(inexact):.2f}, and by at most {np.abs(inexact).max():.1f}."
        )


def tables(records: Sequence[Record]) -> str:
    """In Markdown, one for each part."""
    lines = []
    for name in FAMILIES:
        if own := [record for record in records if part(record["number"]) == name]:
            lines += ["", *_table(name, own, len(records))]
    lines.append(
        f"\nThe limit is {limit(len(records)):.1f} standard errors, "
        f"and {limit(len(records), 100):.1f} for a density of 100 bins."
    )
    return "\n".join(lines)
