"""How the runs of one series went: histograms, weights and round trips, or growth's populations."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rarematrix import Density, Probability
from rarematrix._escaping import for_plot
from rarematrix._paper import parameters
from rarematrix._paper.figures import canvas, marks
from rarematrix._paper.figures.against_size import whole_ticks

Run = Probability | Density

_ROW_HEIGHT = 2.4
"""In inches, for each row of two panels."""

_LEAST_VISIT_RANGE = (0.1, 10)
"""The axis of visits covers at least this, so that a flat histogram looks flat."""

_TRIPS_HEADROOM = 3
"""The logarithmic axis of round trips goes on by this factor above the highest count."""


def diagnostics(runs: Sequence[Run], series: str) -> Figure:
    """Every run's histogram, weights and count of round trips, and the trace of the worst run."""
    runs = sorted(runs, key=lambda run: (run.size, _label(run), run.method, run.seed))
    grown = [run for run in runs if "growth" in run.method]
    chains = [run for run in runs if run not in grown and run.method != "simple"]
    # Histograms of simple sampling are shown only if the series has nothing else.
    binned = chains if chains or grown else runs
    rows = 0
    if binned:
        rows += 2
    if grown:
        rows += 1
    figure = Figure(figsize=(canvas.FULL_WIDTH, _ROW_HEIGHT * rows))
    panels = figure.subplots(rows, 2, squeeze=False)
    if binned:
        _histograms(figure, panels[0, 0], panels[0, 1], binned)
        panels[1, 0].set(xlabel="share of the stored trace", ylabel=panels[0, 0].get_xlabel())
        _round_trips(panels[1, 0], panels[1, 1], chains)
    if grown:
        _populations(panels[-1, 0], panels[-1, 1], grown)
    failed = len([run for run in runs if not run.converged])
    state = f"{failed} of {len(runs)} runs not converged" if failed else "all runs converged"
    canvas.make_room(panels[-1, 1])
    figure.suptitle(for_plot(f"{series}: {state}"))
    return figure


def _label(run: Run) -> str:
    """The run's parameters, for a legend."""
    return marks.point_label(run.parameters, sorted(run.parameters))


def _looks(runs: Sequence[Run]) -> dict[str, canvas.Look]:
    """One look for each `_label`."""
    return dict(zip(sorted(set(map(_label, runs))), canvas.looks(), strict=False))


def _populations(scatter: Axes, effective: Axes, runs: Sequence[Run]) -> None:
    """Draw the scatter of growth's populations in ln P, and their least effective sizes.

    In a good run the populations agree, and none has rested on a few matrices at any step.
    """
    looks = _looks(runs)
    for run in runs:
        if "population" not in (found := run.diagnostics()):
            continue
        found = found.dropna(subset="population")
        size, colour = np.full(len(found), run.size), looks[_label(run)].colour
        shape, label = ("_", _label(run)) if run.converged else ("x", canvas.NOT_CONVERGED)
        scatter.plot(size, found["ln_p"] - found["ln_p"].median(), shape, color=colour)
        effective.plot(size, found["least_effective"], shape, color=colour, label=label)
    scatter.set(xlabel="$N$", ylabel=r"growth: a population's $\ln P$ $-$ median")
    effective.set(xlabel="$N$", ylabel="its least effective number of matrices", ylim=(0, None))
    whole_ticks(scatter)
    whole_ticks(effective)
    canvas.finish(effective, place="upper right")


def _histograms(figure: Figure, visits: Axes, weights: Axes, runs: Sequence[Run]) -> None:
    """Draw each replica's visits and weights, coloured by N, and dotted if not converged."""
    scale = Normalize(runs[0].size - 0.5, runs[-1].size + 0.5)
    colours = ScalarMappable(scale, matplotlib.colormaps["cividis"])
    symbol = f"${marks.symbol(runs[0].statistic)}$"
    for run in runs:
        line = "-" if run.converged else ":"
        look: dict[str, Any] = {"color": colours.cmap(scale(run.size)), "linestyle": line}
        for _, bins in run.diagnostics().groupby("replica"):
            # An open bin is drawn at its one edge.
            bins = bins.replace([-np.inf, np.inf], np.nan)
            x, counts = bins[["lower", "upper"]].mean(axis=1), bins["visits"]
            visits.plot(x, counts.where(counts > 0) / max(counts.mean(), 1), **look)
            weights.plot(x, bins["log_weight"] - bins["log_weight"].min(), **look)
    visits.set(xlabel=symbol, ylabel="visits to a bin / mean", yscale="log")
    limits = (*visits.get_ylim(), *_LEAST_VISIT_RANGE)
    visits.set_ylim(min(limits), max(limits))
    weights.set(xlabel=symbol, ylabel=r"$\ln w$")
    ticks = MaxNLocator(integer=True, min_n_ticks=1)
    figure.colorbar(colours, ax=weights, label="$N$", ticks=ticks)


def _round_trips(trace: Axes, trips: Axes, chains: Sequence[Run]) -> None:
    """Draw each chain's count of round trips, and the trace of the worst chain.

    That is the one with the fewest round trips, among the unconverged if there are any.
    """
    trips.set(xlabel="$N$", ylabel="round trips")
    trips.set_yscale("symlog", linthresh=1)
    trips.set_ylim(0, _TRIPS_HEADROOM * max([1, *(run.round_trips for run in chains)]))
    whole_ticks(trips)
    looks = _looks(chains)
    for run in sorted(chains, key=_label):
        colour, marker = looks[_label(run)]
        shape, label = (marker, _label(run)) if run.converged else ("x", canvas.NOT_CONVERGED)
        trips.plot(run.size, run.round_trips, shape, color=colour, label=label, clip_on=False)
    canvas.finish(trips)
    if traced := [run for run in chains if len(run.trace)]:
        run = min(traced, key=lambda run: (run.converged, run.round_trips))
        trace.plot(np.linspace(0, 1, len(run.trace)), run.trace, linewidth=0.4)
        name = ", ".join([f"N = {run.size}", *parameters.named(run.parameters)])
        canvas.finish(trace, [f"{name}: {run.round_trips:g} round trips", run.reason])
    else:
        canvas.finish(trace, ["no run of this series has a chain to show"])
