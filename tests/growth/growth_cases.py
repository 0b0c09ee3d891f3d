"""Runs of growth, and exact values for graphs that are counted here."""

import math

import numpy as np
from scipy import stats

import rarematrix


def grow(ensemble, size, **options):
    return rarematrix.probability(ensemble, size, method="growth", **options)


def graph(p):
    return rarematrix.Ensemble(0, {"choice": [0, 1], "weights": [1 - p, p]})


def gapped(p, low=0):
    """Within 0.001 of 1 with the chance p, and else as near to ``low``."""
    return stats.rv_histogram(
        ([1 - p, 0, p], [low - 1e-3, low + 1e-3, 0.999, 1.001]), density=False
    )


def ln_unions(p, size, component):
    """ln P that a random graph has only allowed components, by the one that holds the first vertex.

    ``component(k)`` gives the number of allowed labelled graphs on k vertices, and their edges.
    """
    ln_odds, sums = math.log(p / (1 - p)), [0.0]
    for n in range(1, size + 1):
        terms = [
            math.log(math.comb(n - 1, k - 1) * ways) + edges * ln_odds + sums[n - k]
            for k, (ways, edges) in enumerate(map(component, range(1, n + 1)), 1)
            if ways
        ]
        sums.append(np.logaddexp.reduce(terms))
    return sums[-1] + math.comb(size, 2) * math.log1p(-p)


def ln_cliques(p, size, largest=math.inf):
    """Unions of cliques are the graphs with no eigenvalue below -1."""
    return ln_unions(p, size, lambda k: (int(k <= largest), math.comb(k, 2)))


def ln_smith_forests(p, size):
    """Every eigenvalue is below 2 if the components are Dynkin diagrams A, D and E."""

    def trees(k):
        symmetries = [min(k, 2)] + [6 if k == 4 else 2] * (k >= 4)
        symmetries += {6: [2], 7: [1], 8: [1]}.get(k, [])
        return sum(math.factorial(k) // each for each in symmetries), k - 1

    return ln_unions(p, size, trees)


def ln_one_switching_class(size):
    """Signs off a zero diagonal have lambda_1 < 2 only as switchings of all -1."""
    return (size - 1 - math.comb(size, 2)) * math.log(2)
