"""Whether the published slopes hold beyond the sizes that they were fitted to."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from rarematrix._paper import published, selection, slopes
from rarematrix._paper.verdicts import rule
from rarematrix._paper.wording import methods, rounded_like, with_error

HEADER = ("Ensemble", "N", "Published", "Ours", "Exact", "Difference", "Method", "Verdict")

_FINDINGS = {
    "agrees": "holds within our errors",
    "close": f"is off by more than our errors, but by at most {rule.CLOSE:.0%},",
    "differs": "does not hold",
    "inconclusive": "cannot be judged, our errors being too large,",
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
    verdict: str


def judged(table: pd.DataFrame) -> Iterator[Slope]:
    """The slope between the two largest sizes of each law, if neither lies inside its range."""
    for ensemble in slopes.ENSEMBLES:
        for every in selection.groups(selection.all_negative(table, ensemble), "gamma"):
            gamma = every["gamma"].iloc[0]
            law, rows = published.law(ensemble, gamma), selection.sound(slopes.independent(every))
            if law is None or len(rows) < 2 or rows["size"].iloc[-2] < law.sizes[1]:
                continue
            last = slopes.local(rows).iloc[-1]
            slope, error, quoted = last[["slope", "error", "published"]]
            yield Slope(
                name=ensemble if pd.isna(gamma) else f"{ensemble}, gamma {gamma:g}",
                sizes=f"{last['smaller']:g}..{last['larger']:g}",
                published=f"{quoted:.2f}" if pd.isna(gamma) else law.coefficients["a"],
                ours=with_error(slope, error),
                exact=rounded_like(last["exact"], error),
                difference=f"{slope / quoted - 1:+.1%}",
                method=methods(rows.iloc[-2:]),
                verdict=rule.judge(quoted, _rounding(law, *rows["size"].iloc[-2:]), slope, error),
            )


def _rounding(law: published.Law, smaller: int, larger: int) -> float:
    """Of the slope, which for a parabola is a (N + N') + b."""
    a, *rest = map(published.rounding, law.coefficients.values())
    return a * (smaller + larger) + rest[0] if rest else a


def findings(found: list[Slope]) -> Iterator[str]:
    """One sentence for each verdict that occurs."""
    for verdict, words in _FINDINGS.items():
        if names := [
            f"{each.name} ({each.difference})" for each in found if each.verdict == verdict
        ]:
            yield f"The published slope {words} for {'; '.join(names)}."
