"""What an ensemble tells the command line, the configuration and the sampler about itself."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rarematrix._inputs import InputError, positive

if TYPE_CHECKING:
    from rarematrix._kernel.law import Law
    from rarematrix._kernel.model import Gas, Model

Values = Mapping[str, float]
"""The checked parameters of an ensemble, by name."""

MATRIX_KEYS = ("mean", "scale")
OWN_KEYS = ("diagonal", "off_diagonal", "symmetric", *MATRIX_KEYS)
"""The keys that describe an own ensemble, in a file or in a series."""


@dataclass(frozen=True)
class Parameter:
    """A positive number that an ensemble takes: a keyword, a flag and a key of a series."""

    name: str
    meaning: str
    default: float | None = None


@dataclass(frozen=True)
class Cost:
    """Seconds on one core to an error of 0.1 at one size, and the power of N by which they grow."""

    seconds: float
    size: int
    power: float

    def at(self, size: int) -> float:
        return float(self.seconds * (size / self.size) ** self.power)


GENERAL_COST = Cost(60, 15, 5)
"""For the many ensembles and statistics that lack the collective moves."""


class Definition(ABC):
    """An ensemble at every size."""

    name: str
    parameters: tuple[Parameter, ...] = ()
    cost = GENERAL_COST
    """Of the chain on entries, for the event that all eigenvalues are negative."""

    @abstractmethod
    def model(self, size: int, values: Values) -> Model:
        """Its independent entries, and the matrix that they make."""

    def values(self, size: int, given: Mapping[str, object]) -> dict[str, float]:
        """The checked parameters at one size. None stands for one that was not given."""
        taken = [parameter.name for parameter in self.parameters]
        for key, value in given.items():
            if value is not None and key not in taken:
                raise InputError(f"{key}: {value!r} does not apply to {self}; leave it out")
        found = {}
        for parameter in self.parameters:
            key = parameter.name
            value = parameter.default if given.get(key) is None else given[key]
            if value is None:
                raise InputError(f"{self} needs {key}, the {parameter.meaning}")
            found[key] = positive(key, value)
        self.check(size, found)
        return found

    def check(self, size: int, values: Values) -> None:  # noqa: B027
        """Refuse values for which the ensemble does not exist at this size."""

    def own_size(self) -> int | None:
        """Its only size, if it has but one."""
        return None

    def gas(self, size: int, values: Values) -> Gas | None:
        """The joint density of its eigenvalues, if that is known."""
        return None

    def definite_depth(self, size: int) -> float:
        """-ln P(definite) is at least this. It only refuses hopeless requests early."""
        return 0.0

    def negative_diagonal(self, size: int, values: Values) -> tuple[Law, float] | None:
        """For the two-stage method: a diagonal entry's law given that all are negative, and ln P
        of that.
        """
        return None

    def identity(self, model: Model) -> dict[str, Any]:
        """What tells it from another ensemble of the same name."""
        return {}

    def __str__(self) -> str:
        return self.name


def is_whole(count: float) -> bool:
    return abs(count - round(count)) < 1e-9
