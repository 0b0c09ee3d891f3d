"""Each probability against its independent estimates, by growth and by simple sampling."""

import pandas as pd

from rarematrix._paper import parameters, references, selection


def pairs(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that growth has estimated too, each with that estimate beside its own.

    The new columns are ``ln_p_growth``, ``ln_p_error_growth``, and their ``difference`` in standard
    errors. Simple sampling is a check itself, and is left out.
    """
    point = [*selection.CURVE, "size"]
    grown = table.loc[table["grown_to"].notna(), [*point, "ln_p", "ln_p_error"]]
    own = selection.on_grid(table[table["method"] != "simple"])
    both = own.merge(grown, on=point, suffixes=("", "_growth"))
    numbers = both[["ln_p", "ln_p_error", "ln_p_growth", "ln_p_error_growth"]].to_numpy(float)
    both["difference"] = [references.deviation(*pair) for pair in numbers.tolist()]
    return both.astype({"difference": float}).dropna(subset="difference")


def against_simple(rows: pd.DataFrame) -> list[float]:
    """How many standard errors each estimate lies from simple sampling at the same point.

    The rows must all be on one event in one ensemble.
    """
    rows = selection.usable(selection.on_grid(rows))
    simple = rows["method"] == "simple"
    point = ["size", *parameters.COLUMNS]
    both = rows[~simple].merge(rows[simple], on=point, suffixes=("", "_simple"))
    numbers = both[["ln_p", "ln_p_error", "ln_p_simple", "ln_p_error_simple"]].to_numpy(float)
    return [references.deviation(*pair) for pair in numbers]
