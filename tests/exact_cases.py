"""Events whose probability is known exactly, and how to ask for each.

The tests run the quick ones, and benchmarks/exact_values.py runs them all.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import stats

import rarematrix
from rarematrix import Ensemble, Spectral


@dataclass(frozen=True)
class Exact:
    label: str
    ln_p: float
    source: str
    ensemble: object
    size: int
    options: dict = field(default_factory=dict)

    def run(self, **options):
        return rarematrix.probability(self.ensemble, self.size, **self.options | options)

    def reference(self):
        return self.ln_p, 0.0

    def __str__(self):
        return self.label


def case(label, ln_p, source, ensemble, size, **options):
    return Exact(label, ln_p, source, ensemble, size, options)


def complex_ginibre(size, rng):
    return (rng.normal(size=(size, size)) + 1j * rng.normal(size=(size, size))) / math.sqrt(2)


def capacity(eigenvalues):
    return np.log2(1 + 2.5 * eigenvalues).sum()


def hidden_route(a):
    """Typical matrices show only the first argument, and the second rules the tail."""
    return max(a[0, 0], 100 * (a[1, 1] - 6))


def real_eigenvalues(a):
    return np.count_nonzero(np.linalg.eigvals(a).imag == 0)


def positive_eigenvalues(a):
    return np.count_nonzero(np.linalg.eigvalsh(a) > 0)


def least_abundance(a):
    return np.linalg.solve(a, np.ones(len(a))).min()


def determinant(a):
    return abs(np.linalg.det(a))


PFAFFIAN, HANKEL, KOSTLAN = "de Bruijn's Pfaffian", "a Hankel determinant", "Kostlan's gamma laws"

# fmt: off
ON_THE_SPECTRUM = (
    case("goe 10, largest:3 < 0", -10.57652, PFAFFIAN, "goe", 10, statistic="largest:3"),
    case("goe 20, largest:5 < 0", -37.85252, PFAFFIAN, "goe", 20, statistic="largest:5"),
    case("goe 20, largest > 11", -31.07774, PFAFFIAN, "goe", 20, above=11),
    case("gue 20, largest < 0", -220.11572, HANKEL, "gue", 20),
    case("gue 40, largest < 0", -879.34086, HANKEL, "gue", 40),
    case("gue 20, largest:4 < 0", -96.97689, HANKEL, "gue", 20, statistic="largest:4"),
    case("gue 20, radius < 4", -27.90246, HANKEL, "gue", 20, statistic="radius", below=4),
    case("gue 20, gap > 1.5", -45.89022, HANKEL, "gue", 20, statistic="gap", above=1.5),
    case("wishart-complex 30 x 60, largest < 100", -72.35784, HANKEL,
         "wishart-complex", 30, aspect=2, below=100),
    case("wishart-complex 30 x 60, largest > 260", -42.14939, HANKEL,
         "wishart-complex", 30, aspect=2, above=260),
    case("wishart-complex 40 x 40, smallest > 2", -80, "exp(-N x)",
         "wishart-complex", 40, statistic="smallest", above=2),
    case("wishart 20 x 21, smallest > 5", -50, "exp(-N x / 2)",
         "wishart", 20, aspect=21 / 20, statistic="smallest", above=5),
    case("4 x 4 channel, capacity < 4", -20.18354, "a Laplace inversion",
         "wishart-complex", 4, statistic=Spectral(capacity), below=4),
    case("goe 10, Spectral count of positive < 0.5", -31.41833, PFAFFIAN,
         "goe", 10, statistic=Spectral(lambda x: np.count_nonzero(x > 0)), below=0.5),
)
CLASSICAL = (
    case("jacobi 10, M = 14, R = 16, largest < 0.5", -29.74418, PFAFFIAN,
         "jacobi", 10, samples=14, residual=16, below=0.5),
    case("jacobi 13, M = 10, R = 214, largest > 0.45", -30.76610, PFAFFIAN,
         "jacobi", 13, samples=10, residual=214, above=0.45),
    case("jacobi 10, M = 13, R = 12, largest > 1 - 1e-10", -28.90399, PFAFFIAN,
         "jacobi", 10, samples=13, residual=12, above=1 - 1e-10),
    case("jacobi 50, M = 100, R = 51, largest < 0.9", -263.40129, "t^(N M / 2)",
         "jacobi", 50, samples=100, residual=51, below=0.9),
    *(case(f"cavity with 10 channels, beta = {beta}, trace < 1", ln_p, "Selberg's integral",
           "jacobi", 10, beta=beta, samples=10, residual=9 + 2 / beta, statistic="trace", below=1)
      for beta, ln_p in ((1, -70.24267), (2, -144.55182), (4, -293.40931))),
    case("hermite 10, beta = 4, largest < 0", -102.67259, PFAFFIAN, "hermite", 10, beta=4),
    case("laguerre 50, beta = 0.5, M = 53, smallest > 4", -50, "exp(-beta N x / 2)",
         "laguerre", 50, beta=0.5, samples=53, statistic="smallest", above=4),
    case("wishart-complex 60 x 30, largest < 100", -72.35784, HANKEL,
         "wishart-complex", 60, samples=30, below=100),
)
SPIKED, ANDREIEF = np.diag([3] + 19 * [1]), "Andreief's determinant"
CORRELATED = (
    case("wishart 30 x 31, correlations 0.5^|i - j|, smallest > 2", -49.33333,
         "exp(-x tr(inverse covariance) / 2)", "wishart", 30, samples=31,
         covariance=0.5 ** abs(np.arange(30) - np.arange(30)[:, None]),
         statistic="smallest", above=2),
    case("wishart-complex 20 x 40, a spike of 3, largest > 350", -31.86514, ANDREIEF,
         "wishart-complex", 20, samples=40, covariance=SPIKED, above=350),
    case("wishart-complex 20 x 40, a spike of 3, largest < 80", -24.87784, ANDREIEF,
         "wishart-complex", 20, samples=40, covariance=SPIKED, below=80),
    case("Rician 4 x 4, largest < 4", -16.22707, ANDREIEF,
         "wishart-complex", 4, mean=np.diag([4, 0, 0, 0]), below=4),
    case("Rician 8 x 8, largest > 150", -35.64287, ANDREIEF,
         "wishart-complex", 8, mean=np.diag([32**0.5] + 7 * [0]), above=150),
)
ON_ROWS = (
    case("signs 16, largest > 14.9", -72.78045, "2^(N-1) switchings of one matrix",
         Ensemble(0, [-1, 1]), 16, above=14.9),
    case("graph 14 at p = 0.1, largest > 12.95", -209.53524, "the complete graph alone",
         Ensemble(0, {"choice": [0, 1], "weights": [0.9, 0.1]}), 14, above=12.95),
)
GENERAL = (
    case("goe 3, a hidden route > 10", -21.35750, "the normal tail at 6.1",
         "goe", 3, statistic=hidden_route, above=10),
    case("goe 10, count of positive < 0.5", -31.41833, PFAFFIAN,
         "goe", 10, statistic=positive_eigenvalues, below=0.5),
    case("ginibre 8, count of real > 7.5", -9.70406, "Edelman: 2^(-N(N-1)/4)",
         "ginibre", 8, statistic=real_eigenvalues, above=7.5),
    case("ginibre 16, least of solve(A, ones) > 0", -11.09035, "2^-N by symmetry",
         "ginibre", 16, statistic=least_abundance, above=0),
    case("complex Ginibre 8, radius < 1.5", -20.14988, KOSTLAN,
         complex_ginibre, 8, statistic="radius", below=1.5),
    case("complex Ginibre 20, radius > 7.5", -18.23619, KOSTLAN,
         complex_ginibre, 20, statistic="radius", above=7.5),
    case("signs 8, modulus of det > 4000", -22.03785, "Hadamard matrices, OEIS A206711",
         Ensemble([-1, 1], [-1, 1], symmetric=False), 8, statistic=determinant, above=4000),
)
FUNCTION = case("a function: complex Ginibre 3, radius > 3.8",
                math.log1p(-stats.gamma([1, 2, 3]).cdf(3.8**2).prod()), KOSTLAN,
                complex_ginibre, 3, statistic="radius", above=3.8)
# fmt: on
