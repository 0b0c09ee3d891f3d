"""What an ensemble tells the command line, the configuration and the sampler about itself."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from rarematrix._inputs import InputError, positive
from rarematrix._kernel.arrays import Matrix
from rarematrix._kernel.gas import Gas
from rarematrix._kernel.law import Law
from rarematrix._kernel.model import Model

Values = Mapping[str, float]
"""The checked parameters of an ensemble, by name."""

DIGEST_BITS = 36
"""Of a float's 53. In the others a computed matrix may differ between machines."""


@dataclass(frozen=True)
class Parameter:
    """What a built-in ensemble takes: a keyword, a flag and a key of a series, all of one name."""

    name: str
    meaning: str
    """The help of its flag."""
    default: float | None = None


COVARIANCE = Parameter("covariance", "N x N covariance of a sample")
MEAN = Parameter("mean", "N x M mean of the samples")


class Definition(ABC):
    """An ensemble at every size."""

    name: str
    parameters: ClassVar[tuple[Parameter, ...]] = ()
    """Those that are positive numbers. One that has no default must be given."""
    matrix_parameters: ClassVar[tuple[Parameter, ...]] = ()
    """Those that are arrays or files. They are optional, and `given` reads them."""

    @abstractmethod
    def model(self, size: int, values: Values) -> Model:
        """Its independent entries and the matrix that they make, or else its `Spectrum`."""

    def given(self, parameters: Mapping[str, object]) -> Self:
        """The ensemble with the matrices among these parameters, which may set its size."""
        return self

    def values(self, size: int, given: Mapping[str, object]) -> dict[str, Any]:
        """The checked parameters at one size. None stands for one that was not given."""
        given = {key: value for key, value in given.items() if value is not None}
        known = [each.name for each in (*self.parameters, *self.matrix_parameters)]
        for key, value in given.items():
            if key not in known:
                is_matrix = key in (COVARIANCE.name, MEAN.name)
                shown = "it" if is_matrix else repr(value)
                raise InputError(
                    key=key, cause=f"{shown} does not apply to {self}", remedy="leave it out"
                )
        values = {}
        for parameter in self.parameters_in_use(given):
            value = given.get(parameter.name, parameter.default)
            if value is None:
                raise InputError(f"{self} needs {parameter.name}, the {parameter.meaning}")
            values[parameter.name] = positive(parameter.name, value)
        self.check(size, values)
        return values

    def parameters_in_use(self, given: Mapping[str, object]) -> tuple[Parameter, ...]:
        """All of `parameters`, unless some of them are alternatives to each other."""
        return self.parameters

    def check(self, size: int, values: Values) -> None:
        """Refuse the values for which the ensemble does not exist at this size."""
        return

    def own_size(self) -> int | None:
        """Its only size, if it has but one."""
        return None

    def gas(self, size: int, values: Values) -> Gas | None:
        """The joint density of its eigenvalues, if that is known."""
        return None

    def definite_depth(self, size: int, values: Values) -> float:
        """A lower bound on -ln P(the matrix is definite), by which hopeless sizes are refused."""
        return 0.0

    def negative_diagonal(self, size: int, values: Values) -> tuple[Law, float] | None:
        """The law of a diagonal entry given that all are negative, and ln P that they are.

        A negative definite matrix has such a diagonal. If an ensemble states these two, the paper's
        two-stage method is used: the chain samples under that condition, and ln P is added.
        """
        return None

    def identity(self, model: Model) -> dict[str, Any]:
        """What tells it from another ensemble of the same name."""
        return {}

    def __str__(self) -> str:
        return self.name


def digest(matrix: Matrix) -> str:
    """A short hash of the matrix, rounded to `DIGEST_BITS`."""
    mantissas, exponents = np.frexp(np.ascontiguousarray(matrix).view(np.float64))
    rounded = np.ldexp(np.rint(np.ldexp(mantissas, DIGEST_BITS)), exponents - DIGEST_BITS)
    rounded = rounded + 0.0  # This turns -0.0 into 0.0.
    return hashlib.sha256(rounded.astype("<f8").tobytes(order="C")).hexdigest()[:16]
