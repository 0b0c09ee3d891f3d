import math

import numpy as np
import pytest
from scipy import integrate, special

from rarematrix import InputError
from rarematrix.exact import tracy_widom_density, tracy_widom_ln_p


@pytest.mark.parametrize("s", [-4, -1.3, 0, 3, 12, 26.9, 27.1, 48])
def test_distribution_is_the_fredholm_determinant(s):
    nodes, weights = np.polynomial.legendre.leggauss(120)
    x, root = s + 20 * (nodes + 1), np.sqrt(20 * weights)
    kernel = root[:, None] * special.airy((x[:, None] + x) / 2)[0] / 2 * root
    ln_f = np.log1p(-np.linalg.eigvalsh(kernel)).sum()
    assert tracy_widom_ln_p(below=s) == pytest.approx(ln_f, rel=1e-9, abs=0)
    assert tracy_widom_ln_p(above=s) == pytest.approx(math.log(-math.expm1(ln_f)), rel=1e-9)


@pytest.mark.parametrize("depth", [12, 17.5, 27])
def test_left_tail_follows_its_asymptotic_series(depth):
    zeta_slope = -0.1654211437004509  # zeta'(-1)
    series = -(depth**3) / 24 - depth**1.5 / math.sqrt(18) - math.log(depth) / 16
    series += zeta_slope / 2 - 11 / 48 * math.log(2) - depth**-1.5 / math.sqrt(1152)
    assert tracy_widom_ln_p(below=-depth) == pytest.approx(series, abs=0.1 / depth**3)


def test_density_integrates_to_the_distribution_down_to_1e_100():
    for s in np.random.default_rng(0).uniform(-19, 50, 40):
        mass = integrate.fixed_quad(tracy_widom_density, s, s + 0.3, n=30)[0]
        side = "below" if s < 0 else "above"
        ends = [math.exp(tracy_widom_ln_p(**{side: end})) for end in (s, s + 0.3)]
        assert mass == pytest.approx(abs(ends[1] - ends[0]), rel=1e-9, abs=0)


def test_beyond_the_range_of_a_float():
    assert not tracy_widom_density([[-math.inf, -30], [200, math.inf]]).any()
    assert tracy_widom_ln_p(above=-30) == tracy_widom_ln_p(below=math.inf) == 0
    with pytest.raises(InputError, match="outside the range"):
        tracy_widom_ln_p(below=-30)
