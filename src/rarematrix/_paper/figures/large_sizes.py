"""Figure 11: the paper's fits at sizes that it did not reach."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rarematrix._paper import fits, published, selection, slopes
from rarematrix._paper.figures import canvas, marks
from rarematrix._paper.figures.against_size import shift, whole_ticks
from rarematrix._paper.schema import Tables
from rarematrix._paper.wording import methods

_NAMES = {"sparse-bernoulli": "sparse-bernoulli, given a negative diagonal"}


def fig11_large_sizes(tables: Tables, ranges: fits.Ranges) -> Figure:
    """ln P and its local slope for each ensemble, against the published fits."""
    figure = Figure(figsize=(canvas.FULL_WIDTH, 5.4))
    panels = figure.subplots(3, 3, sharex="col", height_ratios=[1.5, 1, 1])
    no_rows = tables.probabilities[:0]  # pd.concat refuses an empty list.
    all_curves = []
    for ensemble, (main, slope, residual) in zip(slopes.ENSEMBLES, panels.T, strict=True):
        table = selection.all_negative(tables.probabilities, ensemble)
        curves = [slopes.independent(rows) for rows in selection.groups(table, "gamma")]
        curves = [rows for rows in curves if len(rows)]
        all_curves += curves
        for index, (rows, look) in enumerate(zip(curves, canvas.looks(), strict=False)):
            offset = shift(index, len(curves), rows["size"].max() - rows["size"].min())
            _draw(main, slope, residual, rows, look, offset)
        residual.axhline(0, color="black", linewidth=0.5, zorder=1)
        residual.set_xlabel(f"$N$\n{_NAMES.get(ensemble, ensemble)}")
        whole_ticks(residual)
        canvas.finish(main, marks.missing(pd.concat([no_rows, *curves]), "ln_p"), "lower left")
    figure.suptitle(methods(pd.concat([no_rows, *all_curves])), fontsize=8)
    labels = (
        r"$\ln P(\lambda_1 < 0)$",
        r"local slope, $-\Delta \ln P / \Delta N$",
        "slope $-$ paper's",
    )
    for axes, label in zip(panels[:, 0], labels, strict=True):
        axes.set_ylabel(label)
    figure.align_ylabels()
    return figure


def _draw(
    main: Axes, slope: Axes, residual: Axes, rows: pd.DataFrame, look: canvas.Look, offset: float
) -> None:
    """Draw one gamma in its three panels. Its residuals are moved along N by ``offset``."""
    ensemble, gamma = rows.iloc[0][["ensemble", "gamma"]]
    size, ln_p, error = rows[["size", "ln_p", "ln_p_error"]].to_numpy(float).T
    label = ensemble if np.isnan(gamma) else rf"$\gamma = {gamma:g}$"
    marks.points(main, rows, size, ln_p, error, look, label)
    found = slopes.local(rows)
    middle = (found["smaller"] + found["larger"]).to_numpy() / 2
    marks.points(slope, found, middle, found["slope"], found["error"], look, label)
    excess = found["slope"] - found["published"]
    marks.points(residual, found, middle + offset, excess, found["error"], look, label)
    if formula := published.formula(ensemble, gamma):
        sizes = np.linspace(size[0], size[-1], canvas.CURVE_POINTS)
        quoted = np.array([formula.ln_p(each) for each in sizes])
        style: dict[str, Any] = {"linestyle": "--", "color": "0.35", "linewidth": 0.6}
        main.plot(sizes, quoted, label="paper's fit", **style)
        slope.plot(sizes, -np.gradient(quoted, sizes, edge_order=2), **style)
        # A vertical line marks the largest N of the paper's fit.
        for axes in (main, slope, residual):
            axes.axvline(formula.sizes[1], color="0.8", linewidth=0.5, zorder=0)
    if found["exact"].notna().any():
        residual.plot(middle, found["exact"] - found["published"], color="black", label="exact")
        residual.legend(handles=residual.lines[-1:], loc="upper center")
