"""Runs of growth, and exact values for graphs that are counted here."""

import math

import rarematrix


def grow(ensemble, size, **options):
    return rarematrix.probability(ensemble, size, method="growth", **options)


def graph(p):
    return rarematrix.Ensemble(0, {"choice": [0, 1], "weights": [1 - p, p]})


def ln_cliques(p, size, largest=math.inf):
    """ln P that a random graph is a union of cliques, from the clique that holds one vertex."""
    odds, sums = p / (1 - p), [1.0]
    for n in range(1, size + 1):
        orders = range(1, min(n, largest) + 1)
        sums.append(
            sum(math.comb(n - 1, k - 1) * odds ** math.comb(k, 2) * sums[n - k] for k in orders)
        )
    return math.log(sums[-1]) + math.comb(size, 2) * math.log1p(-p)
