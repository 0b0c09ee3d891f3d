"""Picking rows out of tables, and naming them."""

import math
from collections.abc import Iterator

import pandas as pd

from rarematrix._paper import catalog, parameters

CURVE = ["series", *parameters.COLUMNS]
"""The columns that the rows of one curve against N share."""

RUN = [*CURVE, "size", "method", "seed"]
"""The columns that tell one run from another."""


def groups(table: pd.DataFrame, *columns: str) -> Iterator[pd.DataFrame]:
    """The rows that share these columns, in sorted order. A missing gamma is a value too."""
    keys = [parameters.sort_key(table[name]) for name in columns]
    for _, rows in table.groupby(keys, dropna=False, sort=True):
        yield rows


def curves(table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The rows of each series at each value of its parameters."""
    return groups(table, *CURVE)


def users_series(table: pd.DataFrame, command: str) -> pd.DataFrame:
    """The rows that no numbered figure shows. ``command`` is "probability" or "density".

    A series is the paper's only if its name, its ensemble and its question all are.
    """
    papers = {
        (series, ensemble)
        for series, (its_command, ensemble, _) in catalog.PAPER.items()
        if its_command == command
    }
    is_listed = [pair in papers for pair in zip(table["series"], table["ensemble"], strict=True)]
    is_papers = pd.Series(is_listed, table.index, dtype=bool) & (table["statistic"] == "largest")
    if command == "probability":
        is_papers &= table["below"] == 0
    return table[~is_papers]


def of_largest(table: pd.DataFrame, ensemble: str) -> pd.DataFrame:
    """The rows on the largest eigenvalue of one ensemble."""
    return table[(table["ensemble"] == ensemble) & (table["statistic"] == "largest")]


def all_negative(table: pd.DataFrame, ensemble: str) -> pd.DataFrame:
    """The rows on the paper's event, that all eigenvalues are negative."""
    rows = of_largest(table, ensemble)
    return rows[rows["below"] == 0]


def on_grid(table: pd.DataFrame) -> pd.DataFrame:
    """The probabilities of each series' own grid, without those that growth adds to it."""
    return table[table["grown_to"].isna()]


def on_papers_grid(table: pd.DataFrame, ensemble: str) -> pd.DataFrame:
    """The probabilities that the paper's figures and claims rest on."""
    return on_grid(all_negative(table, ensemble))


def main_estimates(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows without simple sampling, which is only a check, unless there is nothing else."""
    is_simple = rows["method"] == "simple"
    return rows if is_simple.all() else rows[~is_simple]


def usable(table: pd.DataFrame) -> pd.DataFrame:
    """The probabilities that converged to a finite value."""
    return estimated(table[table["converged"]])


def estimated(table: pd.DataFrame, column: str = "ln_p") -> pd.DataFrame:
    """The rows that hold a finite value with a finite error."""
    return table[(table[[column, f"{column}_error"]].abs() < math.inf).all(axis=1)]


def run_name(rows: pd.DataFrame) -> str:
    """The run of the first row, in words."""
    row = rows.iloc[0]
    given = parameters.named(parameters.of_first_row(rows))
    return ", ".join([row["series"], f"N = {row['size']}", *given, row["method"]])


def curve_name(rows: pd.DataFrame) -> str:
    """The series and the parameters of the first row."""
    given = parameters.named(parameters.of_first_row(rows), " ")
    return ", ".join([rows["series"].iloc[0], *given])
