"""How estimates are drawn: open if by simple sampling, crossed if unconverged, and else filled."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from rarematrix._escaping import for_plot
from rarematrix._paper import parameters, selection
from rarematrix._paper.figures import canvas
from rarematrix._paper.wording import SIMPLE

_GREEK = "alpha beta gamma delta epsilon eta theta kappa mu nu rho sigma tau phi omega"


def points(
    axes: Axes,
    rows: pd.DataFrame,
    x: ArrayLike,
    y: ArrayLike,
    error: ArrayLike,
    look: tuple[str, str],
    label: str,
    size: float = 3.0,
    simple_label: str | None = None,
) -> None:
    """Draw one estimate with its error bar for each row, skipping those that are not finite.

    Simple sampling shares one grey key in the legend, unless it is alone or has a label of its own.
    """
    colour, marker = look
    values = np.array([x, y, error], dtype=float)
    finite = np.isfinite(values).all(axis=0)
    simple, converged = rows["method"].to_numpy() == "simple", rows["converged"].to_numpy(bool)
    if simple_label is None:
        simple_label = label if simple.all() else ""
    simple_colour = colour if simple_label else "0.35"
    kinds = [
        (~simple & converged, marker, size, colour, colour, label),
        (simple & converged, "o", 5.5, "none", simple_colour, simple_label or SIMPLE),
        (~converged, "x", 5.0, colour, colour, canvas.UNSOUND),
    ]
    for chosen, shape, width, face, edge, name in kinds:
        if (shown := values[:, chosen & finite]).size:
            axes.errorbar(
                shown[0],
                shown[1],
                shown[2],
                fmt=shape,
                markersize=width,
                markerfacecolor=face,
                color=edge,
                elinewidth=0.6,
                label=name,
                zorder=2.2 if face == "none" else 2.4,
            )


def joined(axes: Axes, rows: pd.DataFrame, x: str, y: str, look: tuple[str, str]) -> None:
    """A thin line through the converged estimates of one curve, to guide the eye."""
    simple = rows["method"] == "simple"
    rows = selection.sound(rows[simple == simple.all()]).sort_values(x)
    axes.plot(rows[x], rows[y], color=look[0], linewidth=0.4)


def parameter(name: str, taken: Collection[str] = ()) -> str:
    """A parameter's name, as a Greek letter if it is one. The figure's own are ``taken``."""
    if name in _GREEK.split():
        return rf"$\{name}$"
    return for_plot(parameters.name_in_words(name, taken))


def point_label(point: Mapping[str, Any], names: Iterable[str], taken: Collection[str] = ()) -> str:
    """These parameters with their values, for a legend that also shows the symbols ``taken``."""
    words = []
    for name in filter(point.__contains__, names):
        value = parameters.in_words(point[name])
        if name in _GREEK.split() and parameters.is_number(point[name]) and "e" not in value:
            words.append(rf"$\{name} = {value}$")
        else:
            words.append(f"{parameter(name, taken)} = {for_plot(value)}")
    return ", ".join(words)


def labelled(table: pd.DataFrame) -> list[str]:
    """The parameters by which legends tell the table's curves apart. Gamma is always one."""
    return sorted({"gamma", *parameters.varying(table)})


def missing(rows: pd.DataFrame, column: str) -> list[str]:
    """Notes on the runs that have nothing to draw."""
    if rows.empty:
        return ["the configuration has no runs for this figure"]
    notes = []
    for run in selection.groups(rows, *selection.RUN):
        if selection.estimated(run, column).empty:
            impossible = run["converged"].all() and (run[column] == -math.inf).all()
            notes.append(f"{selection.run_name(run)}: {'P = 0' if impossible else 'no estimate'}")
    return notes


def symbol(statistic: str) -> str:
    """A statistic, in mathematics."""
    symbols = {
        "largest": r"\lambda_1",
        "smallest": r"\lambda_N",
        "spacing": r"\lambda_1 - \lambda_2",
        "ipr": r"\mathrm{IPR}",
        "condition": r"\kappa",
        "radius": r"\max |\lambda|",
        "gap": r"\min |\lambda|",
    }
    end, _, count = statistic.partition(":")
    if count.isdigit():
        place = count if end == "largest" else f"N - {int(count) - 1}"
        return rf"\lambda_{{{place}}}"
    return symbols.get(statistic, "x")
