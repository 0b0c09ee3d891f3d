"""The check of every estimate against its exact value, and against growth."""

from collections.abc import Iterator

import pandas as pd

from rarematrix._paper import cross_check, selection
from rarematrix._paper.schema import Tables

LIMIT = 5.0
"""In standard errors. Among 2000 correct values, one lies beyond it in one workflow of 1000."""


def failures(tables: Tables) -> list[str]:
    """One line for each point or bin beyond the limit, converged or not."""
    return [
        *_far_from_exact(tables.probabilities, "ln_p"),
        *_far_from_exact(tables.densities, "ln_density"),
        *_far_from_growth(tables.probabilities),
    ]


def _far_from_exact(table: pd.DataFrame, column: str) -> Iterator[str]:
    beyond = table[table["deviation"].abs() > LIMIT]
    for index, row in enumerate(beyond.to_dict("records")):
        place = selection.run_name(beyond[index : index + 1])
        if "lower" in row:
            place += f", bin {row['lower']:.6g} to {row['upper']:.6g}"
        value, error, exact = row[column], row[f"{column}_error"], row[f"{column}_exact"]
        yield (
            f"{place}: {column} = {value:.4f} +- {error:.4f}, exact {exact:.4f}, "
            f"{row['deviation']:+.1f} standard errors"
        )


def _far_from_growth(table: pd.DataFrame) -> Iterator[str]:
    pairs = cross_check.pairs(table)
    beyond = pairs[pairs["difference"].abs() > LIMIT]
    for index, row in enumerate(beyond.to_dict("records")):
        yield (
            f"{selection.run_name(beyond[index : index + 1])}: ln_p = {row['ln_p']:.4f} "
            f"+- {row['ln_p_error']:.4f}, by growth {row['ln_p_growth']:.4f} "
            f"+- {row['ln_p_error_growth']:.4f}, {row['difference']:+.1f} standard errors"
        )


def summary(tables: Tables) -> str:
    """What was compared, and how well it agrees."""
    lines = [
        _line(name, table["deviation"].dropna(), len(table), "an exact value")
        for name, table in (("Probabilities", tables.probabilities), ("Bins", tables.densities))
    ]
    points = (selection.on_grid(tables.probabilities)["method"] != "simple").sum()
    differences = cross_check.pairs(tables.probabilities)["difference"]
    lines.append(_line("Points of the grids", differences, points, "a second one by growth"))
    return "\n".join(lines) + "\n"


def _line(name: str, found: "pd.Series[float]", count: int, reference: str) -> str:
    """How many of ``count`` values were compared with a reference, and the deviations found."""
    line = f"{name}: {len(found)} of {count} have an estimate and {reference}."
    if len(found):
        line += (
            f" In standard errors, the largest deviation is {found.abs().max():.2f}"
            f" and the root mean square is {(found**2).mean() ** 0.5:.2f}."
        )
    return line
