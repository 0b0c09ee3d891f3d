"""How a verdict follows from the numbers."""

from dataclasses import dataclass
from statistics import NormalDist

SIGMAS = 3.0

CLOSE = 0.03
"""The paper prints no errors, so its own noise needs some room: this share of the value."""

VAGUE = 0.1
"""A standard error above this share of the value would agree with too much."""

NOT_TESTED = "not tested"

STATEMENT = f"""\
A published number is judged by the first line that applies:

| Verdict | Condition |
|---|---|
| not tested | The grid lacks the sizes or the depth, or the run did not converge. |
| inconclusive | It would agree, but our standard error is over {VAGUE:.0%} of the value. |
| agrees | Ours is within {SIGMAS:g} standard errors plus the rounding of the published value. |
| close | Ours is within {CLOSE:.0%} of it. The paper gives no errors of its own. |
| differs | None of these. |

A claim that n pairs of estimates coincide agrees if the largest difference, in standard errors,
is within the limit that n normal variables pass no more often than one passes {SIGMAS:g}.
A straight line agrees if its chi-squared is as likely as that, and is close if its misfit is
within {CLOSE:.0%} of the span of ln P. To see whether a is the same at small and large N,
the fit to the lower half of the sizes stands in for the published number. Two ensembles differ
if they are over {SIGMAS:g} standard errors apart. A density without exact values agrees if its
run converged at the published depth.

The errors of a fit include its misfit. Its exact column is the same fit to the exact values.
"""


@dataclass(frozen=True)
class Claim:
    """One row of the report."""

    figure: str
    statement: str
    published: str
    ours: str = ""
    exact: str = ""
    method: str = ""
    verdict: str = NOT_TESTED


def judge(published: float, rounding: float, ours: float, error: float) -> str:
    """The verdict on a published number."""
    distance = abs(ours - published)
    if distance <= SIGMAS * error + rounding:
        return "inconclusive" if error > VAGUE * abs(published) else "agrees"
    return "close" if distance <= CLOSE * abs(published) else "differs"


def chance() -> float:
    """How often one normal variable lies beyond ``SIGMAS``."""
    return 2 * NormalDist().cdf(-SIGMAS)


def judge_deviations(deviations: list[float]) -> tuple[str, str]:
    """A summary and the verdict on a claim that pairs of estimates coincide (Bonferroni)."""
    if not deviations:
        return "", NOT_TESTED
    limit = -NormalDist().inv_cdf(chance() / 2 / len(deviations))
    largest = max(map(abs, deviations))
    summary = f"largest of {len(deviations)} deviations: {largest:.1f} (limit {limit:.1f})"
    return summary, "agrees" if largest <= limit else "differs"
