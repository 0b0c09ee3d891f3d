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


def own(table: pd.DataFrame, command: str) -> pd.DataFrame:
    """The rows of the series that no numbered figure shows."""
    named = zip(table["series"], table["ensemble"], strict=True)
    listed = [catalog.PAPER.get(name, ())[:2] == (command, kind) for name, kind in named]
    papers = pd.Series(listed, table.index, dtype=bool) & (table["statistic"] == "largest")
    return table[~(papers & (table["below"] == 0) if command == "probability" else papers)]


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


def sound(table: pd.DataFrame) -> pd.DataFrame:
    """The probabilities that converged to a finite value."""
    return estimated(table[table["converged"]])


def estimated(table: pd.DataFrame, column: str = "ln_p") -> pd.DataFrame:
    """The rows that hold a finite value with a finite error."""
    return table[(table[[column, f"{column}_error"]].abs() < math.inf).all(axis=1)]


def run_name(rows: pd.DataFrame) -> str:
    """The run of the first row, in words."""
    row = rows.iloc[0]
    given = parameters.named(parameters.of_rows(rows[:1])[0])
    return ", ".join([row["series"], f"N = {row['size']}", *given, row["method"]])


def curve_name(rows: pd.DataFrame) -> str:
    """The series and the parameters of the first row."""
    given = parameters.named(parameters.of_rows(rows[:1])[0], " ")
    return ", ".join([rows["series"].iloc[0], *given])
