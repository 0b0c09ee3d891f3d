"""The calls that made the files in 0.1.0/, 0.2.0/ and 0.3.0/, with the commits 9744777, 28660ce
and 75fa628.

For each case there is a result (seed 0) and a checkpoint of the same run, stopped in the middle
of a block of work. answers.json has the result's `to_dict()`, and the checkpoint's steps and phase.
From 0.3.0 on, it also has ln P of each population that the checkpoint's answer so far is made of.
Some cases also have the checkpoint that the whole run left, as NAME.finished.npz. All were made
on a processor with AVX-512, and with SciPy 1.17 except where the name says 1.13. They stand for
users' files: never remake or edit them, or the functions here.
"""

import numpy as np
from scipy import stats

import rarematrix


def top_plus_corner(matrix):
    return np.linalg.eigvalsh(matrix)[-1] + matrix[0, 0]


def positive_count(matrix):
    return float(np.sum(np.linalg.eigvalsh(matrix) > 0))


def width(eigenvalues):
    return eigenvalues[-1] - eigenvalues[0]


def web(size, rng):
    links = rng.random((size, size)) < 0.6
    return np.where(links, rng.normal(size=(size, size)), 0) - np.diag(rng.gamma(4, size=size))


def two_species(size, rng):
    return np.diag([-3.0, -4.0]) + rng.normal(size=(size, size)) * [[0.7, 0.2], [0.2, 1.0]]


def hidden_route(matrix):
    return max(matrix[0, 0], 1000 * (matrix[1, 1] - 5))


def own(diagonal, off_diagonal, size, **options):
    laws = {"diagonal": diagonal, "off_diagonal": off_diagonal}
    return {"ensemble": laws, "size": size, **options}


def given(mean, scale, symmetric, **options):
    laws = {"diagonal": stats.norm(), "off_diagonal": stats.norm(), "symmetric": symmetric}
    return {"ensemble": laws | {"mean": mean, "scale": scale}, **options}


SIGNS = [-1, 1]
PATH = np.eye(4, k=1) + np.eye(4, k=-1)
GOE = {"ensemble": "goe", "size": 5}

CASES = {}
CASES["0.1.0"] = {
    "goe": {"ensemble": "goe", "size": 6},
    "goe-above": {"ensemble": "goe", "size": 4, "above": 6},
    "goe-smallest": {"ensemble": "goe", "size": 4, "statistic": "smallest", "above": 0},
    "uniform": {"ensemble": "uniform", "size": 5},
    "sparse-fixed": {"ensemble": "sparse-fixed", "size": 8, "gamma": 3},
    "sparse-bernoulli": {"ensemble": "sparse-bernoulli", "size": 6, "gamma": 3},
    "gue": {"ensemble": "gue", "size": 3},
    "wishart": {"ensemble": "wishart", "size": 2, "aspect": 1.5, "below": 0.5},
    "may": {"ensemble": "may", "size": 3, "sigma": 6, "connectance": 0.9},
    "own-normal": own(stats.norm(-1), stats.norm(scale=2), 5),
    "own-uniform": own(stats.uniform(-2, 3), {"scipy": "uniform", "density": 0.5}, 6),
    "own-tabulated": own(stats.logistic(-0.3), {"scipy": "laplace", "density": 0.6}, 5),
    "own-bounded": own(stats.beta(2, 3, loc=-0.7), stats.expon(scale=0.2), 4),
    "own-discrete": own(-2, {"choice": [-1, 0, 1], "weights": [1, 2, 1]}, 8),
    "own-poisson": own(stats.poisson(2, loc=-4), stats.binom(3, 0.3), 5),
    "own-many-values": own(list(np.linspace(-3, 1, 100) ** 3 / 9), [-0.5, 0.5], 7),
    "own-t-scipy-1.13": own({"scipy": "t", "df": 5}, {"scipy": "t", "df": 5}, 4),
    "function": {"ensemble": "goe", "size": 3, "statistic": top_plus_corner, "below": -1.5},
    "replicas": {"ensemble": "goe", "size": 5, "replicas": 2},
    "simple": {"ensemble": "goe", "size": 5, "method": "simple"},
    "paper": {"ensemble": "goe", "size": 2, "method": "paper", "range": (-3, 5), "bins": 8},
    "density": {"ensemble": "goe", "size": 3, "depth": 1e-4},
}
CASES["0.2.0"] = {
    "spectrum-pilot": GOE | {"size": 12},
    "spectrum-tuning": {"ensemble": "gue", "size": 5, "statistic": "largest:2", "below": -1},
    "spectrum-production": GOE | {"above": 6},
    "spectrum-wishart": {"ensemble": "wishart", "size": 3, "aspect": 2, "below": 2},
    "householder-pilot": GOE | {"kernel": "entries"},
    "householder-tuning": {"ensemble": "uniform", "size": 4},
    "householder-production": {"ensemble": "sparse-bernoulli", "size": 6, "gamma": 3},
    "householder-tabulated": own({"scipy": "t", "df": 5}, stats.laplace(), 4, above=12),
    "householder-discrete": own(-2, {"choice": [-1, 0, 1], "weights": [1, 2, 1]}, 8),
    "householder-given": given(PATH - 3 * np.eye(4), 0.3 * (PATH + np.eye(4)), True, above=0),
    "general-pilot": {"ensemble": "ginibre", "size": 3, "statistic": "radius", "above": 4.5},
    "general-tuning": {"ensemble": "may", "size": 3, "sigma": 0.3, "connectance": 0.9, "above": 0},
    "general-production": {"ensemble": "gue", "size": 3, "kernel": "entries"},
    "general-given": given(np.eye(3, k=1) - np.eye(3), 0.15, False, above=0),
    "lure": own(stats.norm(-6), stats.norm(), 2, statistic=positive_count, above=0.5),
    "function-ensemble": {"ensemble": web, "size": 2, "above": 1},
    "function-spectral": GOE | {"size": 3, "statistic": rarematrix.Spectral(width), "above": 7},
    "growth-pilot": GOE | {"size": 12, "method": "growth"},
    "growth-production": {"ensemble": "uniform", "size": 8, "method": "growth"},
    "growth-tempering-pilot": own(stats.norm(), 5, 2, method="growth"),
    "growth-tempering": own(stats.norm(), 4, 2, method="growth"),
    "growth-sparse-fixed": {"ensemble": "sparse-fixed", "size": 12, "gamma": 3, "method": "growth"},
    "growth-given": given(PATH, 0.5 * (PATH + np.eye(4)), True, method="growth"),
    "growth-replicas": GOE | {"method": "growth", "replicas": 2},
    "went-over": own(0, SIGNS, 18, below=1.5),
    "replicas": GOE | {"replicas": 2},
    "simple": GOE | {"size": 4, "method": "simple"},
    "paper": {"ensemble": "goe", "size": 2, "method": "paper", "range": (-3, 5), "bins": 8},
    "density": {"ensemble": "goe", "size": 3, "depth": 1e-4},
}

