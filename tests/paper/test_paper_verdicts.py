import math
from itertools import pairwise

import numpy as np
import pytest
from paper_tables import bins, points, tables

from rarematrix._paper import published, references
from rarematrix._paper.verdicts import rule
from rarematrix._paper.verdicts.report import report

SPARSE_SIZES = [10, 16, 22, 28, 34, 40]


def verdict(text, words):
    (line,) = [line for line in text.splitlines() if words in line]
    return line.split("|")[-2].strip()


@pytest.mark.parametrize(
    ("ours", "error", "expected"),
    [
        (1.207, 0.001, "agrees"),
        (1.209, 0.001, "close"),
        (1.25, 0.001, "differs"),
        (1.25, 0.2, "inconclusive"),
        (3.0, 0.2, "differs"),
    ],
)
def test_the_rule(ours, error, expected):
    assert rule.judge(1.2, published.rounding("1.20"), ours, error) == expected


def test_many_comparisons_widen_the_limit():
    assert rule.judge_deviations([-3.5])[1] == "differs"
    assert rule.judge_deviations([-3.5] + [0] * 99)[1] == "agrees"


def test_without_runs_nothing_is_tested():
    rows = [line for line in report(tables(), {}).splitlines() if line[2:3].isdigit()]
    assert len(rows) > 30
    assert all(line.endswith("| not tested |") for line in rows)


@pytest.mark.parametrize(
    ("sizes", "slope", "expected"),
    [
        (SPARSE_SIZES, 1.2, "agrees"),
        (SPARSE_SIZES, 1.3, "differs"),
        ([10, 12, 14], 1.2, "not tested"),
    ],
)
def test_a_slope_is_judged_on_our_numbers(sizes, slope, expected):
    text = report(tables(points("sparse-fixed", sizes, gamma=4, slope=slope)), {})
    assert verdict(text, "sparse-fixed, gamma 4: a ") == expected
    assert verdict(text, "sparse-fixed, gamma 3: a ") == "not tested"


def test_a_parabola_is_not_called_linear():
    rows = points("sparse-fixed", SPARSE_SIZES, gamma=4, slope=1.2)
    words = "sparse-fixed, gamma 4: ln P is linear"
    assert verdict(report(tables(rows), {}), words) == "agrees"
    bent = [row | {"ln_p": -0.03 * row["size"] ** 2} for row in rows]
    assert verdict(report(tables(bent), {}), words) == "differs"


def test_only_the_goe_has_an_asymptotic_rate():
    text = report(tables(points("goe", range(4, 41, 2)) + points("uniform", range(4, 31, 2))), {})
    assert verdict(text, "GOE: a = ln(3) / 4") == "agrees"
    assert verdict(text, "GOE: a is the same") == "agrees"
    assert verdict(text, "uniform: a in") == "agrees"
    assert verdict(text, "uniform: a is the same") == "differs"


@pytest.mark.parametrize(("shift", "expected"), [(0, "agrees"), (0.5, "differs")])
def test_simple_sampling_is_compared_point_by_point(shift, expected):
    simple = points("goe", [4, 5], method="simple", seed=1)
    simple[1]["ln_p"] += shift
    text = report(tables(points("goe", [4, 5, 6]) + simple), {})
    assert verdict(text, "GOE: simple sampling") == expected


@pytest.mark.parametrize(("shift", "expected"), [(0, "agrees"), (0.05, "differs")])
def test_densities_are_compared_across_different_bins(shift, expected):
    run = bins(64, np.linspace(9, 14, 30), error=0.02)
    simple = bins(64, np.linspace(10.2, 12, 7), error=0.01, seed=1, method="simple")
    simple = [row | {"upper": row["upper"] + shift} for row in simple]
    text = report(tables([], run + simple), {})
    assert verdict(text, "N = 64: simple sampling") == expected
    assert verdict(text, "N = 64: the density") == "agrees"


def test_shallow_and_unconverged_runs_test_nothing():
    densities = bins(10, np.linspace(1, 8, 20))
    text = report(
        tables(points("goe", [40], converged=False, reason="out of steps"), densities), {}
    )
    assert verdict(text, "N = 10: the density") == "not tested"
    assert verdict(text, "N = 40: log10 P") == "not tested"
    assert "- goe, N = 40, fast: out of steps" in text


def test_exact_bins_add_up_to_the_exact_probability():
    generator = np.random.default_rng(2)
    for size in (1, 10, 31):
        edges = np.sort(generator.uniform(-3, 20, 25))
        masses = [
            references.ln_density("goe", "largest", size, lower, upper) + math.log(upper - lower)
            for lower, upper in pairwise(edges)
        ]
        masses.append(references.ln_p("goe", "largest", size, edges[0], None)[0])
        masses.append(references.ln_p("goe", "smallest", size, -edges[-1], None)[0])
        assert np.logaddexp.reduce(masses) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    "problem",
    [
        ("uniform", "largest", 4, 1, None),
        ("goe", "ipr", 4, 0.5, None),
        ("ginibre", "largest", 4, 0, None),
        ("wishart", "smallest", 4, 1, None),
    ],
)
def test_no_exact_value_is_borrowed_from_another_problem(problem):
    assert math.isnan(references.ln_p(*problem)[0])
