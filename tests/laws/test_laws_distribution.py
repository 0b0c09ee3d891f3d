"""A law's distribution function and quantiles, against SciPy's."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from rarematrix._problems import laws

CONTINUOUS = [stats.norm(1, 2), stats.uniform(-3, 4), stats.t(5), stats.gamma(3), stats.beta(2, 3)]
NORMALS = np.linspace(-6, 6, 49)
TABLE_ERROR = 5e-3
"""In ln P. A table follows its law's ln density to better than that."""


def at_ranks(law, z):
    return np.where(z < 0, law.ppf(stats.norm.cdf(z)), law.isf(stats.norm.sf(z)))


@pytest.mark.parametrize("law", [*CONTINUOUS, stats.binom(9, 0.3)])
def test_values_have_the_ranks_of_their_normals(law):
    found = laws.parse("law", law).from_normal(NORMALS)
    assert found == pytest.approx(at_ranks(law, NORMALS), rel=2e-3, abs=1e-4)


@pytest.mark.parametrize("law", CONTINUOUS)
def test_both_tails_and_their_inverse(law):
    ours, values = laws.parse("law", law), at_ranks(law, NORMALS[4:-4])
    ln_cdf = np.array([ours.ln_cdf(x) for x in values])
    assert ln_cdf == pytest.approx(law.logcdf(values), abs=TABLE_ERROR)
    assert [ours.ln_sf(x) for x in values] == pytest.approx(law.logsf(values), abs=TABLE_ERROR)
    assert ours.quantile(ln_cdf) == pytest.approx(values, rel=1e-6, abs=1e-9)
    assert (ours.ln_cdf(-math.inf), ours.ln_cdf(math.inf)) == (-math.inf, 0)


def test_an_atom_is_neither_below_nor_above_itself():
    diluted = laws.parse("law", {"scipy": "norm", "density": 0.2})
    assert np.exp([diluted.ln_cdf(0), diluted.ln_sf(0)]) == pytest.approx([0.1, 0.1])
    assert np.exp([diluted.ln_cdf(1e-9), diluted.ln_sf(-1e-9)]) == pytest.approx([0.9, 0.9])
    die = laws.parse("law", [1, 2, 3, 4])
    assert np.exp([die.ln_cdf(2), die.ln_sf(2), die.ln_sf(4)]) == pytest.approx([0.25, 0.5, 0])


def test_halves_of_a_normal_law():
    negative = replace(laws.parse("law", stats.norm(0, 2)), upper=0.0)
    expected = stats.halfnorm(0, 2)
    assert negative.ln_cdf(-3) == pytest.approx(expected.logsf(3))
    assert negative.ln_sf(-3) == pytest.approx(expected.logcdf(3))
    assert negative.quantile(expected.logsf(3)) == pytest.approx(-3)
    assert negative.negated().quantile(expected.logcdf(3)) == pytest.approx(3)
