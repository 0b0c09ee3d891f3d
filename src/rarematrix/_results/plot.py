"""A result's own plot."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes

from rarematrix._results.text import title


def draw(
    ax: Axes | None, row: Mapping[str, Any], table: pd.DataFrame, x_label: str, y_label: str
) -> Axes:
    """Points with error bars from a table of x, y and the error of y."""
    if ax is None:
        ax = plt.subplots(layout="constrained")[1]
    x, y, error = table.to_numpy(float).T
    label = title(row) + ("" if row["converged"] else " (not converged)")
    ax.errorbar(x, y, error, fmt="o", markersize=3, label=label)
    ax.set(xlabel=x_label, ylabel=y_label)
    ax.legend()
    return ax
