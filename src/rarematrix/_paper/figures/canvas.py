"""The style, the panels and the files that all figures share."""

import itertools
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rarematrix._escaping import for_plot
from rarematrix._files import atomic
from rarematrix._inputs import InputError
from rarematrix._paper.wording import SIMPLE

UNSOUND = "not converged"

_CROWDED = 5
"""A legend with more entries would hide points."""

_COLUMN = 18
"""Entries that fit beside a panel, one above the other."""

Place = Literal["best", "upper left", "upper right", "lower left", "lower right"]

_WITHOUT_DATES: dict[str, dict[str, None]] = {
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "png": {"Software": None},
}


@contextmanager
def style() -> Iterator[None]:
    """Draw and save inside this. It overrides the user's matplotlibrc."""
    with matplotlib.style.context(["default", Path(__file__).with_name("journal.mplstyle")]):
        yield


def save(figure: Figure, paths: Iterable[Path]) -> None:
    """Write a figure atomically. The same figure gives the same bytes."""
    # Laying out once gives every file the same panels, in any order.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine("none")
    for path in paths:
        kind = path.suffix.lower().lstrip(".")
        if kind not in _WITHOUT_DATES:
            raise InputError(f"--output: {path} is neither a .pdf nor a .png file")
        with (
            atomic(path) as stream,
            matplotlib.rc_context({"figure.constrained_layout.use": False}),
        ):
            figure.savefig(stream, format=kind, metadata=_WITHOUT_DATES[kind])


def panels(x_label: str, y_label: str, residual_label: str = "") -> tuple[Figure, list[Axes]]:
    """A main panel, and a residual panel under it if that has a label."""
    figure = Figure() if residual_label else Figure(figsize=(3.4, 2.9))
    heights = [2.7, 1] if residual_label else [1]
    axes = list(
        figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights).flat
    )
    axes[0].set_ylabel(y_label)
    axes[-1].set_xlabel(x_label)
    if residual_label:
        axes[1].set_ylabel(residual_label)
        axes[1].axhline(0, color="black", linewidth=0.5, zorder=1)
    figure.align_ylabels()
    return figure, axes


def looks() -> Iterator[tuple[str, str]]:
    """A colour and a marker for each curve, so that curves also differ in grey print."""
    return ((f"C{index}", "osD^v<>"[index % 7]) for index in itertools.count())


def finish(axes: Axes, notes: Iterable[str] = (), place: Place = "best", method: str = "") -> None:
    """Add the legend, headed by the method, and above the panel whatever is missing."""
    entries = {
        label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    # Estimates come first, then the keys to their markers, then curves.
    labels = sorted(
        entries, key=lambda label: (isinstance(entries[label], Line2D), label in (SIMPLE, UNSOUND))
    )
    if labels:
        handles = [entries[label] for label in labels]
        axes.legend(handles, labels, loc=place, title=method or None, alignment="left")
    if text := "; ".join(dict.fromkeys(filter(None, notes))):
        lines = textwrap.wrap(text, 70, max_lines=4, placeholder=" ... (see the tables)")
        axes.set_title("\n".join(map(for_plot, lines)), loc="left", fontsize=6.5)


def make_room(axes: Axes) -> None:
    """Move a long legend beside its panel, and widen the figure by as much."""
    legend, figure = axes.get_legend(), axes.figure
    if legend and len(legend.get_texts()) > _CROWDED and isinstance(figure, Figure):
        labels = [text.get_text() for text in legend.get_texts()]
        handles = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        beside = figure.legend(
            [handles[label] for label in labels], labels, loc="outside right upper",
            title=legend.get_title().get_text(), alignment="left", ncols=1 + len(labels) // _COLUMN,
        )  # fmt: skip
        legend.remove()
        figure.set_figwidth(figure.get_figwidth() + beside.get_window_extent().width / figure.dpi)
