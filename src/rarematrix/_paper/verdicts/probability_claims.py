"""The claims on P(all eigenvalues negative): sections V and VI of the paper."""

import math
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd
from scipy import special

from rarematrix._paper import cross_check, fits, published, references, selection
from rarematrix._paper.verdicts import rule
from rarematrix._paper.verdicts.rule import Claim, Verdict
from rarematrix._paper.wording import methods, rounded_like, with_error

_GOE_SIZES = (10, 20, 30, 40)
"""Where ln P is compared with the quoted fit: at even steps up to the paper's largest N."""

_LATEST_START = 10
"""A fit of ours tests a published one even if it starts later, as long as it starts by this N."""


def claims(table: pd.DataFrame, ranges: fits.Ranges) -> Iterator[Claim]:
    """The claims in the order of the paper, each with the method that made our numbers."""
    claims_by_ensemble = {
        "goe": _goe_claims,
        "uniform": _uniform_claims,
        "sparse-fixed": _sparse_fixed_claims,
        "sparse-bernoulli": _sparse_bernoulli_claims,
    }
    for ensemble, claims_on in claims_by_ensemble.items():
        rows = selection.on_papers_grid(table, ensemble)
        method = methods(rows)
        for claim in claims_on(rows, ranges):
            yield replace(claim, method=method)


def _goe_claims(rows: pd.DataFrame, ranges: fits.Ranges) -> Iterator[Claim]:
    fit = _fit_like_paper(rows, ranges)
    claim = Claim("3", "GOE: a = ln(3) / 4", f"{published.GOE_RATE:.6f}")
    yield _coefficient(claim, fit, "a", published.GOE)
    yield _same_rate(Claim("3", "GOE: a is the same at small and large N", "yes"), fit)
    of_a, of_b, of_c = map(published.rounding, published.GOE.coefficients.values())
    for size in _GOE_SIZES:
        value = published.GOE.ln_p(size)
        claim = Claim("3", f"GOE, N = {size}: ln P follows the quoted fit", f"{value:.2f}")
        yield _point(claim, rows, size, rounding=of_a * size**2 + of_b * size + of_c)
    claim = Claim("3", "GOE, N = 40: log10 P, to the nearest ten", "-200")
    yield _point(claim, rows, size=40, rounding=5, unit=math.log(10))
    yield _simple_sampling("3", "GOE", rows)


def _uniform_claims(rows: pd.DataFrame, ranges: fits.Ranges) -> Iterator[Claim]:
    fit = _fit_like_paper(rows, ranges)
    for name, printed in published.UNIFORM.coefficients.items():
        claim = Claim("4", f"uniform: {name} in -ln P = a N² + b N + c", printed)
        yield _coefficient(claim, fit, name, published.UNIFORM)
    yield _same_rate(Claim("4", "uniform: a is the same at small and large N", "yes"), fit)
    yield _simple_sampling("4", "uniform", rows)
    yield _unlike_goe(rows)


def _sparse_fixed_claims(rows: pd.DataFrame, ranges: fits.Ranges) -> Iterator[Claim]:
    yield from _line_claims(rows, ranges, "sparse-fixed", figure="6", quantity="ln P")


def _sparse_bernoulli_claims(rows: pd.DataFrame, ranges: fits.Ranges) -> Iterator[Claim]:
    ensemble = "sparse-bernoulli"
    yield from _line_claims(rows, ranges, ensemble, figure="7, 8", quantity="conditional ln P")
    yield _simple_sampling("7", ensemble, rows)


def _line_claims(
    rows: pd.DataFrame, ranges: fits.Ranges, ensemble: str, figure: str, quantity: str
) -> Iterator[Claim]:
    """For each gamma of a sparse ensemble: its slope, and that the quantity is linear in N."""
    for (its_ensemble, gamma), formula in published.SPARSE.items():
        if its_ensemble != ensemble:
            continue
        fit = _fit_like_paper(rows[rows["gamma"] == gamma], ranges)
        name = f"{ensemble}, gamma {gamma:g}"
        claim = Claim(figure, f"{name}: a", formula.coefficients["a"])
        yield _coefficient(claim, fit, "a", formula)
        yield _linear(Claim(figure, f"{name}: {quantity} is linear in N", "yes"), fit, formula)


def _fit_like_paper(rows: pd.DataFrame, ranges: fits.Ranges) -> fits.Fit | None:
    """The fit with the most points, with the paper's model whichever one the series has chosen."""
    sizes_only = {name: fits.Scope(scope.smallest, scope.largest) for name, scope in ranges.items()}
    return fits.widest(rows, sizes_only)


def _can_test(fit: fits.Fit, formula: published.Formula) -> bool:
    """Whether our fit covers enough of the sizes behind a published one."""
    if formula is published.UNIFORM:
        return fit.sizes == formula.sizes  # Its coefficients hold for that one range only.
    starts_in_time = fit.sizes[0] <= max(formula.sizes[0], _LATEST_START)
    return starts_in_time and fit.sizes[1] >= formula.sizes[1]


