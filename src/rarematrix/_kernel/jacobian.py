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
NEARLY_ALL = 0.85
"""An entry that changes with this share of the groups depends on too many normals."""
NOTHING_NEW = 1.005
"""Probing ends when a further point adds less than this factor to the changes that are known."""
LINEAR_POINTS, LINEAR_TOLERANCE = 3, 1e-3
"""A function is linear if its slopes agree so well at so many points."""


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
    found = _coloured(matrix, smooth, groups, changed)
    if found is None:
        return None
    points = rng.standard_normal((LINEAR_POINTS, len(smooth)))
    first, *others = (found.slopes(point, _entries(matrix(point))) for point in points)
    is_linear = np.allclose(others, first, rtol=LINEAR_TOLERANCE, atol=0)
    return replace(found, constant=first) if is_linear else found


def _coloured(
    matrix: Callable[[Floats], Matrix], smooth: Flags, groups: Flags, changed: Flags
) -> Jacobian | None:
    """Give each normal the first colour in which none of its entries has an owner yet.

    A normal acts on the entries that changed with every group that it is in. Sets of groups are
    packed into bits, so that this takes a few operations for each entry.
    """
    nobody = len(smooth)
    owners = np.full((MOST_COLOURS, changed.shape[1]), nobody)
    nudges = np.zeros((MOST_COLOURS, len(smooth)))
    unchanged = np.ascontiguousarray(np.packbits(~changed, axis=0).T).view(np.uint64).T.copy()
    for normal in np.flatnonzero(smooth):
        own_groups = np.packbits(groups[:, normal]).view(np.uint64)
        touched = np.flatnonzero(~(unchanged & own_groups[:, None]).any(axis=0))
        free_colours = np.flatnonzero((owners[:, touched] == nobody).all(axis=1))
        if not len(free_colours):
            return None
        if len(touched):
            owners[free_colours[0], touched] = normal
            nudges[free_colours[0], normal] = NUDGE
    used = nudges.any(axis=1)
    return Jacobian(matrix, nudges[used], owners[used])


def _changes(
    matrix: Callable[[Floats], Matrix], groups: Flags, rng: np.random.Generator
) -> Flags | None:
    """Which entries each group changes, or None as soon as an entry follows nearly all."""
    changed: Flags = np.zeros((GROUPS, 1), bool)
    for _ in range(MOST_POINTS):
        point, known = rng.standard_normal(len(groups.T)), changed.sum()
        entries, nudge = _entries(matrix(point)), NUDGE * rng.uniform(1, 2, len(point))
        changed = changed | [_entries(matrix(point + nudge * each)) != entries for each in groups]
        if changed.mean(axis=0).max() > NEARLY_ALL:
            return None
        if changed.sum() <= NOTHING_NEW * known:
            break
    return changed


def _entries(matrix: Matrix) -> Floats:
    return np.ravel(matrix).view(np.float64)
