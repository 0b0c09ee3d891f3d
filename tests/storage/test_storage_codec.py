"""Dataclasses survive a checkpoint's file, with their types."""

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from rarematrix import _storage
from rarematrix._methods import codec


class Colour(StrEnum):
    RED = "red"


@dataclass
class Inner:
    values: np.ndarray
    colour: Colour
    problem: object = field(metadata=codec.SHARED)


@dataclass
class Outer:
    items: list[Inner]
    named: dict[str, Colour]
    present: Inner | None
    absent: Inner | None
    bound: float


def test_nested_dataclasses_come_back_from_a_file(tmp_path):
    inner = Inner(np.arange(3.0), Colour.RED, problem=print)
    encoded = codec.encode(Outer([inner], {"a": Colour.RED}, inner, None, -np.inf))
    inner.values[:] = 7  # What was encoded is a copy.
    _storage.write(tmp_path / "state.npz", "checkpoint", {"state": encoded})
    stored = _storage.read(tmp_path / "state.npz", "checkpoint")["state"]

    found = codec.decode(Outer, stored, problem=len)
    for each in (found.items[0], found.present):
        assert each.values.tolist() == [0, 1, 2]
        assert each.colour is Colour.RED
        assert each.problem is len
    assert found.named["a"] is Colour.RED
    assert (found.absent, found.bound) == (None, -np.inf)
