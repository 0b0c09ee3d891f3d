"""A slow, well-measured species beside a noisy block, which is the likelier to lose stability.

The chain follows the species, and so do design points. The blocks are independent, which makes
ln P exact. `python -m benchmarks.sweep blocks` has larger problems of this kind.
"""

import numpy as np
import pytest
from blocks import Blocks, entry, ginibre, goe
from comparisons import assert_agrees

import rarematrix

SLOW = entry(distance=0.065, noise=0.01)
GINIBRE = Blocks((SLOW, ginibre(11, distance=1, noise=0.14)))
GOE = Blocks((SLOW, goe(19, distance=1).with_ln_p(-15)))
OWN_STATISTIC = rarematrix.Spectral(lambda values: values.real.max())


@pytest.mark.parametrize(
    ("blocks", "options"),
    [
        (GINIBRE, {"method": "fast"}),
        (GINIBRE, {"method": "annealing", "statistic": OWN_STATISTIC}),
        (GOE, {"method": "annealing"}),
    ],
)
def test_a_broad_route_behind_a_narrow_one_is_found(blocks, options):
    result = rarematrix.probability(blocks.ensemble(), above=0, error=0.3, **options)
    assert_agrees(result, blocks.ln_p())
    assert result.method == "annealing"
    assert (np.linalg.eigvals(result.matrices).real.max(axis=1) > 0).all()


def test_a_narrow_route_behind_a_broad_one_is_found_in_a_function():
    blocks = Blocks((entry(distance=1).with_ln_p(-12), ginibre(6, distance=0.1).with_ln_p(-18)))
    result = rarematrix.probability(
        blocks.function(), blocks.size, above=0, error=0.3, method="annealing"
    )
    assert_agrees(result, blocks.ln_p())
