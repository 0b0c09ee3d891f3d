"""ln P and its standard error without rarematrix. Ties are settled in exact arithmetic."""

import math

import flint
import numpy as np
from scipy.special import logsumexp, softmax

BATCH = 2000
ERROR = 0.05
DOUBT = 0.01
"""Floats can be this far off an eigenvalue that is five times defective. Closer ones are redone."""


def values(source, measure, matrices):
    if measure.of_matrices:
        return measure.value(matrices)
    spectra = (np.linalg.eigvalsh if source.hermitian else np.linalg.eigvals)(matrices)
    for value in set(source.fixed):
        nearest = abs(spectra - value).argsort()[:, : source.fixed.count(value)]
        np.put_along_axis(spectra, nearest, value, -1)
    return measure.value(np.sort(spectra))


def exact_spectra(matrices):
    """The roots of the exact characteristic polynomials, to 128 bits."""
    known = {}
    for matrix in matrices:
        rows = [[flint.fmpq(*x.as_integer_ratio()) for x in row] for row in matrix.tolist()]
        polynomial = flint.fmpq_mat(rows).charpoly()
        if (key := str(polynomial)) not in known:
            with flint.ctx.workprec(128):
                roots = polynomial.complex_roots()
            known[key] = np.sort([complex(root) for root, times in roots for _ in range(times)])
        yield known[key]


def hits(source, measure, side, threshold, matrices):
    found = values(source, measure, matrices)
    if source.atoms and (close := abs(found - threshold) < DOUBT).any():
        exact = measure.value(np.array(list(exact_spectra(matrices[close]))))
        # Only the last bits are off now, from the few operations of the statistic itself.
        found[close] = exact.round(12)
    return int((side * found > side * threshold).sum())


def by_sampling(source, measure, side, threshold, rng):
    """None if the event is too rare for that."""
    seen = count = 0
    while count < BATCH / 4 or 1 - seen / count > seen * ERROR**2:
        if count >= BATCH and seen < count / 1000:
            return None
        batch = BATCH if count else BATCH // 4
        seen += hits(source, measure, side, threshold, source.draw(rng, (batch,)))
        count += batch
    # With one more miss, since a count of very few understates their scatter.
    return math.log(seen / count), math.sqrt((count - seen + 1) / (count * seen))


def slopes(mean, scale, symmetric, z):
    """The real parts of the eigenvalues, and the gradient of each in the standard normals z."""
    eigenvalues, right = np.linalg.eig(mean + scale * _mirrored(z, symmetric))
    gradients = scale * np.einsum("...ki,...jk->...kij", np.linalg.inv(right), right).real
    if symmetric:
        gradients = np.triu(gradients) + np.triu(gradients.mT, 1)
    return eigenvalues.real, gradients


def _mirrored(z, symmetric):
    return np.triu(z) + np.triu(z, 1).mT if symmetric else z


def design_points(mean, scale, symmetric, rng, starts=60):
    """The likeliest unstable matrix of each route, as its z, by Hasofer and Lind's iteration.

    It starts along the gradient of each eigenvalue, and from noise of many sizes.
    """
    parts, gradients = slopes(mean, scale, symmetric, np.zeros_like(mean))
    linear = -gradients * (parts / (gradients**2).sum((1, 2)))[:, None, None]
    spread = np.linalg.norm(linear, axis=(1, 2)).min() * rng.uniform(0.2, 1.5, (starts, 1, 1))
    z = np.concatenate([linear, spread * rng.normal(size=(starts, *mean.shape))])
    for _ in range(40):
        parts, gradients = slopes(mean, scale, symmetric, z)
        g = gradients[np.arange(len(z)), parts.argmax(1)]
        length = ((g * z).sum((1, 2)) - parts.max(1)) / (g**2).sum((1, 2))
        z += (length[:, None, None] * g - z) / 3
    return z[abs(parts.max(1)) < 0.01]


def by_importance(mean, scale, symmetric, centres, rng, count=20_000):
    """P(unstable), from a mixture of unit normals around the design points."""
    centres = centres.reshape(len(centres), -1)
    cost = (centres**2).sum(1) / 2
    # Dearer routes get more than their share, and many copies of one point get no more than one.
    copies = np.exp(centres @ centres.T - cost - cost[:, None]).sum(1)
    shares = softmax(-cost / 2 - np.log(copies))
    z = rng.choice(centres, count, p=shares) + rng.normal(size=(count, mean.size))
    matrices = mean + scale * _mirrored(z.reshape(count, *mean.shape), symmetric)
    unstable = np.linalg.eigvals(matrices).real.max(1) > 0
    weights = unstable * np.exp(-logsumexp(z @ centres.T - cost, 1, shares))
    return math.log(weights.mean()), weights.std() / weights.mean() / math.sqrt(count)
