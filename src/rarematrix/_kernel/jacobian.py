"""The Jacobian of a function that makes a matrix from normals, if each entry depends on few.

Normals of one colour share no entry, so one difference gives all their columns of the Jacobian
(Curtis, Powell and Reid, 1974). A dependence that the probes miss costs speed and nothing else.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rarematrix._kernel.arrays import Counts, Floats, Matrix

Flags = NDArray[np.bool_]

NUDGE = 1e-4
"""Well above the rounding of single precision, and far shorter than a step of the chain."""
MOST_COLOURS = 4
"""Each costs a call in every step, and the gradient saves about ten steps."""
GROUPS = 128
GROUP_SHARE = 0.2
"""Normals are nudged in this many random groups, each with this share of them. A normal is then
mistaken for one of an entry's own four about once in 50,000 times, and for its only one never."""
MOST_POINTS = 40
"""Coins can hide a dependence. So many typical points show it even if it holds in one of ten."""


@dataclass(frozen=True)
class Jacobian:
    """An entry is a real or an imaginary part. Arrays have a row for each colour."""

    matrix: Callable[[Floats], Matrix]
    nudges: Floats
    owners: Counts
    """The normal on which each entry depends, or the number of normals if there is none."""
    constant: Floats | None = None
    """The slopes of a linear function."""

    def slopes(self, normals: Floats, entries: Floats) -> Floats:
        nudged = [_entries(self.matrix(normals + nudge)) for nudge in self.nudges]
        return (np.array(nudged) - entries) / NUDGE

    def pull_back(self, normals: Floats, matrix: Matrix, derivative: Matrix) -> Floats:
        """The derivative in the normals, from that in the matrix which they make."""
        slopes = self.slopes(normals, _entries(matrix)) if self.constant is None else self.constant
        with np.errstate(all="ignore"):
            terms = slopes * _entries(derivative)
        sums = np.bincount(self.owners.ravel(), terms.ravel(), len(normals) + 1)
        return np.asarray(sums[:-1], np.float64)


def sparse_jacobian(matrix: Callable[[Floats], Matrix], smooth: Flags) -> Jacobian | None:
    """In the normals that are ``smooth``. None if it needs too many colours, or is zero."""
    rng = np.random.default_rng(3)
    groups = (rng.random((GROUPS, len(smooth))) < GROUP_SHARE) & smooth
    changed = _changes(matrix, groups, rng) if smooth.any() else None
    if changed is None or not changed.any():
        return None
    owners = np.full((MOST_COLOURS, len(changed.T)), len(smooth))
    nudges, unchanged = np.zeros((MOST_COLOURS, len(smooth))), np.packbits(~changed, axis=0)
    words = np.ascontiguousarray(unchanged.T).view(np.uint64).T.copy()
    for normal in np.flatnonzero(smooth):
        # It acts on the entries that changed with every group that it is in.
        own = np.packbits(groups[:, normal]).view(np.uint64)
        touched = np.flatnonzero(~(words & own[:, None]).any(axis=0))
        free = np.flatnonzero((owners[:, touched] == len(smooth)).all(axis=1))
        if not len(free):
            return None
        owners[free[0], touched], nudges[free[0], normal] = normal, NUDGE * bool(len(touched))
    used = nudges.any(axis=1)
    found = Jacobian(matrix, nudges[used], owners[used])
    points = rng.standard_normal((3, len(smooth)))
    first, *others = (found.slopes(point, _entries(matrix(point))) for point in points)
    linear = np.allclose(others, first, rtol=1e-3, atol=0)
    return replace(found, constant=first) if linear else found


def _changes(
    matrix: Callable[[Floats], Matrix], groups: Flags, rng: np.random.Generator
) -> Flags | None:
    """Which entries each group changes, or None as soon as an entry follows nearly all."""
    changed: Flags = np.zeros((GROUPS, 1), bool)
    for _ in range(MOST_POINTS):
        point, known = rng.standard_normal(len(groups.T)), changed.sum()
        entries, nudge = _entries(matrix(point)), NUDGE * rng.uniform(1, 2, len(point))
        changed = changed | [_entries(matrix(point + nudge * each)) != entries for each in groups]
        if changed.mean(axis=0).max() > 0.85:
            return None
        if changed.sum() <= 1.005 * known:
            break
    return changed


def _entries(matrix: Matrix) -> Floats:
    return np.ravel(matrix).view(np.float64)
