"""Figures of the density of a statistic: 1, 2 and 5 of the paper."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from rarematrix import exact
from rarematrix._paper import parameters, selection
from rarematrix._paper.figures import canvas, marks
from rarematrix._paper.fits import Ranges
from rarematrix._paper.schema import Tables
from rarematrix._paper.wording import SIMPLE, methods

_LN_10 = math.log(10)

_CROWDED = 150
"""With more bins than this in a run, error bars would merge, so residuals become a band."""


def fig1_goe_density(tables: Tables, ranges: Ranges) -> Figure:
    """Large GOE matrices in Tracy-Widom scaling, with simple sampling."""
    return _goe(tables, exact_curves=False)


def fig2_goe_tails(tables: Tables, ranges: Ranges) -> Figure:
    """The far tails of small GOE matrices, which leave Tracy-Widom for the exact curves."""
    return _goe(tables, exact_curves=True)


def fig5_sparse_fixed_density(tables: Tables, ranges: Ranges) -> Figure:
    """The first sparse ensemble, with simple sampling."""
    return _unscaled(selection.of_largest(tables.densities, "sparse-fixed"))


def any_series(tables: Tables, ranges: Ranges) -> Figure:
    """The densities of any ensemble and statistic."""
    figure = _unscaled(tables.densities)
    canvas.make_room(figure.axes[0])
    return figure


def _goe(tables: Tables, exact_curves: bool) -> Figure:
    rows = selection.of_largest(tables.densities, "goe")
    figure, axes = canvas.panels(
        r"$s = \sqrt{2}\,N^{1/6}\,(\lambda_1 - \sqrt{2N})$",
        "$D(s)$",
        r"$\ln(D / D_\mathrm{exact})$",
    )
    scale = math.sqrt(2) * rows["size"] ** (1 / 6)
    centre = (rows["lower"] + rows["upper"]) / 2
    rows = rows.assign(x=scale * (centre - np.sqrt(2 * rows["size"])), shift=-np.log(scale))
    _draw(axes, rows, exact_curves)
    if not selection.estimated(rows, "ln_density").empty:
        axes[0].set(xlim=axes[0].get_xlim(), ylim=axes[0].get_ylim())
        s = np.linspace(*axes[0].get_xlim(), 300)
        density = exact.tracy_widom_density(s)
        curve = s[density > 0], np.log10(density[density > 0])
        axes[0].plot(*curve, "--" if exact_curves else "-", color="black", label="Tracy-Widom")
    canvas.finish(axes[0], marks.missing(rows, "ln_density"), method=methods(rows))
    return figure


def _unscaled(rows: pd.DataFrame) -> Figure:
    symbol = marks.symbol(rows["statistic"].iloc[0] if len(rows) else "largest")
    has_exact = bool(rows["ln_density_exact"].notna().any())
    residual_label = r"$\ln(D / D_\mathrm{exact})$" if has_exact else ""
    figure, axes = canvas.panels(f"${symbol}$", f"$D({symbol})$", residual_label)
    rows = rows.assign(x=(rows["lower"] + rows["upper"]) / 2, shift=0.0)
    # A power-law tail, as of the condition number, spans decades.
    if 0 < 1000 * rows["lower"].min() < rows["upper"].max():
        rows = rows.assign(x=np.sqrt(rows["lower"] * rows["upper"]))
        axes[0].set_xscale("log")
    _draw(axes, rows, has_exact)
    canvas.finish(axes[0], marks.missing(rows, "ln_density"), method=methods(rows))
    return figure


def _draw(axes: list[Axes], table: pd.DataFrame, exact_curves: bool) -> None:
    """Draw bin averages against the column ``x``, with the column ``shift`` added to ln D."""
    table = selection.estimated(table, "ln_density")
    curves, labelled = selection.groups(table, *parameters.COLUMNS, "size"), marks.labelled(table)
    for rows, look in zip(curves, canvas.looks(), strict=False):
        point = marks.point_label(parameters.of_rows(rows[:1])[0], labelled)
        label = ", ".join(filter(None, [f"$N = {rows['size'].iloc[0]}$", point]))
        simple_label = f"{label}, {SIMPLE}" if len(rows) < len(table) else ""
        for run in selection.groups(rows, *selection.RUN):
            x, value, error, reference, shift = (
                run[["x", "ln_density", "ln_density_error", "ln_density_exact", "shift"]]
                .to_numpy(float)
                .T
            )
            crowded = len(run) > _CROWDED
            width = 1.6 if crowded else 2.4
            height = (value + shift) / _LN_10
            marks.points(axes[0], run, x, height, error / _LN_10, look, label, width, simple_label)
            if exact_curves and run["method"].iloc[0] != "simple":
                curve = x, (reference + shift) / _LN_10
                axes[0].plot(*curve, color="black", linewidth=0.45, zorder=3, label="exact")
            if len(axes) == 1:
                continue
            residual = value - reference
            if crowded and run["converged"].all():
                band = x, residual - error, residual + error
                axes[1].fill_between(*band, color=look[0], alpha=0.25, linewidth=0)
                axes[1].plot(x, residual, color=look[0], linewidth=0.6)
            else:
                marks.points(axes[1], run, x, residual, error, look, label, 1.8, simple_label)
    axes[0].yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axes[0].yaxis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power:zg}}}$"))
