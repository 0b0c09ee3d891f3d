"""Fits of -ln P against N: which points enter, with which model, and the table of fits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from rarematrix._paper import published, schema, selection
from rarematrix._paper.catalog import FITS
from rarematrix._paper.regression import Regression, Vector, fit_polynomial


class Scope(NamedTuple):
    """The smallest and the largest N to fit, and a key of `FITS` if one was chosen."""

    smallest: float = 0.0
    largest: float = math.inf
    model: str = ""


Ranges = Mapping[str, Scope]
"""By series."""

_COLUMNS = [
    *("series", "ensemble", "gamma", "quantity", "model", "smallest_size", "largest_size"),
    *(f"{name}{part}" for name in "abc" for part in ("", "_error", "_published")),
    *("points", "chi_squared", "degrees_of_freedom", "misfit"),
    *(f"{name}{part}" for name in "abc" for part in ("_sampling_error", "_exact")),
    *(
        "left_out",
        "note",
        "parameters",
        "method",
        "kernel",
        "version",
        "kernel_build",
        "format_version",
    ),
]


@dataclass(frozen=True)
class Fit:
    """The fit of one curve, or the reason why there is none."""

    rows: pd.DataFrame
    used: pd.DataFrame
    quantity: str
    """The column that is fitted: ``ln_p_conditional`` for the two-stage method, else ``ln_p``."""
    names: str
    """``abc`` for -ln P = a N^2 + b N + c, ``ac`` for -ln P = a N + c, and empty for no fit."""
    regression: Regression | None
    left_out: str
    """The points within the range that could not be used, each with its reason."""
    note: str

    def ln_p(self, sizes: Vector) -> Vector:
        """The fitted quantity at these sizes, or NaN without a fit."""
        if self.regression is None:
            return np.full(len(sizes), math.nan)
        return -np.asarray(np.polyval(self.regression.coefficients, sizes), dtype=float)

    @property
    def model(self) -> str:
        return "-ln P = a N^2 + b N + c" if "b" in self.names else "-ln P = a N + c"

    @property
    def sizes(self) -> tuple[float, float]:
        """The smallest and largest N that entered."""
        return self.used["size"].min(), self.used["size"].max()

    @property
    def exact(self) -> Vector:
        """The coefficients that the exact values give with the same weights, or NaN."""
        if self.regression is None:
            return np.full(len(self.names), math.nan)
        values: Vector = self.used["ln_p_exact"].to_numpy(float)
        return self.regression.estimator @ -values

    @property
    def published(self) -> published.Law | None:
        """The paper's fit of the same quantity, with the same model."""
        first = self.rows.iloc[0]
        usual = FITS[_usual_model(self.rows)]
        if selection.all_negative(self.rows, first["ensemble"]).empty or self.names != usual:
            return None
        return published.law(first["ensemble"], first["gamma"])


def _usual_model(rows: pd.DataFrame) -> str:
    sparse = rows["ensemble"].isin(["sparse-fixed", "sparse-bernoulli"]).any()
    return "linear" if sparse else "quadratic"


def fit(rows: pd.DataFrame, smallest: float = 0, largest: float = math.inf, model: str = "") -> Fit:
    """Fit the converged points of one curve.

    Simple sampling is the independent check, so it is fitted only where there is nothing else.
    """
    names = FITS[model or _usual_model(rows)]
    quantity = "ln_p_conditional" if rows["ln_p_conditional"].notna().any() else "ln_p"
    if not names:
        return Fit(rows, rows[:0], quantity, names, None, "", "")
    simple = rows["method"] == "simple"
    wanted = rows if simple.all() else rows[~simple]
    wanted = wanted[wanted["size"].between(smallest, largest)]
    faults = np.select(
        [~wanted["converged"], ~np.isfinite(wanted[quantity]), ~(wanted["ln_p_error"] > 0)],
        ["not converged", "no finite ln P", "no error bar"],
        "",
    )
    used = wanted[faults == ""]
    left_out = "; ".join(
        f"N = {size} ({fault})" for size, fault in zip(wanted["size"], faults, strict=True) if fault
    )
    if (count := used["size"].nunique()) <= len(names):
        note = f"no fit: it needs {len(names) + 1} usable sizes in its range and has {count}"
        return Fit(rows, used, quantity, names, None, left_out, note)
    size, ln_p, error = used[["size", quantity, "ln_p_error"]].to_numpy(float).T
    regression = fit_polynomial(size, -ln_p, error, len(names) - 1)
    note = "errors include the misfit" if regression.misfit else ""
    return Fit(rows, used, quantity, names, regression, left_out, note)


def fit_all(table: pd.DataFrame, ranges: Ranges) -> list[Fit]:
    """One fit for each curve. Rows that growth adds can be correlated, and stay out."""
    return [
        fit(rows, *ranges.get(rows["series"].iloc[0], Scope()))
        for rows in selection.curves(selection.on_grid(table))
    ]


def table(fits: list[Fit]) -> pd.DataFrame:
    """The content of fits.csv."""
    return pd.DataFrame([_row(each) for each in fits if each.names], columns=_COLUMNS)


def _row(fit: Fit) -> dict[str, object]:
    row: dict[str, object] = {
        **{name: fit.rows[name].iloc[0] for name in ("ensemble", *selection.CURVE)},
        **{name: " ".join(sorted(set(fit.rows[name]))) for name in ("version", "kernel_build")},
        **{name: " ".join(sorted(set(fit.used[name]))) for name in ("method", "kernel")},
        "quantity": fit.quantity,
        "model": fit.model,
        "smallest_size": fit.sizes[0],
        "largest_size": fit.sizes[1],
        "points": len(fit.used),
        "left_out": fit.left_out,
        "note": fit.note,
        "format_version": schema.FORMAT_VERSION,
    }
    if law := fit.published:
        row |= {f"{name}_published": value for name, value in law.coefficients.items()}
    if found := fit.regression:
        numbers = {"chi_squared": found.chi_squared, "misfit": found.misfit}
        parts = {"": found.coefficients, "_error": found.errors, "_exact": fit.exact}
        for part, values in (parts | {"_sampling_error": found.sampling_errors}).items():
            numbers |= {name + part: value for name, value in zip(fit.names, values, strict=True)}
        # Six digits keep the rounding of one machine's LAPACK out of the table.
        row |= {name: float(f"{value:.6g}") for name, value in numbers.items()}
        row["degrees_of_freedom"] = found.degrees_of_freedom
    return row
