"""The exact values of tests/blocks.py, against known values and plain sampling."""

import math

import numpy as np
import pytest
from blocks import Blocks, entry, ginibre, ginibre_count, goe, ln_p_any
from comparisons import LIMIT, assert_agrees, counted

import rarematrix

GENERAL = Blocks((entry(0.1).with_ln_p(-5), ginibre(3, 2).with_ln_p(-4)), order=(2, 0, 3, 1))
SYMMETRIC = Blocks((goe(3, 0.1).with_ln_p(-4), entry(2).with_ln_p(-5)), order=(2, 0, 3, 1))


@pytest.mark.parametrize(
    ("size", "above", "ln_p"),
    [
        (11, 1 / 0.13, -18.8355),
        (11, 1 / 0.14, -15.4004),
        (15, 8.4, -20.1496),
        (20, 9, -20.4403),
        (30, 10, -20.7976),
    ],
)
def test_ginibre_block_has_the_tabulated_tail(size, above, ln_p):
    assert ginibre(size, distance=1, noise=1 / above).ln_p() == pytest.approx(ln_p, abs=1e-4)


@pytest.mark.parametrize(("size", "real"), [(2, 2**0.5), (3, 1 + 0.5**0.5), (4, 11 * 2**0.5 / 8)])
def test_half_of_all_eigenvalues_are_counted_above_zero(size, real):
    """The expected numbers of real eigenvalues are those of Edelman, Kostlan and Shub."""
    pairs = (size - real) / 2
    assert ginibre_count(size, 0) == pytest.approx((real + pairs) / 2)


def test_ginibre_count_exceeds_the_chance_by_less_than_its_square():
    eigenvalues = np.linalg.eigvals(np.random.default_rng(0).normal(size=(20_000, 6, 6)))
    counts = ((eigenvalues.real > 2.4) & (eigenvalues.imag >= 0)).sum(1)
    error = counts.std() / math.sqrt(len(counts))
    assert abs(counts.mean() - ginibre_count(6, 2.4)) < LIMIT * error
    chance = np.mean(counts > 0)
    assert 0 < math.log(counts.mean() / chance) < chance


@pytest.mark.parametrize("block", [entry(0.05), goe(7, 3), ginibre(2, 1), ginibre(29, 0.2)])
@pytest.mark.parametrize("ln_p", [-1, -25, -200])
def test_noise_is_chosen_for_a_given_ln_p(block, ln_p):
    chosen = block.with_ln_p(ln_p)
    assert chosen.distance == block.distance
    assert chosen.ln_p() == pytest.approx(ln_p)


def test_independent_events_combine_without_cancellation():
    assert ln_p_any([math.log(0.5)] * 2) == pytest.approx(math.log(0.75))
    assert ln_p_any([-100, -100]) == pytest.approx(-100 + math.log(2))


@pytest.mark.parametrize("blocks", [GENERAL, SYMMETRIC])
def test_function_has_the_exact_probability(blocks):
    rng, model = np.random.default_rng(0), blocks.function()
    matrices = np.array([model(blocks.size, rng) for _ in range(20_000)])
    ln_p, error = counted(np.linalg.eigvals(matrices).real.max(1) > 0)
    assert abs(ln_p - blocks.ln_p()) < LIMIT * error


@pytest.mark.parametrize("blocks", [GENERAL, SYMMETRIC])
def test_ensemble_has_the_exact_probability(blocks):
    result = rarematrix.probability(blocks.ensemble(), above=0, method="simple", error=0.05)
    assert_agrees(result, blocks.ln_p())


def test_goe_and_ginibre_blocks_do_not_mix():
    with pytest.raises(ValueError, match="both"):
        Blocks((goe(2, 1), ginibre(2, 1)))
