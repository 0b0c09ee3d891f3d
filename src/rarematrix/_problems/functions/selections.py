"""The generator's methods that pick or order things."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from rarematrix._problems.functions import counts, quantiles
from rarematrix._problems.functions.arguments import REFEREE, flat, shape_of, shaped
from rarematrix._problems.functions.pools import Pool
from rarematrix._problems.functions.tails import Floats

DIGIT = 2**32
"""The most values that one normal chooses among: their chances are then right to 1e-6."""

KEYS_PER_ITEM = 1000
"""A choice without replacement ranks the whole population, unless that takes more normals."""

_whole = np.frompyfunc(int, 1, 1)


class Selections:
    """The part of ``Draws`` that needs no law's parameters."""

    _take: Callable[[int], Floats]
    _pool: Pool

    def integers(
        self,
        low: Any,
        high: Any = None,
        size: Any = None,
        dtype: Any = np.int64,
        endpoint: bool = False,
    ) -> Any:
        self._pool.discrete = True
        like = REFEREE.integers(low, high, size, dtype, endpoint)
        shape, count = np.shape(like), np.size(like)
        if not count:
            return like
        # Python's integers, for the span may not fit any dtype.
        ends = (0, low) if high is None else (low, high)
        first, last = (flat(np.asarray(_whole(end), object), shape) for end in ends)
        span = last - first + bool(endpoint)
        if np.all(span <= DIGIT) and np.all(abs(first) < counts.LARGEST):
            offsets = counts.index(self._take(count), np.asarray(span, np.float64))
            values = offsets + np.asarray(first, np.int64)
        else:
            digits = counts.index(self._take(3 * count), DIGIT).astype(object).reshape(3, count)
            values = (
                first + ((digits[0] * DIGIT + digits[1]) * DIGIT + digits[2]) * span // DIGIT**3
            )
        if isinstance(like, np.ndarray):
            return values.astype(like.dtype).reshape(shape)
        return type(like)(values[0])

    def choice(
        self,
        a: Any,
        size: Any = None,
        replace: bool = True,
        p: Any = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> Any:
        self._pool.discrete = True
        items, shape = np.asarray(a), shape_of(size)
        count = math.prod(shape or ())
        REFEREE.choice(items, min(count, 1) if replace else size, replace, p, axis)
        length = items.shape[axis] if items.ndim else operator.index(items.item())
        chances = None if p is None else np.asarray(p, np.float64)
        if not replace:
            chosen = self._distinct(length, count, chances)
        elif chances is None:
            chosen = self._indices(length, count)
        else:
            chosen = counts.weighted_index(self._take(count), chances)
        chosen = shaped(chosen, shape)
        if not items.ndim:
            return chosen
        taken = items.take(chosen, axis=axis)
        return taken if shape is None else np.asarray(taken, items.dtype)

    def _indices(self, length: int, count: int) -> Any:
        if length > DIGIT:
            return self.integers(length, size=count)
        return counts.index(self._take(count), length)

    def _distinct(self, length: int, count: int, chances: Floats | None) -> Any:
        """Indices in the order in which they would be drawn one by one, without replacement."""
        if chances is not None:
            # The first to ring among exponential clocks whose rates are the chances.
            with np.errstate(divide="ignore"):
                times = quantiles.log_exponential(-self._take(length)) - np.log(chances)
            return times.argsort(kind="stable")[:count]
        if length <= KEYS_PER_ITEM * count:
            return self._take(length).argsort()[:count]
        # The first steps of Fisher and Yates's shuffle, on a list that is never written out.
        moved: dict[int, int] = {}
        for place, other in enumerate(self.integers(np.arange(count), length).tolist()):
            moved[place], moved[other] = moved.get(other, other), moved.get(place, place)
        return np.array([moved[place] for place in range(count)], np.int64)

    def _order(self, shape: tuple[int, ...], axis: int = 0) -> Any:
        """Ranks of normals: a small move of the chain swaps neighbours in the order."""
        self._pool.discrete = True
        return self._take(math.prod(shape)).reshape(shape).argsort(axis)

    def permutation(self, x: Any, axis: int = 0) -> Any:
        items = np.arange(x) if isinstance(x, int | np.integer) else np.asarray(x)
        length = items.shape[np.lib.array_utils.normalize_axis_index(axis, items.ndim)]
        return items.take(self._order((length,)), axis=axis)

    def shuffle(self, x: Any, axis: int = 0) -> None:
        if isinstance(x, np.ndarray):
            x[...] = x.take(self.permutation(np.size(x, axis)), axis=axis)
            return
        if axis != 0:
            raise NotImplementedError("Axis argument is only supported on ndarray objects")
        for place, item in enumerate([x[k] for k in self._order((len(x),)).tolist()]):
            x[place] = item

    def permuted(self, x: Any, *, axis: int | None = None, out: Any = None) -> Any:
        items = np.array(x)
        result = REFEREE.permuted(items, axis=axis, out=out)
        if axis is None:
            result[...] = self.permutation(items.ravel()).reshape(items.shape)
        else:
            result[...] = np.take_along_axis(items, self._order(items.shape, axis), axis)
        return result
