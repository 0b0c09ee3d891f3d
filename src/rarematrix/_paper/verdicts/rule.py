"""How a verdict follows from the numbers."""

from dataclasses import dataclass
from enum import StrEnum
from statistics import NormalDist

SIGMAS = 3.0
"""Standard errors within which two numbers agree. Chance exceeds them once in 370 times."""

CLOSE = 0.03
"""The paper prints no errors, so its own noise needs some room: this share of the value."""

VAGUE = 0.1
"""A standard error above this share of the value would agree with too much."""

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


class Verdict(StrEnum):
    """`STATEMENT` says what each means."""

    NOT_TESTED = "not tested"
    INCONCLUSIVE = "inconclusive"
    AGREES = "agrees"
    CLOSE = "close"
    DIFFERS = "differs"


@dataclass(frozen=True)
class Claim:
    """One row of the report."""

    figure: str
    """The paper's figure, or several, as in "7, 8"."""
    statement: str
    published: str
    ours: str = ""
    exact: str = ""
    method: str = ""
    verdict: Verdict = Verdict.NOT_TESTED

    @property
    def first_figure(self) -> int:
        return int(self.figure.split(",")[0])


def judge(published: float, rounding: float, ours: float, error: float) -> Verdict:
    """The verdict on a published number, which printing may have moved by ``rounding``."""
    distance = abs(ours - published)
    if distance <= SIGMAS * error + rounding:
        return Verdict.INCONCLUSIVE if error > VAGUE * abs(published) else Verdict.AGREES
    return Verdict.CLOSE if distance <= CLOSE * abs(published) else Verdict.DIFFERS


def chance() -> float:
    """How often one normal variable lies beyond ``SIGMAS``."""
    return 2 * NormalDist().cdf(-SIGMAS)


def judge_deviations(deviations: list[float]) -> tuple[str, Verdict]:
    """A summary and the verdict on a claim that pairs of estimates coincide.

    The deviations are in standard errors. Each gets an equal share of `chance`, which is
    Bonferroni's correction and holds for correlated deviations too.
    """
    if not deviations:
        return "", Verdict.NOT_TESTED
    limit = -NormalDist().inv_cdf(chance() / 2 / len(deviations))
    largest = max(map(abs, deviations))
    summary = f"largest of {len(deviations)} deviations: {largest:.1f} (limit {limit:.1f})"
    return summary, Verdict.AGREES if largest <= limit else Verdict.DIFFERS
