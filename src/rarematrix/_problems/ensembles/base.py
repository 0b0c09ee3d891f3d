"""What an ensemble tells the sampler about itself."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from rarematrix import _catalog
from rarematrix._catalog import Values as Values
from rarematrix._kernel.arrays import Matrix
from rarematrix._kernel.gas import Gas
from rarematrix._kernel.law import Law
from rarematrix._kernel.model import Model


class Definition(ABC):
    """An ensemble at every size."""

    name: str

    @abstractmethod
    def model(self, size: int, values: Values) -> Model:
        """Its independent entries and the matrix that they make, or else its `Spectrum`."""

    def given(self, parameters: Mapping[str, object]) -> Self:
        """The ensemble with the matrices among these parameters, which may set its size."""
        return self

    def values(self, size: int, given: Mapping[str, object]) -> dict[str, Any]:
        """The checked parameters at one size. None stands for one that was not given."""
        return _catalog.values(str(self), size, given)

    def own_size(self) -> int | None:
        """Its only size, if it has but one."""
        return None

    def gas(self, size: int, values: Values) -> Gas | None:
        """The joint density of its eigenvalues, if that is known."""
        return None

    def definite_depth(self, size: int, values: Values) -> float:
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


def digest(matrix: Matrix) -> str:
    """Of all but the last bits, in which a computed matrix differs between machines."""
    mantissas, exponents = np.frexp(np.ascontiguousarray(matrix).view(np.float64))
    rounded = np.ldexp(np.rint(np.ldexp(mantissas, 36)), exponents - 36) + 0.0
    return hashlib.sha256(rounded.astype("<f8").tobytes(order="C")).hexdigest()[:16]
