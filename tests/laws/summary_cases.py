"""The laws whose summaries summaries-0.1.0.json keeps, as that release wrote them.

They were made with SciPy 1.13. Never remake or edit them.
"""

import numpy as np
from scipy import stats


class Exponential(stats.rv_continuous):
    def _pdf(self, x):
        return np.where(x > 0, np.exp(-x / 2) / 2, 0)


class Logistic(stats.rv_continuous):
    def _pdf(self, x):
        return 0.25 / np.cosh(x / 2) ** 2


LAWS = {
    "constant": -2,
    "choice": {"choice": [-1, 0.1, 3], "weights": [1, 2, 4]},
    "normal": {"scipy": "norm", "loc": 0.1, "scale": 0.3, "density": 0.5},
    "uniform": stats.uniform(-0.1, 0.3),
    "t": stats.t(5),
    "cauchy": stats.cauchy(scale=1e-3),
    "laplace": stats.laplace(-7, 1000),
    "pearson3": stats.pearson3(1),
    "poisson": stats.poisson(3, loc=-2),
    "skellam": stats.skellam(2, 2),
    "zipf": {"scipy": "zipf", "a": 4, "density": 0.5},
    "histogram": stats.rv_histogram(([0, 3, 5, 1, 0], [-2, -1, 0, 1, 2, 3]), density=False),
    "own exponential": Exponential(),
    "own logistic": Logistic(),
}
