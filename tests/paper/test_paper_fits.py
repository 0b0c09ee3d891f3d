import math

import numpy as np
import pytest
from paper_tables import points, tables

from rarematrix._paper import fits
from rarematrix._paper.regression import fit_polynomial

SIZES = np.arange(4.0, 32, 2)
ERRORS = SIZES / 200


def fit_rows(rows, ranges=None):
    return fits.table(fits.fit_all(tables(rows).probabilities, ranges or {})).to_dict("records")


def test_a_model_that_fits_gives_plain_weighted_least_squares():
    y = np.polyval([0.3, -2, 5], SIZES) + 0.5 * ERRORS * np.random.default_rng(0).normal(size=14)
    found = fit_polynomial(SIZES, y, ERRORS, 2)
    expected, covariance = np.polyfit(SIZES, y, 2, w=1 / ERRORS, cov="unscaled")
    assert found.misfit == 0
    assert found.coefficients == pytest.approx(expected)
    assert found.errors == pytest.approx(np.sqrt(np.diag(covariance)))
    assert found.chi_squared == pytest.approx(
        sum(((y - np.polyval(expected, SIZES)) / ERRORS) ** 2)
    )


def test_a_model_that_misses_does_not_gain_precision_from_precise_points():
    y = SIZES**2 * np.log(SIZES) / 4
    found = fit_polynomial(SIZES, y, ERRORS / 1000, 2)
    expected, covariance = np.polyfit(SIZES, y, 2, cov=True)
    assert found.coefficients == pytest.approx(expected, rel=1e-5)
    assert found.errors == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-5)
    assert (found.sampling_errors < found.errors / 1000).all()
    assert found.chi_squared > 1e6


@pytest.mark.parametrize("bend", [0, 0.25])
def test_sampling_errors_match_the_scatter_over_seeds(bend):
    generator, count = np.random.default_rng(1), 200
    truth = SIZES**2 * (0.3 + bend * np.log(SIZES))
    found = [
        fit_polynomial(SIZES, generator.normal(truth, ERRORS), ERRORS, 2) for _ in range(count)
    ]
    scatter = np.std([each.coefficients for each in found], axis=0, ddof=1)
    reported = np.mean([each.sampling_errors for each in found], axis=0)
    assert scatter / reported == pytest.approx(1, abs=4 / math.sqrt(2 * count))


def test_the_uniform_rate_depends_on_the_range_and_follows_the_exact_values():
    rows = points("uniform", range(4, 31, 2))
    (low,), (high,) = (fit_rows(rows, {"uniform": ends}) for ends in [(4, 20), (20, 30)])
    assert (low["smallest_size"], low["largest_size"], low["points"]) == (4, 20, 9)
    assert high["a"] - low["a"] > 5 * math.hypot(low["a_error"], high["a_error"])
    for row in (low, high):
        assert abs(row["a"] - row["a_exact"]) < 4 * row["a_sampling_error"]
        assert row["a_published"] == "0.679"


def test_the_two_stage_method_is_fitted_on_its_conditional_probability():
    rows = points("sparse-bernoulli", [10, 20, 30, 40], gamma=2.5, slope=0.7)
    (row,) = fit_rows(rows)
    assert abs(row["a"] - 0.7) < 4 * row["a_error"] < 0.02
    assert math.isnan(row["a_published"])
    assert math.isnan(row["b"])


def test_unsound_points_stay_out_and_are_named():
    good = points("goe", [4, 6, 8, 10, 12])
    bad = points("goe", [14], ln_p=0.0, converged=False) + points("goe", [16], ln_p=-math.inf)
    simple = points("goe", [5], ln_p=0.0, method="simple")
    (clean,), (row,) = fit_rows(good), fit_rows(good + bad + simple)
    assert row["a"] == clean["a"]
    assert row["left_out"] == "N = 14 (not converged); N = 16 (no finite ln P)"


def test_a_small_grid_says_why_there_is_no_fit():
    (row,) = fit_rows(points("goe", [4, 6, 8]))
    assert math.isnan(row["a"])
    assert row["note"] == "no fit: it needs 4 usable sizes in its range and has 3"


def test_another_event_gets_no_published_value():
    (row,) = fit_rows(points("goe", [4, 6, 8, 10], below=1.0))
    assert math.isnan(row["a_published"])
