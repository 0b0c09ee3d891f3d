"""A result's own plot."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes

from rarematrix._escaping import for_plot
from rarematrix._results.text import title


def draw(
    ax: Axes | None, row: Mapping[str, Any], table: pd.DataFrame, x_label: str, y_label: str
) -> Axes:
    """Points with error bars from a table of x, y and the error of y."""
    if ax is None:
        ax = plt.subplots(layout="constrained")[1]
    x, y, error = table.to_numpy(float).T
    label = title(row) + ("" if row["converged"] else " (not converged)")
    ax.errorbar(x, y, error, fmt="o", markersize=3, label=for_plot(label))
    ax.set(xlabel=for_plot(x_label), ylabel=for_plot(y_label))
    ax.legend()
    return ax


def draw_spectrum(ax: Axes | None, label: str, table: pd.DataFrame) -> Axes:
    """A density on the line with its errors, or one in the plane on a logarithmic scale."""
    if ax is None:
        ax = plt.subplots(layout="constrained")[1]
    ax.set_title(for_plot(label))
    if "centre" in table:
        ax.errorbar(
            table["centre"], table["density"], table["density_error"], fmt="o-", markersize=3
        )
        ax.set(xlabel="λ", ylabel="density of eigenvalues")
        return ax
    grid = table.pivot(index="imag_centre", columns="real_centre", values="density")
    mesh = ax.pcolormesh(grid.columns, grid.index, grid.to_numpy(), norm="log")
    plt.colorbar(mesh, ax=ax, label="density of eigenvalues")
    ax.set(xlabel="Re λ", ylabel="Im λ")
    return ax
