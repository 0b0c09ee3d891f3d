"""A stack of entries gets the values that the chain itself would give them."""

import numpy as np
import pytest

from rarematrix._kernel import Chain
from rarematrix._problems.problem import pose
from rarematrix._problems.questions import Event


@pytest.mark.parametrize("statistic", ["largest", "gap", np.trace])
@pytest.mark.parametrize("ensemble", ["goe", "ginibre", lambda n, rng: rng.normal(size=(n, n))])
def test_values_of_a_stack(ensemble, statistic):
    model = pose(ensemble, 5, {}, statistic, Event.checked(None, 1)).model
    chain, stack, expected = Chain(model, np.random.SFC64(0)), [], []
    for _ in range(4):
        chain.draw()
        stack.append(chain.matrix.copy())
        expected.append(chain.value)
    assert chain.values(np.array(stack[:3])).tolist() == expected[:3]
    assert np.array_equal(chain.matrix, stack[3])
