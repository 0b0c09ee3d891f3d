"""The calls that made the files in 0.1.0/, with the release at commit 9744777.

For each case there is a result (seed 0) and a checkpoint of the same run, stopped in the middle
of a block of work. answers.json has the result's `to_dict()`, and the checkpoint's steps and phase.
The cases in FINISHED also have the checkpoint that the whole run left. All were made with
SciPy 1.17, except where the name says 1.13. They stand for users' files: never remake or edit them.
"""

import numpy as np
from scipy import stats

import rarematrix


def top_plus_corner(matrix):
    return np.linalg.eigvalsh(matrix)[-1] + matrix[0, 0]


def own(diagonal, off_diagonal, size, **options):
    laws = {"diagonal": diagonal, "off_diagonal": off_diagonal}
    return {"ensemble": laws, "size": size, **options}


CASES = {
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
FINISHED = ("goe", "function", "own-t-scipy-1.13")


def run(name, **options):
    if name == "density":
        return rarematrix.density(**CASES[name], error=0.2, **options)
    return rarematrix.probability(**CASES[name], error=0.2, matrices=4, **options)
