"""Figures of ln P against N: 3, 4, 6, 7 and 8 of the paper."""

import numpy as np
from matplotlib.figure import Figure

from rarematrix import exact
from rarematrix._paper import fits, published, selection
from rarematrix._paper.figures import canvas, marks
from rarematrix._paper.figures.against_size import draw, every_size, whole_ticks
from rarematrix._paper.regression import Vector
from rarematrix._paper.schema import Tables
from rarematrix._paper.wording import methods

_NEGATIVE = r"$\ln P(\lambda_1 < 0)$"
_CONDITIONAL = r"$\ln P(\lambda_1 < 0 \mid \mathrm{all}\ x_{ii} < 0)$"


def fig3_goe_negative(tables: Tables, ranges: fits.Ranges) -> Figure:
    """The GOE, with the exact values and the fit quoted from Dean and Majumdar."""
    rows = selection.on_papers_grid(tables.probabilities, "goe")
    figure, (main, residual), notes = draw(rows, ranges, _NEGATIVE, with_fit=False)
    sizes = every_size(rows)
    values = np.array([exact.goe_ln_p(size) for size in sizes])
    quoted = np.array([published.GOE.ln_p(size) for size in sizes])
    main.plot(sizes, values, color="black", linewidth=0.5, label="exact")
    main.plot(sizes, quoted, "--", color="C1", label="Dean-Majumdar fit")
    residual.plot(sizes, quoted - values, "--", color="C1")
    canvas.finish(main, notes, "lower left")
    return figure


def fig4_uniform_negative(tables: Tables, ranges: fits.Ranges) -> Figure:
    """The uniform ensemble, with our quadratic fit, the paper's, and the GOE."""
    rows = selection.on_papers_grid(tables.probabilities, "uniform")
    figure, (main, *_), notes = draw(rows, ranges, _NEGATIVE)
    sizes = every_size(rows)
    main.plot(sizes, [exact.goe_ln_p(size) for size in sizes], color="black", label="GOE, exact")
    label = f"paper's fit, $a$ = {published.UNIFORM.coefficients['a']}"
    main.plot(
        sizes, [published.UNIFORM.ln_p(size) for size in sizes], "--", color="C1", label=label
    )
    canvas.finish(main, notes, "lower left")
    return figure


def fig6_sparse_fixed_negative(tables: Tables, ranges: fits.Ranges) -> Figure:
    """The first sparse ensemble, with linear fits."""
    rows = selection.on_papers_grid(tables.probabilities, "sparse-fixed")
    figure, axes, notes = draw(rows, ranges, _NEGATIVE)
    canvas.finish(axes[0], notes, "lower left", methods(rows))
    return figure


def fig7_sparse_bernoulli_conditional(tables: Tables, ranges: fits.Ranges) -> Figure:
    """The second sparse ensemble given a negative diagonal, with linear fits."""
    rows = selection.on_papers_grid(tables.probabilities, "sparse-bernoulli")
    figure, axes, notes = draw(rows, ranges, _CONDITIONAL, column="ln_p_conditional")
    canvas.finish(axes[0], notes, "lower left", methods(rows))
    return figure


def fig8_sparse_bernoulli_negative(tables: Tables, ranges: fits.Ranges) -> Figure:
    """The second sparse ensemble, with the paper's fits (gamma / 2N)^N exp(-a N)."""
    table = selection.on_papers_grid(tables.probabilities, "sparse-bernoulli")
    figure, (main, residual) = canvas.panels("$N$", _NEGATIVE, r"$\ln P$ $-$ paper's fit")
    for rows, look in zip(selection.groups(table, "gamma"), canvas.looks(), strict=False):
        rows = selection.main_estimates(rows)
        size, value, error, gamma = rows[["size", "ln_p", "ln_p_error", "gamma"]].to_numpy(float).T
        label = rf"$\gamma = {gamma[0]:g}$"
        if formula := published.formula("sparse-bernoulli", gamma[0]):
            label += f", paper's $a$ = {formula.coefficients['a']}"
            sizes = np.array(every_size(rows), dtype=float)
            slope = -float(formula.coefficients["a"])
            main.plot(sizes, slope * sizes + _ln_diagonal(sizes, gamma[0]), "--", color=look.colour)
            difference = value - slope * size - _ln_diagonal(size, gamma[0])
            marks.points(residual, rows, size, difference, error, look, label)
        marks.points(main, rows, size, value, error, look, label)
    whole_ticks(main)
    canvas.finish(main, marks.missing(table, "ln_p"), "lower left", methods(table))
    return figure


def _ln_diagonal(sizes: Vector, gamma: float) -> Vector:
    """ln P(all diagonal entries negative) in the second sparse ensemble."""
    return np.asarray(sizes * np.log(gamma / (2 * sizes)))
