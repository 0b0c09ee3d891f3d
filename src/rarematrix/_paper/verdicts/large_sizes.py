"""Whether the published slopes hold beyond the sizes that they were fitted to."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from rarematrix._paper import published, selection, slopes
from rarematrix._paper.verdicts import rule
from rarematrix._paper.verdicts.rule import Verdict
from rarematrix._paper.wording import methods, rounded_like, with_error

HEADER = ("Ensemble", "N", "Published", "Ours", "Exact", "Difference", "Method", "Verdict")

_FINDINGS = {
    Verdict.AGREES: "holds within our errors",
    Verdict.CLOSE: f"is off by more than our errors, but by at most {rule.CLOSE:.0%},",
    Verdict.DIFFERS: "does not hold",
    Verdict.INCONCLUSIVE: "cannot be judged, our errors being too large,",
}


@dataclass(frozen=True)
class Slope:
    """One row under `HEADER`."""

    name: str
    sizes: str
    published: str
    ours: str
    exact: str
    difference: str
    method: str
    verdict: Verdict


def judged(table: pd.DataFrame) -> Iterator[Slope]:
    """For each published fit, the slope between our two largest sizes.

    A fit is skipped if the smaller of those lies below the largest N that the fit was made on.
    """
    for ensemble in slopes.ENSEMBLES:
        for curve in selection.groups(selection.all_negative(table, ensemble), "gamma"):
            gamma = curve["gamma"].iloc[0]
            formula = published.formula(ensemble, gamma)
            rows = selection.usable(slopes.independent(curve))
            if formula is None or len(rows) < 2 or rows["size"].iloc[-2] < formula.sizes[1]:
                continue
            last = slopes.local(rows).iloc[-1]
            slope, error, quoted = last[["slope", "error", "published"]]
            rounding = _rounding_of_slope(formula, *rows["size"].iloc[-2:])
            yield Slope(
                name=ensemble if pd.isna(gamma) else f"{ensemble}, gamma {gamma:g}",
                sizes=f"{last['smaller']:g}..{last['larger']:g}",
                published=f"{quoted:.2f}" if formula.is_quadratic else formula.coefficients["a"],
                ours=with_error(slope, error),
                exact=rounded_like(last["exact"], error),
                difference=f"{slope / quoted - 1:+.1%}",
                method=methods(rows.iloc[-2:]),
                verdict=rule.judge(quoted, rounding, slope, error),
            )


def _rounding_of_slope(formula: published.Formula, smaller: int, larger: int) -> float:
    """How far the rounding of the printed coefficients can move the slope between two sizes.

    That slope is a for a line, and a (N + N') + b for a parabola.
    """
    of_a = published.rounding(formula.coefficients["a"])
    if not formula.is_quadratic:
        return of_a
    return of_a * (smaller + larger) + published.rounding(formula.coefficients["b"])


def findings(found: list[Slope]) -> Iterator[str]:
    """One sentence for each verdict that occurs."""
    for verdict, words in _FINDINGS.items():
        names = [f"{each.name} ({each.difference})" for each in found if each.verdict == verdict]
        if names:
            yield f"The published slope {words} for {'; '.join(names)}."
