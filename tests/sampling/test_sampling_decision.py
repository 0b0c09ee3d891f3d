"""The rule for what a replica does next, as a table."""

import math

import pytest

from rarematrix._methods.base import Health
from rarematrix._methods.decision import (
    Cause,
    ChainStanding,
    CheckStanding,
    Step,
    cause_to_take_over,
    decide,
)
from rarematrix._methods.findings import Finding, refutation

NOTHING = (math.nan, math.nan)


def chain(found=(-20, 0.1), health=Health.HEALTHY, *, ended=True, depth=0, may_give_way=True):
    return ChainStanding(
        found=Finding("the chain", *found),
        health=health,
        has_ended=ended,
        depth=depth,
        may_give_way=may_give_way,
    )


def check(found, *, looked=True, sound=False, can_go_on=True, failed=False):
    return CheckStanding(
        found=Finding("the check", *found),
        has_looked=looked,
        is_sound=sound,
        can_go_on=can_go_on and not failed,
        has_failed=failed,
    )


SLOW = chain((-20, 0.5), Health.SLOW, ended=False)
STUCK = chain(NOTHING, Health.STUCK)
DEEP = chain(NOTHING, Health.DEEP, ended=False, depth=70)

TABLE = {
    "no value yet": (chain(), check(NOTHING, looked=False), Step.CHECK),
    "out of time": (chain(), check(NOTHING, looked=False, can_go_on=False), Step.DONE),
    "agreement": (chain(), check((-20.2, 0.6)), Step.DONE),
    "a lower value": (chain(), check((-30, 0.6)), Step.DONE),
    "a doubt": (chain(), check((-19, 0.6)), Step.CHECK),
    "a doubt with a large error": (chain(), check((-19, 1.0)), Step.CHECK),
    "a doubt that more work cannot settle": (chain(), check((-19.8, 0.02)), Step.DONE),
    "far higher, but not yet judged": (chain(), check((-15, 0.01)), Step.CHECK),
    "far higher": (chain(), check((-15, 0.3), sound=True), Cause.MISSED),
    "higher, and still rough": (chain(), check((-19, 0.3), sound=True), Step.CHECK),
    "higher, and sharp": (chain(), check((-19.7, 0.02), sound=True), Cause.MISSED),
    "a method was named": (chain(may_give_way=False), check((-15, 0.3), sound=True), Step.DONE),
    "stuck": (STUCK, check((-15, 0.6)), Cause.STUCK),
    "both have failed": (STUCK, check(NOTHING, looked=False, failed=True), Step.DONE),
    "slow, beside a first look": (SLOW, check((-20, 0.6)), Step.CHECK),
    "slow, beside sound populations": (SLOW, check((-20, 0.2), sound=True), Cause.SLOW),
    "slow, but on a likelier route": (SLOW, check((-25, 0.2), sound=True), Step.GO_ON),
    "deep, on a detour": (DEEP, check((-20, 0.6)), Cause.MISSED),
    "deep, as the event is": (DEEP, check((-90, 1.0)), Step.GO_ON),
}


@pytest.mark.parametrize("case", TABLE)
def test_decision(case):
    of_chain, of_check, expected = TABLE[case]
    if isinstance(expected, Cause):
        assert decide(of_chain, of_check) is Step.TAKE_OVER
        assert cause_to_take_over(of_chain, of_check) is expected
    else:
        assert decide(of_chain, of_check) is expected


@pytest.mark.parametrize(
    ("found", "refutes"),
    [((-17, 0.7), True), ((-19, 0.7), False), ((-30, 0.1), False), (NOTHING, False)],
)
def test_only_a_clearly_higher_finding_refutes_a_value(found, refutes):
    findings = [Finding("one", -20, 0.1), Finding("another", *found)]
    assert bool(refutation(Finding("the run", -20, 0.1), findings)) is refutes
