"""The claims on the density of the largest eigenvalue: figures 1, 2 and 5 of the paper."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special
from scipy.interpolate import CubicSpline

from rarematrix._paper import published, references, selection
from rarematrix._paper.regression import Vector
from rarematrix._paper.verdicts import rule
from rarematrix._paper.verdicts.rule import Claim, Verdict
from rarematrix._paper.wording import methods

_MAX_SIMPLE_ERROR = 0.3
"""Simple sampling with a larger error has under ten hits, and its ln P is far from normal."""


def claims(table: pd.DataFrame) -> Iterator[Claim]:
    """The claims of each figure at each of its sizes, judged on a table of densities."""
    for shown in published.DENSITIES:
        rows = selection.of_largest(table, shown.ensemble)
        if shown.gamma is not None:
            rows = rows[rows["gamma"] == shown.gamma]
        rows = selection.estimated(rows[rows["converged"]], "ln_density")
        ensemble = "GOE" if shown.ensemble == "goe" else f"{shown.ensemble}, gamma {shown.gamma:g}"
        for size in shown.sizes:
            name = f"{ensemble}, N = {size}"
            runs = rows[rows["size"] == size]
            is_simple = runs["method"] == "simple"
            run, simple = _deepest(runs[~is_simple]), _deepest(runs[is_simple])
            method = methods(run)
            yield replace(_depth_claim(shown.figure, name, shown.depth, run), method=method)
            if shown.has_simple_sampling:
                ours, verdict = rule.judge_deviations(_tail_deviations(run, simple))
                statement = f"{name}: simple sampling gives the same"
                yield Claim(shown.figure, statement, "yes", ours, method=method, verdict=verdict)


def _deepest(rows: pd.DataFrame) -> pd.DataFrame:
    """The bins of the run that was asked to go furthest down, or none if there is no run."""
    runs = selection.groups(rows, *selection.RUN)
    return min(runs, key=lambda run: run["depth"].iloc[0], default=rows)


def _depth_claim(figure: str, name: str, depth: float, run: pd.DataFrame) -> Claim:
    """The claim that a density can be followed to this depth, judged on a converged run.

    It agrees if the run goes that deep, and matches the exact bins where there are any.
    """
    statement = f"{name}: the density can be followed down to"
    if run.empty:
        return Claim(figure, statement, f"{depth:g}")
    ours = f"1e{run['ln_density'].min() / math.log(10):.0f}, {len(run)} bins"
    deviations = run["deviation"].dropna().tolist()
    exact, verdict = rule.judge_deviations(deviations)
    if run["depth"].iloc[0] > depth:
        verdict = Verdict.NOT_TESTED
    elif not deviations:
        verdict = Verdict.AGREES
    return Claim(figure, statement, f"{depth:g}", ours, exact, verdict=verdict)


def _tail_deviations(run: pd.DataFrame, simple: pd.DataFrame) -> list[float]:
    """Differences of the tail probabilities at the edges of ``run``, in standard errors.

    The two runs have bins of their own. Simple sampling is interpolated on the probit scale,
    where a distribution function is nearly straight, and the gap between a linear and a cubic
    interpolation is added to its error.
    """
    simple = selection.estimated(simple, "ln_tail")
    simple = simple[simple["ln_tail_error"] < _MAX_SIMPLE_ERROR]
    if len(simple) < 2:
        return []
    knots = simple["upper"].to_numpy(float)
    run = selection.estimated(run[run["upper"].between(knots[0], knots[-1])], "ln_tail")
    edges = run["upper"].to_numpy(float)
    probits = _signs(simple) * special.ndtri_exp(simple["ln_tail"].to_numpy(float))
    cubic = special.log_ndtr(_signs(run) * CubicSpline(knots, probits)(edges))
    linear = special.log_ndtr(_signs(run) * np.interp(edges, knots, probits))
    errors = np.hypot(np.interp(edges, knots, simple["ln_tail_error"]), cubic - linear)
    pairs = zip(run["ln_tail"], run["ln_tail_error"], cubic, errors, strict=True)
    return [references.deviation(*pair) for pair in pairs]


def _signs(rows: pd.DataFrame) -> Vector:
    """The sign that turns the probit of a row's tail into that of the distribution function."""
    return np.where(rows["side"] == "below", 1.0, -1.0)
