"""The part of the report on series that are not the paper's: their checks, values and fits."""

import math
from collections.abc import Iterator

import pandas as pd

from rarematrix._escaping import for_markdown
from rarematrix._paper import cross_check, fits, parameters, selection, wording
from rarematrix._paper.verdicts import rule
from rarematrix._paper.wording import methods, rounded_like, with_error

RULE = (
    "A series agrees with a reference if the largest of its n differences, in standard errors, is\n"
    "within the limit that n normal variables pass no more often than one passes "
    f"{rule.SIGMAS:g}."
)


def checks(probabilities: pd.DataFrame, densities: pd.DataFrame) -> Iterator[list[str]]:
    """Series, reference, outcome and verdict, for each comparison that could be made."""
    for table in (probabilities, densities):
        for rows in selection.groups(table, "series"):
            deviations = {"exact values": rows["deviation"].dropna().tolist()}
            if table is probabilities:
                deviations[wording.SIMPLE] = cross_check.against_simple(rows)
                deviations["growth"] = cross_check.pairs(rows)["difference"].tolist()
            for reference, found in deviations.items():
                if found:
                    yield [rows["series"].iloc[0], reference, *rule.judge_deviations(found)]


def sections(
    probabilities: pd.DataFrame, densities: pd.DataFrame, ranges: fits.Ranges
) -> Iterator[str]:
    """For each series, its question and a row for each run."""
    for rows in selection.groups(probabilities, "series"):
        sign, factor, power = wording.threshold(rows)
        scaling = f" N^{power:g}" if power else ""
        yield from _heading(rows, f"P({rows['statistic'].iloc[0]} {sign} {factor:g}{scaling})")
        yield _runs(rows, ["ln P", "Exact"], list(map(_value, rows.to_dict("records"))))
        if fitted := [each for each in fits.fit_all(rows, ranges) if each.regression]:
            yield wording.table(["Fit", "Model", "N", "Coefficients", "χ²/dof"], map(_fit, fitted))
    for rows in selection.groups(densities, "series"):
        yield from _heading(rows, f"the density of {rows['statistic'].iloc[0]}")
        runs = list(selection.groups(rows, *selection.RUN))
        first = pd.concat([run[:1] for run in runs])
        yield _runs(first, ["Bins", "Least density"], list(map(_reach, runs)))


def _heading(rows: pd.DataFrame, question: str) -> Iterator[str]:
    runs = rows.drop_duplicates(selection.RUN)
    yield f"### {for_markdown(rows['series'].iloc[0])}"
    yield for_markdown(
        f"{rows['ensemble'].iloc[0]}: {question}. "
        f"Converged: {runs['converged'].sum()} of {len(runs)}."
    )


def _runs(rows: pd.DataFrame, header: list[str], answers: list[list[str]]) -> str:
    names, lines = list(parameters.distinct(rows)), []
    for place, (point, answer) in enumerate(zip(parameters.of_rows(rows), answers, strict=True)):
        size, converged, check = rows.iloc[place][["size", "converged", "confirmation"]]
        given = [parameters.in_words(point[name]) if name in point else "" for name in names]
        method = methods(rows[place : place + 1])
        lines.append([*given, str(size), *answer, method, "yes" if converged else "NO", check])
    ours = ["N", *header, "Method", "Converged", "Second method"]
    theirs = [parameters.name_in_words(name, taken=ours) for name in names]
    return wording.table([*theirs, *ours], lines)


def _value(row: dict[object, float]) -> list[str]:
    error = row["ln_p_error"]
    return [with_error(row["ln_p"], error), rounded_like(row["ln_p_exact"], error)]


def _reach(run: pd.DataFrame) -> list[str]:
    found = selection.estimated(run, "ln_density")["ln_density"]
    return [str(len(found)), f"1e{found.min() / math.log(10):z.0f}" if len(found) else ""]


def _fit(fit: fits.Fit) -> list[str]:
    found = fit.regression
    assert found
    numbers = zip(fit.names, found.coefficients, found.errors, strict=True)
    return [
        selection.curve_name(fit.rows),
        fit.model if fit.quantity == "ln_p" else f"{fit.model}, given a negative diagonal",
        f"{fit.sizes[0]}..{fit.sizes[1]}",
        ", ".join(f"{name} = {with_error(value, error)}" for name, value, error in numbers),
        f"{found.chi_squared:.1f}/{found.degrees_of_freedom}",
    ]
