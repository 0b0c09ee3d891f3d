"""Figure 11: the paper's laws at sizes that it did not reach."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rarematrix._paper import fits, published, selection, slopes
from rarematrix._paper.figures import canvas, marks
from rarematrix._paper.figures.against_size import whole_ticks
from rarematrix._paper.schema import Tables
from rarematrix._paper.wording import methods

_NAMES = {"sparse-bernoulli": "sparse-bernoulli, given a negative diagonal"}


def fig11_large_sizes(tables: Tables, ranges: fits.Ranges) -> Figure:
    """ln P and its local slope for each ensemble, against the published fits."""
    figure = Figure(figsize=(7.0, 5.4))
    panels = figure.subplots(3, 3, sharex="col", height_ratios=[1.5, 1, 1])
    every = [tables.probabilities[:0]]
    for ensemble, (main, slope, residual) in zip(slopes.ENSEMBLES, panels.T, strict=True):
        table = selection.all_negative(tables.probabilities, ensemble)
        curves = [slopes.independent(rows) for rows in selection.groups(table, "gamma")]
        curves = [rows for rows in curves if len(rows)]
        every += curves
        for index, (rows, look) in enumerate(zip(curves, canvas.looks(), strict=False)):
            _draw(main, slope, residual, rows, look, index - (len(curves) - 1) / 2)
        residual.axhline(0, color="black", linewidth=0.5, zorder=1)
        residual.set_xlabel(f"$N$\n{_NAMES.get(ensemble, ensemble)}")
        whole_ticks(residual)
        canvas.finish(main, marks.missing(pd.concat([table[:0], *curves]), "ln_p"), "lower left")
    figure.suptitle(methods(pd.concat(every)), fontsize=8)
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
    main: Axes, slope: Axes, residual: Axes, rows: pd.DataFrame, look: tuple[str, str], shift: float
) -> None:
    """One gamma. ``shift`` sets its residuals beside those of the others."""
    ensemble, gamma = rows.iloc[0][["ensemble", "gamma"]]
    size, ln_p, error = rows[["size", "ln_p", "ln_p_error"]].to_numpy(float).T
    label = ensemble if np.isnan(gamma) else rf"$\gamma = {gamma:g}$"
    marks.points(main, rows, size, ln_p, error, look, label)
    found = slopes.local(rows)
    middle = (found["smaller"] + found["larger"]).to_numpy() / 2
    marks.points(slope, found, middle, found["slope"], found["error"], look, label)
    beside, excess = middle + shift * np.ptp(size) / 80, found["slope"] - found["published"]
    marks.points(residual, found, beside, excess, found["error"], look, label)
    if law := published.law(ensemble, gamma):
        sizes = np.linspace(size[0], size[-1], 60)
        quoted = np.array([law.ln_p(each) for each in sizes])
        style: dict[str, Any] = {"linestyle": "--", "color": "0.35", "linewidth": 0.6}
        main.plot(sizes, quoted, label="paper's fit", **style)
        slope.plot(sizes, -np.gradient(quoted, sizes, edge_order=2), **style)
        for axes in (main, slope, residual):
            axes.axvline(law.sizes[1], color="0.8", linewidth=0.5, zorder=0)
    if found["exact"].notna().any():
        residual.plot(middle, found["exact"] - found["published"], color="black", label="exact")
        residual.legend(handles=residual.lines[-1:], loc="upper center")
