"""The drawing that all figures of ln P against N share."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rarematrix._paper import fits, parameters
from rarematrix._paper.figures import canvas, marks
from rarematrix._paper.wording import methods, with_error


def whole_ticks(axes: Axes) -> None:
    """Put ticks at whole N only."""
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def every_size(rows: pd.DataFrame) -> list[int]:
    """Each N from the smallest to the largest in the rows."""
    return list(range(rows["size"].min(), rows["size"].max() + 1)) if len(rows) else []


def draw(
    table: pd.DataFrame,
    ranges: fits.Ranges,
    y_label: str,
    *,
    column: str = "ln_p",
    name: str = "",
    with_fit: bool = True,
) -> tuple[Figure, list[Axes], list[str]]:
    """Points and fits, over residuals from the exact values or else from the fits."""
    found = fits.fit_all(table, ranges)
    has_exact = not with_fit or table["ln_p_exact"].notna().any()
    coefficients = {name for fit in found if with_fit and fit.regression for name in fit.names}
    reference = "exact" if has_exact else "fit" if coefficients else ""
    figure, axes = canvas.panels("$N$", y_label, reference and rf"$\ln P$ $-$ {reference}")
    notes, labelled = marks.missing(table, "ln_p"), marks.labelled(table)
    # Residuals are set side by side, or the error bars of different curves would hide each other.
    shifts = (np.arange(len(found)) - (len(found) - 1) / 2) * (len(every_size(table)) - 1) / 80
    for fit, look, shift in zip(found, canvas.looks(), shifts, strict=False):
        size, value, error = fit.rows[["size", column, "ln_p_error"]].to_numpy(float).T
        point = marks.point_label(parameters.of_rows(fit.rows[:1])[0], labelled, taken=coefficients)
        label = point or name or methods(fit.rows)
        if with_fit and fit.regression:
            rate = f"$a$ = {with_error(fit.regression.coefficients[0], fit.regression.errors[0])}"
            sizes = np.linspace(*fit.sizes, 60)
            (line,) = axes[0].plot(sizes, fit.ln_p(sizes), color=look[0])
            if point:
                label += f", {rate}"
            else:
                line.set_label(f"{'quadratic' if 'b' in fit.names else 'linear'} fit, {rate}")
        elif with_fit:
            notes.append(fit.note)
            marks.joined(axes[0], fit.rows, "size", column, look)
        marks.points(axes[0], fit.rows, size, value, error, look, label)
        if reference:
            expected = fit.rows["ln_p_exact"].to_numpy(float) if has_exact else fit.ln_p(size)
            marks.points(axes[1], fit.rows, size + shift, value - expected, error, look, label)
    whole_ticks(axes[0])
    return figure, axes, notes