ANNEALING = {"method": "annealing"}
TWO_ROUTES = given(np.diag([-6.0, -5.0]), np.eye(2), False)
WIDE_NOISE = {"ensemble": "goe", "size": 2, "statistic": "spacing", "above": 6} | ANNEALING
DESIGN_POINTS = TWO_ROUTES | {"above": 0} | ANNEALING
BOTH_PARTS = {"ensemble": "wishart", "mean": [[1, 0], [0, 2]], "above": 40} | ANNEALING
TWO_SPECIES = {"ensemble": two_species, "size": 2, "above": 0}
HAMILTONIAN = {"ensemble": "ginibre", "size": 3, "above": 5}
CLIQUES = own(0, {"choice": [0, 1], "weights": [0.4, 0.6]}, 7, statistic="smallest", above=-1.2)
CASES["0.3.0"] = {
    "annealing-search-noise": WIDE_NOISE,
    "annealing-search-points": given(-5 * np.eye(10), np.eye(10), True, above=0) | ANNEALING,
    "annealing-wide-pilot": WIDE_NOISE,
    "annealing-wide": WIDE_NOISE,
    "annealing-points-pilot": DESIGN_POINTS,
    "annealing-points": DESIGN_POINTS,
    "annealing-both-second-pilot": BOTH_PARTS,
    "annealing-both": BOTH_PARTS,
    "annealing-function": TWO_SPECIES | ANNEALING,
    "annealing-replicas": DESIGN_POINTS | {"replicas": 2},
    "check-annealing-pilot": TWO_ROUTES | {"above": 0},
    "check-annealing": TWO_ROUTES | {"above": 0},
    "check-function": TWO_SPECIES,
    "check-growth": own(0, SIGNS, 9, below=1.5),
    "density-checked": TWO_ROUTES | {"depth": 1e-4},
    "went-over-annealing": {"ensemble": "goe", "size": 2, "statistic": hidden_route, "above": 14},
    "went-over-growth": own(0, SIGNS, 18, below=1.5),
    "growth-pilot": GOE | {"size": 8, "method": "growth"},
    "growth-dense-search": CLIQUES | {"method": "growth"},
    "growth-production": CLIQUES | {"method": "growth"},
    "hamiltonian-pilot": HAMILTONIAN,
    "hamiltonian-tuning": HAMILTONIAN,
    "hamiltonian-production": HAMILTONIAN,
    "replicas": TWO_ROUTES | {"above": 0, "replicas": 2},
    "hermite": {"ensemble": "hermite", "size": 4, "beta": 4},
    "laguerre": {"ensemble": "laguerre", "size": 3, "samples": 4.5, "beta": 0.7, "above": 40},
    "jacobi": {"ensemble": "jacobi", "size": 3, "samples": 4, "residual": 6, "below": 0.2},
    "jacobi-entries": {
        "ensemble": "jacobi",
        "size": 2,
        "samples": 3,
        "residual": 4,
        "below": 0.02,
        "kernel": "entries",
    },
    "wishart-singular": {
        "ensemble": "wishart-complex",
        "size": 4,
        "samples": 2,
        "statistic": "trace",
        "above": 25,
    },
    "wishart-covariance": {
        "ensemble": "wishart",
        "samples": 3,
        "covariance": [[2, 0.5], [0.5, 1]],
        "above": 45,
    },
    "wishart-mean": {"ensemble": "wishart-complex", "mean": [[1, 1j, 0], [0, 0, 2]], "above": 30},
}


def run(release, name, **options):
    case = CASES[release][name]
    if "depth" in case:
        return rarematrix.density(**case, error=0.2, **options)
    return rarematrix.probability(**case, error=0.2, matrices=4, **options)
