"""The text of reproduction.md."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import astuple

import pandas as pd

from rarematrix._paper import check, cross_check, fits, schema, selection
from rarematrix._paper.verdicts import density_claims, large_sizes, probability_claims, rule
from rarematrix._paper.wording import methods


def report(tables: schema.Tables, ranges: fits.Ranges) -> str:
    """The verdicts, their rule, the exact check, and whatever went wrong."""
    claims = [
        *density_claims.claims(tables.densities),
        *probability_claims.claims(tables.probabilities, ranges),
    ]
    claims.sort(key=lambda claim: claim.figure[0])
    counts = Counter(claim.verdict for claim in claims).most_common()
    runs = pd.concat([tables.probabilities, tables.densities.drop_duplicates(selection.RUN)])
    failures = check.failures(tables)
    sections = [
        f"<!-- format_version: {schema.FORMAT_VERSION} -->",
        "# The paper's claims, judged",
        'Saito, Iba and Hukushima, "Multicanonical sampling of rare events in random matrices",\n'
        "Phys. Rev. E 82, 031142. P is the probability that all eigenvalues are negative.\n"
        "Errors are one standard error, and deviations are counted in standard errors.",
        f"Verdicts on {len(claims)} claims: {', '.join(f'{name} ({n})' for name, n in counts)}.",
        f"**Some results lie over {check.LIMIT:g} standard errors from an exact value or from "
        "growth. Do not use these numbers.**" * bool(failures),
        _table(
            ["Figure", "Claim", "Published", "Ours", "Exact", "Method", "Verdict"],
            map(astuple, claims),
        ),
        "Not judged: the paper's counts of diagonalizations, its remarks on which proposal works\n"
        "where, and the likeness to Tracy-Widom, which figures 1 and 2 show.",
        "## The published slopes at large N",
        *_large_sizes(tables.probabilities),
        "## The rule",
        rule.STATEMENT,
        "## Against exact values and growth",
        _list(check.summary(tables).splitlines() + failures),
        *_against_growth(tables.probabilities),
        "## Runs that did not converge",
        _list(
            f"{selection.run_name(run)}: {run['reason'].iloc[0]}"
            for run in selection.groups(runs[~runs["converged"]], *selection.RUN)
        ),
        "## Points left out of fits",
        _list(
            f"{_series_name(fit.rows)}: {fit.left_out}"
            for fit in fits.fit_all(tables.probabilities, ranges)
            if fit.left_out
        ),
        "## Provenance",
        "Each run's seed and settings are in its row of the tables.",
        _table(
            ["Series", "Method", "Sizes", "Requested errors", "Version", "Kernel build"],
            map(_provenance, selection.groups(runs, "series", "gamma", "method", "kernel")),
        ),
    ]
    return "\n\n".join(section.strip() for section in sections if section) + "\n"


def _large_sizes(table: pd.DataFrame) -> list[str]:
    if not (found := list(large_sizes.judged(table))):
        return ["Not tested: no series goes beyond the paper's sizes. See `growth_sizes`."]
    return [
        "The slope of -ln P between the two largest sizes, from independent runs, against that of\n"
        "the published fit. For sparse-bernoulli, P is conditional. Figure 11 shows all sizes.",
        _table(large_sizes.HEADER, map(astuple, found)),
        _list(large_sizes.findings(found)),
    ]


def _against_growth(table: pd.DataFrame) -> list[str]:
    rows = [
        [_series_name(pairs), methods(pairs), *rule.judge_deviations(pairs["difference"].tolist())]
        for pairs in selection.groups(cross_check.pairs(table), "series", "gamma")
    ]
    return [_table(["Series", "Method", "Against growth", "Verdict"], rows)] if rows else []


def _series_name(rows: pd.DataFrame) -> str:
    series, gamma = rows.iloc[0][["series", "gamma"]]
    return str(series) if pd.isna(gamma) else f"{series}, gamma {gamma:g}"


def _provenance(rows: pd.DataFrame) -> list[str]:
    errors = dict.fromkeys(f"{error:.2g}" for error in rows["requested_error"].agg(["min", "max"]))
    sizes, versions, builds = (
        ", ".join(map(str, sorted(set(rows[name])))) for name in ("size", "version", "kernel_build")
    )
    return [_series_name(rows), methods(rows), sizes, " to ".join(errors), versions, builds]


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _list(items: Iterable[str]) -> str:
    return "\n".join(f"- {item}" for item in items) or "None."
