"""One call of a user's ``function(size, rng)``: its arguments, its errors and its result."""

import functools
import inspect
import reprlib
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from rarematrix._inputs import InputError
from rarematrix._problems.functions import pools
from rarematrix._problems.functions.draws import Draws
from rarematrix._problems.keywords import GENERATOR_NAMES

Matrix = NDArray[Any]


def _place(error: Exception) -> str:
    """The deepest line of the user's file that the error passed through."""
    step = error.__traceback__.tb_next if error.__traceback__ else None
    place, file = "", step.tb_frame.f_code.co_filename if step else None
    while step:
        if step.tb_frame.f_code.co_filename == file:
            place = f", in line {step.tb_lineno} of {file}"
        step = step.tb_next
    return place


class Caller:
    """Calls the function at one size, and returns a finite matrix of float64 or complex128."""

    def __init__(self, function: Callable[..., object], size: int) -> None:
        self.function, self.size = function, size
        named = function.func if isinstance(function, functools.partial) else function
        self.name: str = getattr(named, "__name__", type(named).__name__)
        self._keyword = self._generator_keyword()

    def refuse(self, fault: str) -> NoReturn:
        raise InputError(f"ensemble: {self.name} {fault}")

    def _generator_keyword(self) -> str | None:
        """The name under which the generator is passed, if it is not the second argument."""
        if not callable(self.function):
            self.refuse("is not a function")
        try:
            signature = inspect.signature(self.function)
        except (TypeError, ValueError):
            return None
        names = list(signature.parameters)
        keyword = next((name for name in GENERATOR_NAMES if name in names), None)
        if keyword and signature.parameters[keyword].kind is inspect.Parameter.POSITIONAL_ONLY:
            keyword = None
        try:
            signature.bind(0, **{keyword: 0}) if keyword else signature.bind(0, 0)
        except TypeError:
            self.refuse(
                f"takes {signature}, but must take (size, rng), and draw from rng: replace "
                "'np.random.' by 'rng.'. Pass any other argument as a keyword, or fix it with "
                "functools.partial"
            )
        return keyword

    def __call__(self, pool: pools.Pool, rng: Draws) -> Matrix:
        try:
            if self._keyword:
                result = self.function(self.size, **{self._keyword: rng})
            else:
                result = self.function(self.size, rng)
            if pool.exhausted:
                pool.refuse()
        except InputError as error:
            raise InputError(f"ensemble: in {self.name}, {error}") from error
        except Exception as error:
            raise InputError(
                f"ensemble: {self.name} raised {error!r} at size {self.size}{_place(error)}"
            ) from error
        return self._as_matrix(result)

    def _as_matrix(self, result: Any) -> Matrix:
        """A copy, for the function may fill the same array again."""
        if type(result) is not np.ndarray:
            if isinstance(result, tuple) and any(np.ndim(part) > 1 for part in result):
                self.refuse(f"returned a tuple of {len(result)} things; return the matrix alone")
            if np.ma.isMaskedArray(result) and np.ma.is_masked(result):
                self.refuse("returned a matrix with masked entries; fill them")
            result = result.toarray() if hasattr(result, "toarray") else result
        try:
            given = np.asarray(result)
            if given.dtype.kind == "O" and not any(isinstance(x, str) for x in given.flat):
                given = np.array([complex(x) for x in given.flat]).reshape(given.shape)
                given = given if given.imag.any() else given.real
        except (TypeError, ValueError):
            given = np.array("")
        if given.dtype.kind not in "biufc":
            self.refuse(f"returned {reprlib.repr(result)}, but must return a matrix of numbers")
        if given.ndim != 2 or not given.size:
            what = f"an array of shape {given.shape}" if given.ndim else f"the number {given}"
            self.refuse(f"returned {what}, but must return a matrix, with rows and columns")
        matrix = np.array(given, complex if given.dtype.kind == "c" else float, order="C")
        if not np.isfinite(matrix).all():
            i, j = np.argwhere(~np.isfinite(matrix))[0]
            self.refuse(f"returned {matrix[i, j]} at [{i}, {j}]; every entry must be finite")
        return matrix
