"""The one list of checks. Each takes the problem and the outcome, and returns a reason or ''."""

from collections.abc import Callable

from rarematrix._methods.base import Outcome
from rarematrix._methods.checks import (
    omissions,
    ordered,
    rounding,
    second_method,
    single_entry,
    weights,
)
from rarematrix._problems.problem import Problem

CHECKS: tuple[Callable[[Problem, Outcome], str], ...] = (
    omissions.cut_off_range,
    omissions.cut_off_law,
    omissions.shallow,
    rounding.decided_by_rounding,
    rounding.lost_to_underflow,
    single_entry.missed_large_entry,
    weights.unsound_populations,
    ordered.missed_order,
    second_method.refuted,
)


def objection(problem: Problem, found: Outcome) -> str:
    """The first reason not to trust a run that reached its error."""
    return next(filter(None, (check(problem, found) for check in CHECKS)), "")
