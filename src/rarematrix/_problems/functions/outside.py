"""Finds the generators other than ``rng`` that a user's function draws from."""

import contextlib
import functools
import pickle
import random
import sys
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

import numpy as np

from rarematrix._problems.functions.draws import UNDERLYING, Draws


def _within_reach(function: Any) -> dict[str, Any]:
    """The function's global, enclosed and bound values, by the names that the user knows."""
    if isinstance(function, functools.partial):
        return _within_reach(function.func) | function.keywords
    values = dict(getattr(function, "__globals__", {}))
    values |= getattr(getattr(function, "__self__", function), "__dict__", {})
    if code := getattr(function, "__code__", None):
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):  # A cell may be empty.
                values[name] = cell.cell_contents
        arguments = code.co_varnames[: code.co_argcount]
        values |= zip(arguments[::-1], (function.__defaults__ or ())[::-1], strict=False)
        values |= function.__kwdefaults__ or {}
    return values


def _state(generator: Any) -> object:
    if isinstance(generator, random.Random):
        return generator.getstate()
    if isinstance(generator, np.random.RandomState):
        return pickle.dumps(generator.get_state(legacy=False))
    return pickle.dumps(generator.bit_generator.state)


class OtherGenerators:
    """The global generators, and those that a function holds."""

    def __init__(self, function: object) -> None:
        kinds = (np.random.Generator, np.random.RandomState, random.Random)
        self._held = {
            f"the generator {name!r}": value
            for name, value in _within_reach(function).items()
            if issubclass(type(value), kinds) and not isinstance(value, Draws | random.SystemRandom)
        }

    def states(self) -> dict[str, object]:
        """The state of each, which changes with every draw."""
        legacy = np.random.get_state(legacy=False)  # noqa: NPY002
        return {
            "np.random, perhaps through an rvs() without random_state=rng": pickle.dumps(legacy),
            "the module random": random.getstate(),
            "NumPy's own methods, past those of rng": UNDERLYING.state,
        } | {name: _state(generator) for name, generator in self._held.items()}

    def used_by(self, call: Callable[[], object]) -> str | None:
        """The generator that a call draws from.

        It has to move in each of several calls. Another thread then raises no false alarm, nor
        does a function that seeds a generator to build a fixed part of its matrix.
        """
        suspects = list(before := self.states())
        for _ in range(3):
            call()
            after = self.states()
            suspects, before = [name for name in suspects if after[name] != before[name]], after
            if not suspects:
                return None
        return suspects[0]


@contextlib.contextmanager
def unseeded_generators(function: object) -> Iterator[list[int]]:
    """Collects the lines of the function's file at which NumPy asks the system for a seed."""
    while isinstance(function, functools.partial):
        function = function.func
    file = getattr(getattr(function, "__code__", None), "co_filename", None)
    lines: list[int] = []

    def notice(frame: FrameType, event: str, _: object) -> None:
        caller = frame.f_back
        seeding = event == "call" and frame.f_code is random.SystemRandom.getrandbits.__code__
        if seeding and caller is not None and caller.f_code.co_filename == file:
            lines.append(caller.f_lineno)

    if sys.getprofile() is not None:  # A profiler could not be put back.
        yield lines
        return
    sys.setprofile(notice)
    try:
        yield lines
    finally:
        sys.setprofile(None)
