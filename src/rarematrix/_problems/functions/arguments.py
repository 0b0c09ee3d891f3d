"""Sizes and parameters of draws, as NumPy reads them."""

from typing import Any

import numpy as np

Shape = tuple[int, ...] | None
"""The shape of a draw; None for a plain number."""

REFEREE: Any = np.random.default_rng(0)
"""Judges the arguments, so the errors are NumPy's own. What it draws is thrown away."""


def shape_of(size: Any) -> Shape:
    return None if size is None else np.empty(size, np.bool_).shape


def shaped(values: Any, shape: Shape) -> Any:
    return values.item() if shape is None else values.reshape(shape)


def flat(values: Any, shape: Shape) -> Any:
    """A parameter as a plain number, or else with one value for each draw."""
    return values.item() if values.size == 1 else np.broadcast_to(values, shape or ()).ravel()
