"""The quick part of benchmarks/sweep, and checks of its judges."""

import itertools
import math
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from comparisons import LIMIT

from rarematrix import exact

with mock.patch.object(sys, "path", [str(Path(__file__).parents[2]), *sys.path]):
    from benchmarks.sweep import judges, verdicts
    from benchmarks.sweep.ensembles import Law, from_laws
    from benchmarks.sweep.measures import MEASURES

ONCE_FAULTY = (31, 231, 297, 369, 396, 441, 505, 803)
"""Ties, scales and stiff entries. Release 0.2.0 fails on all but 231, which tries annealing."""
QUICK = (*ONCE_FAULTY, 6, 7, 9, 17, 21, 23, 56, 58, 82, 93)


@pytest.mark.parametrize("number", QUICK)
def test_problem_is_right(number):
    record = verdicts.solve(number)
    assert verdicts.verdict(record, verdicts.limit(len(QUICK))) == "right", verdicts.describe(
        record
    )


def test_constant_statistic_is_flagged():
    for run in verdicts.solve(71)["runs"]:
        assert "constant" in run["flag"]


@pytest.mark.parametrize(
    ("answer", "second", "expected"),
    [
        ((-5, 0.05), {"value": (-5.2, 0.1)}, "right"),
        ((-5, 0.05), {"value": (-5 - math.log(2), 0.12)}, "wrong"),
        (None, {"value": (-6, 0.1)}, "wrong"),
        ((-5, 0.05), {"value": (-math.inf, 0)}, "wrong"),
        ((-5, 0.05), {"value": (math.nan, 0.1)}, "wrong"),
        ((-5, 0.05), {"crash": "KeyError"}, "wrong"),
        ((-5, 0.05), {"flag": "stuck"}, "flagged"),
        ((-6, 0.05), {"flag": "stuck"}, "wrong"),
    ],
)
def test_verdicts_of_a_full_sweep(answer, second, expected):
    record = {"answer": answer, "runs": [{"value": (-5, 0.1)}, second]}
    assert verdicts.verdict(record, verdicts.limit(1000)) == expected


def test_judge_counts_the_singular_sign_matrices_exactly():
    matrices = np.reshape(list(itertools.product([-1.0, 1.0], repeat=9)), (-1, 3, 3))
    regular = np.count_nonzero(np.linalg.det(matrices).round())
    source = from_laws(3, Law("signs"), Law("signs"), symmetric=False)
    assert judges.hits(source, MEASURES["gap"], 1, 0, matrices) == regular


def test_importance_sampling_finds_the_upper_tail_of_the_goe():
    rng, mean = np.random.default_rng(0), -5 * np.eye(3)
    scale = np.where(np.eye(3), 1, 0.5**0.5)
    points = judges.design_points(mean, scale, True, rng)
    ln_p, error = judges.by_importance(mean, scale, True, points, rng)
    assert error < 0.1
    assert abs(ln_p - exact.goe_ln_p(3, above=5)) < LIMIT * error
