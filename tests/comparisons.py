"""Comparisons in standard errors, and matrices drawn with NumPy alone."""

import csv
import math
from pathlib import Path

import numpy as np

LIMIT = 4.0
"""Standard errors. A correct estimate is further off 6 times in 100,000."""


def assert_agrees(result, expected, uncertainty=0.0):
    assert result.converged, result.reason
    assert result.ln_p_error <= result.error
    assert abs(result.ln_p - expected) <= LIMIT * math.hypot(result.ln_p_error, uncertainty)


def counted(hits):
    """ln of the share of true values, and its binomial error."""
    assert hits.sum() >= 100
    return math.log(hits.mean()), math.sqrt((1 - hits.mean()) / hits.sum())


def reference_rows():
    with (Path(__file__).parent / "data/reference_values.csv").open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def reference_ln_p(row):
    """The unconditional ln P of one of those rows, and its standard error."""
    ln_p, size = float(row["value"]), int(row["size"])
    if "diagonal negative" in row["quantity"]:
        ln_p += size * math.log(float(row["gamma"]) / (2 * size))
    return ln_p, float(row["error"])


def symmetric(diagonal, rest):
    """Matrices from their diagonals, and the upper triangles of ``rest``."""
    upper = np.triu(rest, 1)
    return upper + upper.mT + diagonal[..., None] * np.eye(rest.shape[-1])


def draw(name, size, count, rng, gamma=None, aspect=None):
    """The built-in ensembles, from their definitions."""
    row, square = (count, size), (count, size, size)
    if name == "goe":
        g = rng.normal(size=square)
        return (g + g.mT) / 2
    if name == "uniform":
        return symmetric(rng.uniform(-1, 1, row) * 3**0.5, rng.uniform(-1, 1, square) * 1.5**0.5)
    if name == "sparse-bernoulli":
        kept = rng.normal(size=square) * (rng.random(square) < gamma / size)
        return symmetric(kept.diagonal(0, 1, 2), kept)
    if name == "sparse-fixed":
        i, j = np.triu_indices(size, 1)
        chosen = rng.random((count, len(i))).argsort() < round((gamma - 1) * size / 2)
        rest = np.zeros(square)
        rest[:, i, j] = chosen * rng.normal(size=chosen.shape)
        return symmetric(-np.ones(row), rest)
    if name == "gue":
        g = rng.normal(size=square) + 1j * rng.normal(size=square)
        return (g + g.mT.conj()) / 8**0.5
    if name.startswith("wishart"):
        g = rng.normal(size=(*row, round(aspect * size)))
        if name == "wishart-complex":
            g = (g + 1j * rng.normal(size=g.shape)) / 2**0.5
        return g @ g.mT.conj()
    assert name == "ginibre"
    return rng.normal(size=square)
