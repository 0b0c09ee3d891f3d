"""The calls that made the files in 0.1.0/ and 0.2.0/, with the commits 9744777 and 28660ce.

For each case there is a result (seed 0) and a checkpoint of the same run, stopped in the middle
of a block of work. answers.json has the result's `to_dict()`, and the checkpoint's steps and phase.
Some cases also have the checkpoint that the whole run left, as NAME.finished.npz. All were made
with SciPy 1.17, except where the name says 1.13. They stand for users' files: never remake or edit
them, or the functions here.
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


def run(release, name, **options):
    case = CASES[release][name]
    if name == "density":
        return rarematrix.density(**case, error=0.2, **options)
    return rarematrix.probability(**case, error=0.2, matrices=4, **options)
