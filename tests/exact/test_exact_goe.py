import math

import numpy as np
import pytest
from scipy import integrate, special

from rarematrix.exact import dean_majumdar_density, goe_ln_p


@pytest.mark.parametrize("s", [-40, -3, -1e-3, 0, 2.5, 30])
def test_one_by_one_is_a_normal_variable(s):
    assert goe_ln_p(1, below=s) == pytest.approx(special.log_ndtr(s), rel=1e-12, abs=0)
    assert goe_ln_p(1, above=s) == pytest.approx(special.log_ndtr(-s), rel=1e-12, abs=0)


@pytest.mark.parametrize("size", [2, 3, 6, 7])
def test_any_threshold_agrees_with_counting(size):
    count = 40_000
    normal = np.random.default_rng(size).standard_normal((count, size, size))
    largest = np.linalg.eigvalsh((normal + normal.mT) / 2)[:, -1]
    for s in math.sqrt(2 * size) + np.array([-2, -1, 0, 1]):
        p = math.exp(goe_ln_p(size, below=s))
        assert abs(np.mean(largest < s) - p) < 4 * math.sqrt(p * (1 - p) / count)


def test_tails_add_to_one_and_fall_with_threshold_and_size():
    generator = np.random.default_rng(1)
    for _ in range(100):
        size = int(generator.integers(1, 150))
        s = math.sqrt(2 * size) + generator.uniform(-12, 12)
        below, above = goe_ln_p(size, below=s), goe_ln_p(size, above=s)
        assert np.logaddexp(below, above) == pytest.approx(0, abs=1e-14)
        assert goe_ln_p(size, below=s - 0.01) < below
        assert goe_ln_p(size + 1, below=s) < below


def test_certain_and_impossible_events():
    assert goe_ln_p(10, below=1000) == goe_ln_p(10, above=-math.inf) == 0
    assert goe_ln_p(10, below=-math.inf) == goe_ln_p(10, above=math.inf) == -math.inf


def test_large_sizes_approach_the_coulomb_gas_rate():
    second_difference = goe_ln_p(402) - 2 * goe_ln_p(400) + goe_ln_p(398)
    assert -second_difference / 8 == pytest.approx(math.log(3) / 4, abs=1e-6)


def test_limiting_spectrum_has_the_mean_that_the_exact_law_implies():
    """Shifting all eigenvalues shows that d ln P / ds = -E[trace | lambda_1 < s]."""
    size, step = 1000, 1e-3
    trace = -(goe_ln_p(size, below=step) - goe_ln_p(size, below=-step)) / (2 * step)

    def moment(power):
        return integrate.quad(lambda t: 2 * t * (-t * t) ** power * density(-t * t), 0, 1.3)[0]

    density = dean_majumdar_density
    assert moment(0) == pytest.approx(1, abs=1e-6)
    assert moment(1) == pytest.approx(trace / size**1.5, rel=2 / size)
    assert not density([-2, 0, 1]).any()
