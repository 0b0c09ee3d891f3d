"""The local slope of -ln P against N, from independent runs at neighbouring sizes."""

import numpy as np
import pandas as pd

from rarematrix._paper import published, selection

ENSEMBLES = ("sparse-fixed", "sparse-bernoulli", "uniform")
"""The ensembles whose published fit is not known to hold at large N."""


def independent(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each size of one ensemble and gamma, each from a run of its own.

    Rows from a run by growth that only passed through their size are correlated, and stay out.
    ``ln_p`` becomes the quantity that the paper fits.
    """
    in_passing = rows["grown_to"] > rows["size"]
    rows = rows[(rows["method"] != "simple") & ~in_passing]
    # At each size, prefer a converged run, and then one that growth added: NaN is sorted last.
    rows = rows.sort_values(["size", "converged", "grown_to"], ascending=[True, False, True])
    rows = rows.drop_duplicates("size")
    return rows.assign(ln_p=rows["ln_p_conditional"].fillna(rows["ln_p"]))


def local(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each interval between neighbouring usable rows of `independent`.

    ``published`` is the slope of the paper's fit over the same interval, or NaN. Neighbouring
    intervals share a point, so their errors are anticorrelated.
    """
    rows = selection.usable(rows)
    size, ln_p, error = rows[["size", "ln_p", "ln_p_error"]].to_numpy(float).T
    formula = published.formula(*rows.iloc[0][["ensemble", "gamma"]]) if len(rows) else None
    quoted = [formula.ln_p(each) if formula else np.nan for each in size]
    width = np.diff(size)
    return rows.iloc[1:][["method", "converged"]].assign(
        smaller=size[:-1],
        larger=size[1:],
        slope=-np.diff(ln_p) / width,
        error=np.hypot(error[:-1], error[1:]) / width,
        published=-np.diff(quoted) / width,
        exact=-np.diff(rows["ln_p_exact"]) / width,
    )
