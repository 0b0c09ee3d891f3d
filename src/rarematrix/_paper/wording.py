"""Numbers, methods and tables as they appear in legends and reports."""

import math
from collections.abc import Iterable, Sequence

import pandas as pd

from rarematrix._escaping import for_markdown

SIMPLE = "simple sampling"

_METHODS = {
    "fast": "multicanonical on the {}",
    "paper": "the paper's appendix",
    "simple": SIMPLE,
}
"""How a reader knows the methods. The braces take the kernel. Other methods keep their names."""

_DECIMALS_WITHOUT_ERROR = 4


def methods(rows: pd.DataFrame) -> str:
    """What made these rows. Simple sampling is named only where it is alone."""
    names = set()
    # A run that was merged from several joins their methods, and their kernels, with a plus sign.
    for merged, kernel in set(zip(rows["method"], rows["kernel"], strict=True)):
        kernels = kernel.replace("+", " and the ")
        names |= {_METHODS.get(method, method).format(kernels) for method in merged.split("+")}
    if len(names) > 1:
        names.discard(SIMPLE)
    return " and ".join(sorted(names))


def threshold(rows: pd.DataFrame) -> tuple[str, float, float]:
    """The sign, x and p of the event "< x N^p" or "> x N^p" that the rows of a series ask for."""
    column, sign = ("above", ">") if rows["below"].isna().all() else ("below", "<")
    by_size = rows.sort_values("size")[["size", column]].to_numpy()
    (small, first), (large, last) = by_size[0], by_size[-1]
    power = math.log(last / first) / math.log(large / small) if first != last else 0
    return sign, first / small**power, power


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table in Markdown, from cells of plain text."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(for_markdown, line)) + " |" for line in lines)


def with_error(value: float, error: float) -> str:
    """A value rounded to the second digit of its error."""
    if not (math.isfinite(value) and math.isfinite(error) and error > 0):
        return f"{value:.6g}"
    return f"{rounded_like(value, error)} ± {rounded_like(error, error)}"


def rounded_like(value: float, error: float) -> str:
    """A number with the decimals that this error calls for; nothing for NaN."""
    if math.isnan(value):
        return ""
    decimals = _DECIMALS_WITHOUT_ERROR
    if 0 < error < math.inf:
        decimals = max(0, 1 - math.floor(math.log10(error)))  # Down to the error's second digit.
    return f"{value:.{decimals}f}"
