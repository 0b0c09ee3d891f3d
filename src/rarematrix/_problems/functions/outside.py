"""Finds the generators other than ``rng`` that a user's function draws from."""

import contextlib
import functools
import pickle
import random
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

from rarematrix._problems.functions.draws import UNDERLYING, Draws

_KINDS = (np.random.Generator, np.random.RandomState, random.Random)

REMEDIES = {
    "np.random": "Replace 'np.random.' by 'rng.'; that is enough. SciPy's rvs() also draws from "
    "there without random_state=rng",
    "the module random": "Write rng.random, rng.uniform, rng.choice and rng.shuffle for their "
    "namesakes, rng.normal for gauss, rng.integers for randrange, and rng.choice(items, k, "
    "replace=False) for sample. Beware: random.randint(a, b) includes the upper end b, and so is "
    "rng.randint(a, b + 1). Give networkx's generators seed=rng",
}

MERSENNE_WORDS = 624
"""``RandomState(seed)`` first asks the system for this many words, and then overwrites them."""


class Sighting(NamedTuple):
    """A generator that one call of the function has used, with its seed or its state."""

    name: str
    state: object
    direct: bool = False
    """Whether the function's own file made it. A library may need one to start an iteration."""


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
        self._held = {
            f"the generator {name!r}": value
            for name, value in _within_reach(function).items()
            if issubclass(type(value), _KINDS)
            and not isinstance(value, Draws | random.SystemRandom)
        }
        while isinstance(function, functools.partial):
            function = function.func
        self._file = getattr(getattr(function, "__code__", None), "co_filename", None)

    def states(self) -> dict[str, object]:
        """The state of each, which changes with every draw."""
        legacy = np.random.get_state(legacy=False)  # noqa: NPY002
        return {
            "np.random": pickle.dumps(legacy),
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
    def watch(self) -> Iterator[list[Sighting]]:
        """Collects the generators that are made or moved meanwhile."""
        seen: list[Sighting] = []

        def notice(frame: FrameType, event: str, _: object) -> None:
            if event == "return" and frame.f_globals.get("__package__") != __package__:
                seen.extend(self._sightings(frame))

        before, profiler = self.states(), sys.getprofile()
        if profiler is None:  # Another one could not be put back.
            sys.setprofile(notice)
        try:
            yield seen
        finally:
            if profiler is None:
                sys.setprofile(None)
        seen += [Sighting(*item) for item in self.states().items() if item[1] != before[item[0]]]

    def _sightings(self, frame: FrameType) -> Iterator[Sighting]:
        """The generators among a frame's variables.

        NumPy's compiled seeding shows in one frame: that of a wrapper of ``generate_state``.
        """
        for name, value in list(frame.f_locals.items()):
            if type(value) in (np.random.RandomState, random.Random):
                state = _state(value)
            elif name == "args" and type(value) is tuple and _is_seeding(value):
                state = repr(value[0])
            else:
                continue
            user, depth = frame, 0
            while user.f_back is not None and user.f_code.co_filename != self._file:
                user, depth = user.f_back, depth + 1
            place = f" in line {user.f_lineno}" if depth and user.f_back else ""
            yield Sighting(f"a generator that it makes{place}", state, depth <= (name == "args"))


def _is_seeding(arguments: tuple[Any, ...]) -> bool:
    return (
        len(arguments) > 1
        and type(arguments[0]) is np.random.SeedSequence
        and arguments[1] != MERSENNE_WORDS
    )


def unsteered(pairs: Sequence[tuple[list[Sighting], list[Sighting]]]) -> str | None:
    """The generator that is unseeded, or seeded from rng, judged by pairs of calls on equal draws.

    A seed that recurs belongs to a fixed part of the model, or to one of a few.
    """
    stable = []
    for first, second in pairs:
        stable.append(set(first) & set(second))
        for each in first:
            if each.direct and each not in stable[-1]:
                return each.name
    counts = Counter(each[:2] for seen in stable for each in seen)
    calls = Counter(name for seen in stable for name in {each.name for each in seen})
    fresh = Counter(
        name for seen in stable for name in {each.name for each in seen if counts[each[:2]] == 1}
    )
    seeded = [name for name, count in fresh.items() if count > max(2, calls[name] / 2)]
    return f"{min(seeded)}, which it seeds from rng" if seeded else None
