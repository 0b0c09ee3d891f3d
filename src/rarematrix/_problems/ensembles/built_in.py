"""The ensembles that have a name. Their parameters and limits stand in `_catalog`."""

import math
from dataclasses import replace

from rarematrix._catalog import Values
from rarematrix._kernel.gas import Gas
from rarematrix._kernel.law import Law
from rarematrix._kernel.model import FixedPairs, Hermitian, Model, Spectrum, Square
from rarematrix._problems.ensembles.base import Definition
from rarematrix._problems.ensembles.wishart import Wishart
from rarematrix._problems.laws import diluted, discrete, normal, uniform


class Wigner(Definition):
    """Dense Hermitian matrices with independent entries."""

    def definite_depth(self, size: int, values: Values) -> float:
        return size**2 / 4


class Goe(Wigner):
    """Symmetric and normal, with variance 1 on the diagonal and 1/2 off it."""

    name = "goe"

    def model(self, size: int, values: Values) -> Model:
        return Square(size, normal(1), normal(math.sqrt(0.5)))

    def gas(self, size: int, values: Values) -> Gas:
        return Gas(size, beta=1)


class Uniform(Wigner):
    """Symmetric and uniform, with the variances of the GOE."""

    name = "uniform"

    def model(self, size: int, values: Values) -> Model:
        on, off = math.sqrt(3), math.sqrt(1.5)
        return Square(size, uniform(-on, on), uniform(-off, off))


class SparseFixed(Definition):
    """Diagonal -1, and standard normal pairs that bring the nonzero entries to gamma N."""

    name = "sparse-fixed"

    def model(self, size: int, values: Values) -> Model:
        off, pairs = replace(normal(1), has_atom=True), round((values["gamma"] - 1) * size / 2)
        return FixedPairs(size, discrete([-1]), off, pairs)


class SparseBernoulli(Definition):
    """Each entry is standard normal with probability gamma / N, and otherwise zero."""

    name = "sparse-bernoulli"

    def model(self, size: int, values: Values) -> Model:
        law = diluted(normal(1), values["gamma"] / size)
        return Square(size, law, law)

    def negative_diagonal(self, size: int, values: Values) -> tuple[Law, float]:
        return replace(normal(1), upper=0.0), size * math.log(values["gamma"] / (2 * size))


class Gue(Definition):
    """Hermitian, with a density proportional to exp(-tr H^2)."""

    name = "gue"

    def model(self, size: int, values: Values) -> Model:
        return Hermitian(size, normal(math.sqrt(0.5)), normal(0.5))

    def gas(self, size: int, values: Values) -> Gas:
        return Gas(size, beta=2)

    def definite_depth(self, size: int, values: Values) -> float:
        return size**2 / 2


class Hermite(Definition):
    """The eigenvalues of `Goe` and `Gue`, at any beta."""

    name = "hermite"

    def model(self, size: int, values: Values) -> Model:
        if named := {1.0: Goe(), 2.0: Gue()}.get(values["beta"]):
            return named.model(size, {})
        return Spectrum(self.gas(size, values))

    def gas(self, size: int, values: Values) -> Gas:
        return Gas(size, values["beta"])

    def definite_depth(self, size: int, values: Values) -> float:
        return values["beta"] * size**2 / 4


class Ginibre(Definition):
    """Real, with N^2 independent standard normal entries."""

    name = "ginibre"

    def model(self, size: int, values: Values) -> Model:
        return Square(size, normal(1), normal(1), symmetric=False)


class May(Definition):
    """May's random ecosystem: diagonal -1, and normal interactions between some species."""

    name = "may"

    def model(self, size: int, values: Values) -> Model:
        law = diluted(normal(values["sigma"]), values["connectance"])
        return Square(size, discrete([-1]), law, symmetric=False)


BUILT_IN: dict[str, Definition] = {
    each.name: each
    for each in (
        Goe(), Uniform(), SparseFixed(), SparseBernoulli(), Gue(), Wishart("wishart", 1),
        Wishart("wishart-complex", 2), Hermite(), Wishart("laguerre"), Wishart("jacobi"),
        Ginibre(), May(),
    )
}  # fmt: skip
