"""Averages over the matrices of an event.

Matrices of one family are related: they come from one population, or from one stretch of a chain.
Families are nearly independent, and the error is from the scatter between them.
"""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rarematrix._inputs import InputError, whole
from rarematrix._kernel.arrays import Counts, Floats, Matrix

STRETCHES = 32
"""Of a chain. Each holds two round trips or more."""
FEWEST_CARRIERS = 50
"""With fewer, the largest terms of a mean, and so its error, are poorly sampled."""


def stretches(count: int) -> Counts:
    """The families of matrices that a chain kept one after another."""
    return np.arange(count) * STRETCHES // max(count, 1)


def joined(families: Sequence[Counts]) -> Counts:
    """Those of several runs, numbered apart. A negative number stands for an unknown family."""
    starts = np.cumsum([0, *(each.max(initial=0) + 1 for each in families)])
    return np.concatenate(
        [np.where(f < 0, f, f + k) for f, k in zip(families, starts, strict=False)]
    )


def average(values: NDArray[Any], families: Counts) -> tuple[Any, Any]:
    """The mean along the first axis, and its standard error."""
    if (families < 0).any():
        warnings.warn(
            "this older run does not say which matrices are related, so the error may be too small",
            RuntimeWarning,
            stacklevel=4,
        )
        families = stretches(len(families))
    names, places = np.unique(families, return_inverse=True)
    mean = values.mean(axis=0)
    sums = np.zeros((len(names), *np.shape(mean)), values.dtype)
    np.add.at(sums, places, (values - mean) / len(values))
    spread = np.hypot.reduce(abs(sums), axis=0)  # Squares of a determinant could overflow.
    return mean, spread * np.sqrt(len(names) / (len(names) - 1))


def require(families: Counts) -> None:
    if len(families) < 2 or (families[0] >= 0 and not np.ptp(families)):
        raise InputError(
            f"this result holds {len(families)} matrices from the event, too few for an average; "
            "ask for more, such as matrices=1000. There are none from method paper, from a run "
            "that ended early, or for an event that needed no sampling"
        )


def mean(function: Callable[[Matrix], Any], matrices: Matrix, families: Counts) -> tuple[Any, Any]:
    require(families)
    found = [np.asarray(function(matrix.copy())) for matrix in matrices]
    for each in found:
        if (
            each.dtype.kind not in "biufc"
            or each.shape != found[0].shape
            or not np.isfinite(each).all()
        ):
            raise InputError(
                f"mean: the function returned {each}, but must return finite numbers of one shape"
            )
    values = np.array(found) + 0.0
    sizes = abs(values).reshape(len(values), -1).T  # Each element of an array has its own mean.
    carriers = min(((s.sum() / np.hypot.reduce(s)) ** 2 for s in sizes if s.any()), default=0)
    if carriers < min(FEWEST_CARRIERS, len(values) / 3):
        warnings.warn(
            f"about {carriers:.0f} of the {len(values)} matrices carry this mean, so its error is "
            "unreliable; ask for more matrices", RuntimeWarning, stacklevel=4,
        )  # fmt: skip
    value, error = average(values, families)
    return (value, error) if values.ndim > 1 else (value.item(), error.item())


def spectrum(matrices: Matrix, families: Counts, bins: Any) -> dict[str, Floats]:
    """The eigenvalues' density as columns: on the line, or without symmetry in the plane."""
    require(families)
    if matrices.shape[1] != matrices.shape[2]:
        raise InputError(f"spectrum: matrices of shape {matrices.shape[1:]} have no eigenvalues")
    if np.allclose(matrices, matrices.mT.conj(), rtol=1e-9, atol=0):
        parts = {"": np.linalg.eigvalsh(matrices)}
    else:
        values = np.linalg.eigvals(matrices)
        parts = {"real_": values.real, "imag_": values.imag}
    edges = [_edges(part, bins) for part in parts.values()]
    counts = [np.histogramdd(each, edges)[0].ravel() for each in np.stack([*parts.values()], -1)]
    columns: dict[str, Floats] = {}
    area = np.ones(1)
    for name, lower, upper in zip(
        parts,
        np.meshgrid(*(each[:-1] for each in edges), indexing="ij"),
        np.meshgrid(*(each[1:] for each in edges), indexing="ij"),
        strict=True,
    ):
        ends = {"lower": lower, "upper": upper, "centre": (lower + upper) / 2}
        columns |= {name + key: each.ravel() for key, each in ends.items()}
        area = area * (upper - lower).ravel()
    density, error = average(np.array(counts) / (area * matrices.shape[1]), families)
    return columns | {"density": density, "density_error": error}


def _edges(values: Floats, bins: Any) -> Floats:
    if not np.ndim(bins):
        return np.histogram_bin_edges(values, whole("bins", bins, 1, 1000))
    edges = np.asarray(bins, float)
    if edges.ndim > 1 or len(edges) < 2 or not (np.diff(edges) > 0).all():
        raise InputError("bins: give their number, or their edges in ascending order")
    return edges
