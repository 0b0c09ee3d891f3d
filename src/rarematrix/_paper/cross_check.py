"""Each probability against its independent estimate by growth."""

import pandas as pd

from rarematrix._paper import references, selection


def pairs(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that have one, with ``ln_p_growth``, ``ln_p_error_growth`` and ``difference``.

    The difference is in standard errors. Simple sampling is a check itself, and is left out.
    """
    point = ["series", "gamma", "size"]
    grown = table.loc[table["grown_to"].notna(), [*point, "ln_p", "ln_p_error"]]
    own = selection.on_grid(table[table["method"] != "simple"])
    both = own.merge(grown, on=point, suffixes=("", "_growth"))
    numbers = both[["ln_p", "ln_p_error", "ln_p_growth", "ln_p_error_growth"]].to_numpy(float)
    both["difference"] = [references.deviation(*pair) for pair in numbers.tolist()]
    return both.astype({"difference": float}).dropna(subset="difference")
