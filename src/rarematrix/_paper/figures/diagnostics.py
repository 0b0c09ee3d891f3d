"""How the runs of one series went: histograms, weights and round trips."""

from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rarematrix import Density, Probability
from rarematrix._paper.figures import canvas, marks
from rarematrix._paper.figures.against_size import whole_ticks

Run = Probability | Density


def diagnostics(runs: Sequence[Run], series: str) -> Figure:
    """Every run's histogram, weights and count of round trips, and the trace of the worst run."""
    runs = sorted(runs, key=lambda run: (run.size, run.gamma or 0, run.method, run.seed))
    chains = [run for run in runs if run.method != "simple"]
    figure = Figure(figsize=(7.0, 4.8))
    (visits, weights), (trace, trips) = figure.subplots(2, 2)
    scale = Normalize(runs[0].size - 0.5, runs[-1].size + 0.5)
    colours = ScalarMappable(scale, matplotlib.colormaps["cividis"])
    symbol = f"${marks.symbol(runs[0].statistic)}$"
    for run in chains or runs:
        look = {"color": colours.cmap(scale(run.size)), "linestyle": "-" if run.converged else ":"}
        for _, bins in run.diagnostics().groupby("replica"):
            # An open bin is drawn at its one edge.
            bins = bins.replace([-np.inf, np.inf], np.nan)
            x, counts = bins[["lower", "upper"]].mean(axis=1), bins["visits"]
            visits.plot(x, counts.where(counts > 0) / max(counts.mean(), 1), **look)
            weights.plot(x, bins["log_weight"] - bins["log_weight"].min(), **look)
    visits.set(xlabel=symbol, ylabel="visits to a bin / mean", yscale="log")
    visits.set_ylim(min(visits.get_ylim()[0], 0.1), max(visits.get_ylim()[1], 10))
    weights.set(xlabel=symbol, ylabel=r"$\ln w$")
    ticks = MaxNLocator(integer=True, min_n_ticks=1)
    figure.colorbar(colours, ax=weights, label="$N$", ticks=ticks)
    trace.set(xlabel="share of the stored trace", ylabel=symbol)
    _round_trips(trace, trips, chains)
    failed = sum(not run.converged for run in runs)
    state = f"{failed} of {len(runs)} runs not converged" if failed else "all runs converged"
    figure.suptitle(canvas.literal(f"{series}: {state}"))
    return figure


def _round_trips(trace: Axes, trips: Axes, chains: Sequence[Run]) -> None:
    trips.set(xlabel="$N$", ylabel="round trips")
    trips.set_yscale("symlog", linthresh=1)
    trips.set_ylim(0, 3 * max([1, *(run.round_trips for run in chains)]))
    whole_ticks(trips)
    gammas = sorted({run.gamma or 0 for run in chains})
    for gamma, (colour, marker) in zip(gammas, canvas.looks(), strict=False):
        for run in (run for run in chains if (run.gamma or 0) == gamma):
            label = rf"$\gamma = {gamma:g}$" if gamma else ""
            shape, label = (marker, label) if run.converged else ("x", canvas.UNSOUND)
            trips.plot(run.size, run.round_trips, shape, color=colour, label=label, clip_on=False)
    canvas.finish(trips)
    if traced := [run for run in chains if len(run.trace)]:
        run = min(traced, key=lambda run: (run.converged, run.round_trips))
        trace.plot(np.linspace(0, 1, len(run.trace)), run.trace, linewidth=0.4)
        name = f"N = {run.size}" + (f", gamma = {run.gamma:g}" if run.gamma else "")
        canvas.finish(trace, [f"{name}: {run.round_trips:g} round trips", run.reason])
    else:
        canvas.finish(trace, ["no run of this series has a chain to show"])
