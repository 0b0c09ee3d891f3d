"""The check of every estimate against its exact value, and against growth."""

import pandas as pd

from rarematrix._paper import cross_check, selection
from rarematrix._paper.schema import Tables

LIMIT = 5.0
"""In standard errors. One of 2000 normal deviations passes it in about one workflow of 1000."""


def failures(tables: Tables) -> list[str]:
    """One line for each point or bin beyond the limit, converged or not."""
    lines = []
    for table, name in ((tables.probabilities, "ln_p"), (tables.densities, "ln_density")):
        beyond = table[table["deviation"].abs() > LIMIT]
        for index, row in enumerate(beyond.to_dict("records")):
            place = f", bin {row['lower']:.6g} to {row['upper']:.6g}" if "lower" in row else ""
            lines.append(
                f"{selection.run_name(beyond[index:])}{place}: {name} = {row[name]:.4f} "
                f"+- {row[f'{name}_error']:.4f}, exact {row[f'{name}_exact']:.4f}, "
                f"{row['deviation']:+.1f} standard errors"
            )
    pairs = cross_check.pairs(tables.probabilities)
    apart = pairs[pairs["difference"].abs() > LIMIT]
    for index, row in enumerate(apart.to_dict("records")):
        lines.append(
            f"{selection.run_name(apart[index:])}: ln_p = {row['ln_p']:.4f} "
            f"+- {row['ln_p_error']:.4f}, by growth {row['ln_p_growth']:.4f} "
            f"+- {row['ln_p_error_growth']:.4f}, {row['difference']:+.1f} standard errors"
        )
    return lines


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
    line = f"{name}: {len(found)} of {count} have an estimate and {reference}."
    if len(found):
        line += (
            f" In standard errors, the largest deviation is {found.abs().max():.2f}"
            f" and the root mean square is {(found**2).mean() ** 0.5:.2f}."
        )
    return line
