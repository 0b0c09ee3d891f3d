"""A user's ensemble, from two laws."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rarematrix._inputs import InputError, check_keys
from rarematrix._kernel.model import Form, Law, Model
from rarematrix._problems import laws
from rarematrix._problems.ensembles.base import Definition, Values


class Ensemble:
    """Real square matrices with one law for the diagonal entries and one for the rest.

    A law is a number, a list of equally likely values, a frozen ``scipy.stats`` distribution,
    or a mapping as in an ensemble file, such as ``{"scipy": "laplace", "density": 0.2}``.
    Entries are independent, except that a symmetric matrix repeats its upper triangle.
    """

    def __init__(
        self,
        diagonal: object,
        off_diagonal: object,
        *,
        symmetric: bool = True,
        name: str = "custom",
    ) -> None:
        if not isinstance(symmetric, bool):
            raise InputError(f"symmetric: {symmetric!r} is neither true nor false")
        self.name = str(name)
        self.symmetric = symmetric
        self._diagonal = laws.parse("diagonal", diagonal)
        self._off_diagonal = laws.parse("off_diagonal", off_diagonal)

    @classmethod
    def from_mapping(cls, block: Mapping[str, Any], name: str = "custom") -> "Ensemble":
        """The ensemble that a block of YAML describes."""
        check_keys(name, block, ("diagonal", "off_diagonal", "symmetric", "name"))
        for key in ("diagonal", "off_diagonal"):
            if block.get(key) is None:
                raise InputError(f"{name}: {key} is missing; add, say, '{key}: {{scipy: norm}}'")
        return cls(**{"name": name, **block})

    def __repr__(self) -> str:
        return f"<Ensemble {self.name!r}, {'symmetric' if self.symmetric else 'not symmetric'}>"

    def _definition(self) -> Definition:
        return OwnLaws(self.name, self._diagonal, self._off_diagonal, self.symmetric)


@dataclass(frozen=True)
class OwnLaws(Definition):
    name: str
    diagonal: Law
    off_diagonal: Law
    symmetric: bool

    def model(self, size: int, values: Values) -> Model:
        form = Form.SYMMETRIC if self.symmetric else Form.GENERAL
        return Model(size, size, self.diagonal, self.off_diagonal, form)

    def identity(self) -> dict[str, Any]:
        return {"laws": [*map(laws.summary, (self.diagonal, self.off_diagonal)), self.symmetric]}

    def __str__(self) -> str:
        return "an own ensemble"
