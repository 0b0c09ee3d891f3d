"""Sizes and parameters of draws, as NumPy reads them."""

from typing import Any

import numpy as np

Shape = tuple[int, ...] | None
"""The shape of a draw; None for a plain number."""

REAL_GENERATOR: Any = np.random.default_rng(0)
"""A real NumPy Generator, on which the stand-in first repeats the user's call.

So bad arguments raise NumPy's own errors, and good ones show the shape and type that NumPy would
return. The values that it draws are never used.
"""


def shape_of(size: Any) -> Shape:
    """The shape that NumPy's argument ``size`` asks for."""
    return None if size is None else np.empty(size, np.bool_).shape


def shape_of_result(result: Any) -> Shape:
    """The shape of what a method of ``REAL_GENERATOR`` has returned."""
    return getattr(result, "shape", None)


def shaped(values: Any, shape: Shape) -> Any:
    """Draws as the user gets them: a plain number, or an array of this shape."""
    return values.item() if shape is None else values.reshape(shape)


def flat(values: Any, shape: Shape) -> Any:
    """A parameter as a plain number, or else as a 1-D array with one value for each draw."""
    return values.item() if values.size == 1 else np.broadcast_to(values, shape or ()).ravel()
