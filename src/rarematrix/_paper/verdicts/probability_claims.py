"""The claims on P(all eigenvalues negative): sections V and VI of the paper."""

import math
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd
from scipy import special

from rarematrix._paper import cross_check, fits, published, references, selection
from rarematrix._paper.verdicts import rule
from rarematrix._paper.verdicts.rule import Claim
from rarematrix._paper.wording import methods, rounded_like, with_error

_ENSEMBLES = {"3": "goe", "4": "uniform", "6": "sparse-fixed", "7": "sparse-bernoulli"}
"""Of each figure."""


def claims(table: pd.DataFrame, ranges: fits.Ranges) -> Iterator[Claim]:
    """All of them, in the order of the paper."""
    table = selection.on_grid(table)
    made_by = {
        key: methods(selection.all_negative(table, name)) for key, name in _ENSEMBLES.items()
    }
    return (replace(claim, method=made_by[claim.figure[0]]) for claim in _judged(table, ranges))


def _judged(table: pd.DataFrame, ranges: fits.Ranges) -> Iterator[Claim]:
    goe, uniform = (selection.all_negative(table, name) for name in ("goe", "uniform"))
    goe_fit, uniform_fit = _widest_fit(goe, ranges), _widest_fit(uniform, ranges)
    claim = Claim("3", "GOE: a = ln(3) / 4", f"{published.GOE_RATE:.6f}")
    yield _coefficient(claim, goe_fit, "a", published.GOE)
    yield _same_rate(Claim("3", "GOE: a is the same at small and large N", "yes"), goe_fit)
    for size in (10, 20, 30, 40):
        value = published.GOE.ln_p(size)
        claim = Claim("3", f"GOE, N = {size}: ln P follows the quoted fit", f"{value:.2f}")
        a, b, c = map(published.rounding, published.GOE.coefficients.values())
        yield _point(claim, goe, size, a * size**2 + b * size + c)
    claim = Claim("3", "GOE, N = 40: log10 P, to the nearest ten", "-200")
    yield _point(claim, goe, 40, 5, unit=math.log(10))
    yield _simple_sampling("3", "GOE", goe)
    for name, printed in published.UNIFORM.coefficients.items():
        claim = Claim("4", f"uniform: {name} in -ln P = a N² + b N + c", printed)
        yield _coefficient(claim, uniform_fit, name, published.UNIFORM)
    yield _same_rate(Claim("4", "uniform: a is the same at small and large N", "yes"), uniform_fit)
    yield _simple_sampling("4", "uniform", uniform)
    yield _unlike_goe(uniform)
    for (ensemble, gamma), law in published.SPARSE.items():
        rows = selection.all_negative(table, ensemble)
        fit = _widest_fit(rows[rows["gamma"] == gamma], ranges)
        figure, name = "6" if ensemble == "sparse-fixed" else "7, 8", f"{ensemble}, gamma {gamma:g}"
        yield _coefficient(Claim(figure, f"{name}: a", law.coefficients["a"]), fit, "a", law)
        quantity = "ln P" if ensemble == "sparse-fixed" else "conditional ln P"
        yield _linear(Claim(figure, f"{name}: {quantity} is linear in N", "yes"), fit, law)
    bernoulli = selection.all_negative(table, "sparse-bernoulli")
    yield _simple_sampling("7", "sparse-bernoulli", bernoulli)


def _widest_fit(rows: pd.DataFrame, ranges: fits.Ranges) -> fits.Fit | None:
    """With the paper's model, whichever one the series has chosen."""
    ranges = {series: fits.Scope(*scope[:2]) for series, scope in ranges.items()}
    return max(fits.fit_all(rows, ranges), key=lambda fit: len(fit.used), default=None)


def _spans(fit: fits.Fit, law: published.Law) -> bool:
    """Whether a fit can test a law. The uniform coefficients hold for one range only."""
    if law is published.UNIFORM:
        return fit.sizes == law.sizes
    return fit.sizes[0] <= max(law.sizes[0], 10) and fit.sizes[1] >= law.sizes[1]