def _coefficient(
    claim: Claim, fit: fits.Fit | None, name: str, formula: published.Formula
) -> Claim:
    """Judge a published coefficient by the one of this name in our fit."""
    smallest, largest = formula.sizes
    claim = replace(claim, statement=f"{claim.statement} (N = {smallest}..{largest})")
    if fit is None or fit.regression is None:
        return replace(claim, ours=fit.note if fit else "")
    index = fit.names.index(name)
    value, error = fit.regression.coefficients[index], fit.regression.errors[index]
    verdict = rule.judge(float(claim.published), published.rounding(claim.published), value, error)
    return replace(
        claim,
        ours=f"{with_error(value, error)} (N = {fit.sizes[0]}..{fit.sizes[1]})",
        exact=rounded_like(fit.exact[index], error),
        verdict=verdict if _can_test(fit, formula) else Verdict.NOT_TESTED,
    )


def _point(claim: Claim, rows: pd.DataFrame, size: int, rounding: float, unit: float = 1) -> Claim:
    """Judge a published value of ln P / ``unit`` by our most precise run at this size."""
    rows = selection.usable(rows[rows["size"] == size]).sort_values("ln_p_error")
    if rows.empty:
        return claim
    value, error, exact = rows[["ln_p", "ln_p_error", "ln_p_exact"]].to_numpy(float)[0] / unit
    verdict = rule.judge(float(claim.published), rounding, value, error)
    ours = with_error(value, error)
    return replace(claim, ours=ours, exact=rounded_like(exact, error), verdict=verdict)


def _same_rate(claim: Claim, fit: fits.Fit | None) -> Claim:
    """Judge whether the lower and the upper half of the sizes give the same a.

    They do if the fit is the asymptotic law.
    """
    if fit is None or fit.regression is None:
        return claim
    middle = fit.used["size"].median()
    lower = fits.fit(fit.used, largest=middle)
    upper = fits.fit(fit.used, smallest=math.floor(middle) + 1)
    if lower.regression is None or upper.regression is None:
        return replace(claim, ours="too few sizes for two fits")
    rates, errors, ours, exact = [], [], [], []
    for half, regression in ((lower, lower.regression), (upper, upper.regression)):
        rate, error = regression.coefficients[0], regression.errors[0]
        rates.append(rate)
        errors.append(error)
        ours.append(f"{with_error(rate, error)} (N = {half.sizes[0]}..{half.sizes[1]})")
        exact.append(rounded_like(half.exact[0], error))
    verdict = Verdict.NOT_TESTED
    if fit.published is not None and fit.sizes[1] >= fit.published.sizes[1]:
        # The lower half stands in for the published number.
        verdict = rule.judge(rates[0], rounding=0, ours=rates[1], error=math.hypot(*errors))
    return replace(claim, ours="; ".join(ours), exact="; ".join(exact), verdict=verdict)


def _linear(claim: Claim, fit: fits.Fit | None, formula: published.Formula) -> Claim:
    """Judge whether the points lie on a line: by chi-squared, and failing that by the misfit."""
    if fit is None or (found := fit.regression) is None:
        return claim
    values = fit.used[fit.quantity]
    p_value = special.chdtrc(found.degrees_of_freedom, found.chi_squared)
    if not _can_test(fit, formula):
        verdict = Verdict.NOT_TESTED
    elif p_value >= rule.chance():
        verdict = Verdict.AGREES
    elif found.misfit <= rule.CLOSE * (values.max() - values.min()):
        verdict = Verdict.CLOSE
    else:
        verdict = Verdict.DIFFERS
    ours = f"χ²/dof = {found.chi_squared:.1f}/{found.degrees_of_freedom}, misfit {found.misfit:.2f}"
    return replace(claim, ours=ours, verdict=verdict)


def _simple_sampling(figure: str, name: str, rows: pd.DataFrame) -> Claim:
    """The claim that simple sampling agrees wherever it has an estimate."""
    ours, verdict = rule.judge_deviations(cross_check.against_simple(rows))
    return Claim(figure, f"{name}: simple sampling gives the same", "yes", ours, verdict=verdict)


def _unlike_goe(uniform: pd.DataFrame) -> Claim:
    """The claim that uniform entries give another ln P than the GOE, at our largest size."""
    claim = Claim("4", "uniform: ln P differs from the GOE's", "yes")
    rows = selection.usable(uniform).sort_values("size")
    if rows.empty:
        return claim
    size, value, error, exact = rows[["size", "ln_p", "ln_p_error", "ln_p_exact"]].to_numpy()[-1]
    goe, _ = references.ln_p("goe", "largest", int(size), below=0, above=None)
    is_apart = abs(value - goe) > rule.SIGMAS * error
    return replace(
        claim,
        ours=f"by {with_error(value - goe, error)} at N = {size:g}",
        exact=rounded_like(exact - goe, error),
        verdict=Verdict.AGREES if is_apart else Verdict.INCONCLUSIVE,
    )
