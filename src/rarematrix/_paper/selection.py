"""Picking rows out of tables, and naming them."""

import math
from collections.abc import Iterator

import pandas as pd

RUN = ["series", "gamma", "size", "method", "seed"]
"""The columns that tell one run from another."""


def groups(table: pd.DataFrame, *columns: str) -> Iterator[pd.DataFrame]:
    """The rows that share these columns, in sorted order. A missing gamma is a value too."""
    for _, rows in table.groupby(list(columns), dropna=False, sort=True):
        yield rows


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
    gamma = "" if math.isnan(row["gamma"]) else f", gamma = {row['gamma']:g}"
    return f"{row['series']}, N = {row['size']}{gamma}, {row['method']}"