def _coefficient(claim: Claim, fit: fits.Fit | None, name: str, law: published.Law) -> Claim:
    claim = replace(claim, statement=f"{claim.statement} (N = {law.sizes[0]}..{law.sizes[1]})")
    if fit is None or fit.regression is None:
        return replace(claim, ours=fit.note if fit else "")
    index = fit.names.index(name)
    value, error = fit.regression.coefficients[index], fit.regression.errors[index]
    verdict = rule.judge(float(claim.published), published.rounding(claim.published), value, error)
    return replace(
        claim,
        ours=f"{with_error(value, error)} (N = {fit.sizes[0]}..{fit.sizes[1]})",
        exact=rounded_like(fit.exact[index], error),
        verdict=verdict if _spans(fit, law) else rule.NOT_TESTED,
    )


def _point(claim: Claim, rows: pd.DataFrame, size: int, rounding: float, unit: float = 1) -> Claim:
    rows = selection.sound(rows[rows["size"] == size]).sort_values("ln_p_error")
    if rows.empty:
        return claim
    value, error, exact = rows[["ln_p", "ln_p_error", "ln_p_exact"]].to_numpy(float)[0] / unit
    verdict = rule.judge(float(claim.published), rounding, value, error)
    ours = with_error(value, error)
    return replace(claim, ours=ours, exact=rounded_like(exact, error), verdict=verdict)


def _same_rate(claim: Claim, fit: fits.Fit | None) -> Claim:
    """An asymptotic law gives one a from the lower and the upper half of the sizes."""
    if fit is None or fit.regression is None:
        return claim
    middle = fit.used["size"].median()
    low, high = fits.fit(fit.used, 0, middle), fits.fit(fit.used, middle + 0.25)
    if low.regression is None or high.regression is None:
        return replace(claim, ours="too few sizes for two fits")
    halves = [(low, low.regression), (high, high.regression)]
    ours = "; ".join(
        f"{with_error(found.coefficients[0], found.errors[0])} (N = {low}..{high})"
        for half, found in halves
        for low, high in [half.sizes]
    )
    exact = "; ".join(rounded_like(half.exact[0], found.errors[0]) for half, found in halves)
    first, second = (found.coefficients[0] for _, found in halves)
    verdict = rule.judge(first, 0, second, math.hypot(*(found.errors[0] for _, found in halves)))
    reaches = fit.published is not None and fit.sizes[1] >= fit.published.sizes[1]
    return replace(claim, ours=ours, exact=exact, verdict=verdict if reaches else rule.NOT_TESTED)


def _linear(claim: Claim, fit: fits.Fit | None, law: published.Law) -> Claim:
    if fit is None or (found := fit.regression) is None:
        return claim
    values = fit.used[fit.quantity]
    if not _spans(fit, law):
        verdict = rule.NOT_TESTED
    elif special.chdtrc(found.degrees_of_freedom, found.chi_squared) >= rule.chance():
        verdict = "agrees"
    else:
        close = found.misfit <= rule.CLOSE * (values.max() - values.min())
        verdict = "close" if close else "differs"
    ours = f"χ²/dof = {found.chi_squared:.1f}/{found.degrees_of_freedom}, misfit {found.misfit:.2f}"
    return replace(claim, ours=ours, verdict=verdict)


def _simple_sampling(figure: str, name: str, rows: pd.DataFrame) -> Claim:
    ours, verdict = rule.judge_deviations(cross_check.against_simple(rows))
    return Claim(figure, f"{name}: simple sampling gives the same", "yes", ours, verdict=verdict)


def _unlike_goe(uniform: pd.DataFrame) -> Claim:
    claim = Claim("4", "uniform: ln P differs from the GOE's", "yes")
    rows = selection.sound(uniform).sort_values("size")
    if rows.empty:
        return claim
    size, value, error, exact = rows[["size", "ln_p", "ln_p_error", "ln_p_exact"]].to_numpy()[-1]
    goe, _ = references.ln_p("goe", "largest", int(size), 0, None)
    return replace(
        claim,
        ours=f"by {with_error(value - goe, error)} at N = {size:g}",
        exact=rounded_like(exact - goe, error),
        verdict="agrees" if abs(value - goe) > rule.SIGMAS * error else "inconclusive",
    )
