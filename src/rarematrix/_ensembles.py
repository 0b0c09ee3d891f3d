"""What is drawn: the built-in ensembles, and users' own."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rarematrix import _catalog, _laws
from rarematrix._inputs import InputError, check_keys, choice, read_yaml
from rarematrix._kernel.model import Floats, Law, Model

Matrix = NDArray[Any]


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
        self._diagonal = _laws.parse("diagonal", diagonal)
        self._off_diagonal = _laws.parse("off_diagonal", off_diagonal)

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


@dataclass(frozen=True)
class Family:
    """An ensemble at one size: its independent entries, and the matrix that they make."""

    name: str
    model: Model
    parameters: dict[str, float] = field(default_factory=dict)
    built_in: bool = True
    hermitian: bool = True
    assemble: Callable[[Floats], Matrix] = np.array
    factor: Callable[[Floats], Matrix] | None = None
    """For a Wishart matrix G G*, makes G."""


def resolve(ensemble: object, size: int, given: Mapping[str, object]) -> Family:
    """Look up a name, read a file, or take an `Ensemble` as it is."""
    if isinstance(ensemble, Mapping):
        ensemble = Ensemble.from_mapping(ensemble)
    elif isinstance(ensemble, str | os.PathLike) and _names_a_file(str(ensemble)):
        ensemble = Ensemble.from_mapping(read_yaml(ensemble), Path(ensemble).stem)
    if isinstance(ensemble, Ensemble):
        _catalog.parameters("an own ensemble", size, given)
        model = Model(size, size, ensemble._diagonal, ensemble._off_diagonal, ensemble.symmetric)
        return Family(ensemble.name, model, built_in=False, hermitian=ensemble.symmetric)
    name = choice("ensemble", ensemble, _catalog.NAMES)
    parameters = _catalog.parameters(name, size, given)
    return replace(_built_in(name, size, parameters), parameters=parameters)


def _names_a_file(text: str) -> bool:
    """A built-in name wins over a file of that name."""
    return text.lower() not in _catalog.NAMES and bool(Path(text).suffix or os.path.isfile(text))


def _built_in(name: str, size: int, parameters: Mapping[str, float]) -> Family:
    standard, minus_one = _laws.normal(1), _laws.discrete([-1])

    def square(diagonal: Law, off_diagonal: Law, **options: Any) -> Model:
        return Model(size, size, diagonal, off_diagonal, **options)

    match name:
        case "goe":
            return Family(name, square(standard, _laws.normal(math.sqrt(0.5))))
        case "uniform":
            on, off = math.sqrt(3), math.sqrt(1.5)
            return Family(name, square(_laws.uniform(-on, on), _laws.uniform(-off, off)))
        case "sparse-fixed":
            pairs = _catalog.pairs(size, parameters["gamma"])
            return Family(name, square(minus_one, replace(standard, has_atom=True), pairs=pairs))
        case "sparse-bernoulli":
            law = _laws.diluted(standard, parameters["gamma"] / size)
            return Family(name, square(law, law))
        case "gue":
            model = square(_laws.normal(math.sqrt(0.5)), _laws.normal(0.5), symmetric=False)
            return Family(name, model, assemble=_hermitian_maker(size))
        case "ginibre":
            return Family(name, square(standard, standard, symmetric=False), hermitian=False)
        case "may":
            law = _laws.diluted(_laws.normal(parameters["sigma"]), parameters["connectance"])
            return Family(name, square(minus_one, law, symmetric=False), hermitian=False)
    return _wishart(name, size, _catalog.samples(size, parameters["aspect"]))


def _hermitian_maker(size: int) -> Callable[[Floats], Matrix]:
    """Real parts are stored above the diagonal, and imaginary parts below it."""
    half = np.triu(np.ones((size, size)), 1) + 1j * np.tri(size, k=-1) + np.eye(size) / 2

    def assemble(entries: Floats) -> Matrix:
        part = half * entries
        return np.asarray(part + part.T.conj())

    return assemble


def _wishart(name: str, size: int, samples: int) -> Family:
    """G G* with E|g|^2 = 1. A complex g is stored as two neighbouring real entries."""
    parts = 2 if name == "wishart-complex" else 1
    law = _laws.normal(math.sqrt(1 / parts))

    def factor(entries: Floats) -> Matrix:
        return entries.view(np.complex128) if parts == 2 else entries

    def assemble(entries: Floats) -> Matrix:
        g = factor(entries)
        return np.asarray(g @ g.T.conj())

    model = Model(size, parts * samples, law, law, symmetric=False, has_diagonal=False)
    return Family(name, model, assemble=assemble, factor=factor)
