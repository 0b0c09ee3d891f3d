"""Figures 9 and 10, which the paper does not have."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rarematrix import exact
from rarematrix._paper import fits, published, selection
from rarematrix._paper.figures import canvas, marks
from rarematrix._paper.figures.against_size import whole_ticks
from rarematrix._paper.schema import Tables
from rarematrix._paper.wording import methods

_LEAST_GRID = (4, 10)
"""Figure 9 is drawn as if the grid covered at least these sizes, so that it always has curves."""

_FEWEST_SIZES = 4
"""A quadratic fit needs one size more than its three coefficients."""

_ROOT_DISTANCES = np.linspace(0.01, 1.3, 400)
"""sqrt(-x) along Dean and Majumdar's density. The points crowd towards its pole at x = 0, and
reach just beyond its other end."""

_LEAST_HEIGHT = 2.0
"""That density is infinite at its pole, so the vertical axis is cut: at the highest error bar, but
not below this."""

_HEADROOM = 1.1
"""The axis goes on by this factor, to keep points off the frame."""


def fig9_uniform_closed_form(tables: Tables, ranges: fits.Ranges) -> Figure:
    """The uniform ensemble follows its closed form, so no quadratic is its asymptotic law."""
    table = selection.on_papers_grid(tables.probabilities, "uniform")
    figure = Figure(figsize=(canvas.FULL_WIDTH, 3.0))
    axes = figure.subplot_mosaic(
        [["main", "rate"], ["residual", "rate"]], height_ratios=[1.5, 1], sharex=True
    )
    main, residual, rate = axes["main"], axes["residual"], axes["rate"]
    size, value, error = table[["size", "ln_p", "ln_p_error"]].to_numpy(float).T
    smallest, largest = int(size.min(initial=_LEAST_GRID[0])), int(size.max(initial=_LEAST_GRID[1]))
    # Going on to twice the largest size shows where the paper's fit leads beyond its range.
    sizes = np.arange(smallest, 2 * largest + 1)
    closed = np.array([exact.uniform_closed_form(each) for each in sizes.tolist()])
    quoted = np.array([published.UNIFORM.ln_p(each) for each in sizes.tolist()])
    look = next(canvas.looks())
    marks.points(main, table, size, -value / size**2, error / size**2, look, methods(table))
    main.plot(sizes, -closed / sizes**2, color="black", label="closed form")
    main.plot(sizes, -quoted / sizes**2, "--", color="C1", label="paper's fit")
    main.set_ylabel(r"$-\ln P(\lambda_1 < 0)\,/\,N^2$")
    closed_here = np.interp(size, sizes, closed)
    marks.points(residual, table, size, value - closed_here, error, look, "")
    order = np.argsort(size)
    # q_N is the factor by which the exact P falls short of the closed form.
    ln_q = table["ln_p_exact"].to_numpy(float) - closed_here
    residual.axhline(0, color="black", linewidth=0.5)
    curves = residual.plot(size[order], ln_q[order], color="C2", label=r"exact, $\ln q_N$")
    residual.set(xlabel="$N$", ylabel=r"$\ln P$ $-$ closed form")
    whole_ticks(residual)
    canvas.finish(main, marks.missing(table, "ln_p"), "lower right")
    residual.legend(handles=curves, loc="lower right")
    _rate_by_range(rate, fits.widest(table, {}), int(sizes[-1]))
    figure.align_ylabels()
    return figure


def _rate_by_range(axes: Axes, whole: fits.Fit | None, largest: int) -> None:
    """Draw the fitted a against the largest N in the fit, for our points and the closed form."""
    axes.axhline(
        float(published.UNIFORM.coefficients["a"]), linestyle="--", color="C1", label="paper's $a$"
    )
    axes.set(xlabel="largest $N$ in the fit", ylabel="$a$ in $-\\ln P = aN^2 + bN + c$")
    if whole is None or whole.regression is None:
        canvas.finish(axes, [whole.note if whole else ""])
        return
    smallest = int(whole.sizes[0])
    ours = []
    for last in sorted(set(whole.used["size"])):
        if found := fits.fit(whole.used, smallest, last).regression:
            ours.append((last, found.coefficients[0], found.errors[0]))
    end, rate, error = np.transpose(ours)
    axes.errorbar(end, rate, error, fmt="o", color="C0", label=f"our fits from $N = {smallest}$")
    # The closed form is fitted on a grid with the same spacing as ours.
    step = math.gcd(*(size - smallest for size in whole.used["size"]))
    sizes = np.arange(smallest, largest + 1, step)
    closed = np.array([exact.uniform_closed_form(size) for size in sizes.tolist()])
    counts = range(_FEWEST_SIZES, len(sizes) + 1)
    rates = [np.polyfit(sizes[:count], -closed[:count], 2)[0] for count in counts]
    ends = sizes[_FEWEST_SIZES - 1 :]
    axes.plot(ends, rates, color="black", label="closed form, equal weights")
    canvas.finish(axes, place="lower right")


def fig10_negative_spectrum(tables: Tables, ranges: fits.Ranges) -> Figure:
    """The eigenvalues of negative-definite matrices, against Dean and Majumdar's limit."""
    figure = Figure(figsize=(canvas.FULL_WIDTH, 2.6))
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    names = {"goe": "GOE", "uniform": "uniform"}
    x = -(_ROOT_DISTANCES**2)
    highest = _LEAST_HEIGHT
    for axes, (ensemble, name), look in zip(panels, names.items(), canvas.looks(), strict=False):
        table = selection.all_negative(tables.spectra, ensemble)
        axes.plot(x, exact.dean_majumdar_density(x), color="black", label=r"GOE, $N \to \infty$")
        for rows in selection.groups(table, *selection.RUN):
            columns = ["lower", "upper", "eigenvalue_density", "eigenvalue_density_error"]
            lower, upper, density, error = rows[columns].to_numpy(float).T
            size, count = rows.iloc[0][["size", "matrices"]]
            label = f"{name}, $N = {size}$, {count:g} matrices"
            axes.stairs(density, [*lower, upper[-1]], fill=True, color=look.colour, alpha=0.2)
            marks.points(axes, rows, (lower + upper) / 2, density, error, look, label)
            highest = max(highest, (density + error).max())
        axes.set_xlabel(r"$x = \lambda / \sqrt{N}$")
        notes = [f"no stored {name} matrices"] if table.empty else []
        canvas.finish(axes, notes, "upper left", methods(table))
    panels[0].set(
        ylabel=r"density of eigenvalues, given $\lambda_1 < 0$", ylim=(0, _HEADROOM * highest)
    )
    return figure
