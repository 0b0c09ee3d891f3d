"""The statistics: as rarematrix takes them, as NumPy finds them, and how each twin changes them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import rarematrix


@dataclass(frozen=True)
class Measure:
    value: Callable
    """From an array of spectra, each in the order of its real parts; or of matrices."""
    of_matrices: bool = False
    """Then the judge cannot settle ties, so it is used only where there are none."""
    function: Callable | None = None
    """What rarematrix gets in place of the name."""
    degree: int | None = 1
    """A factor c gives c to this power; None stands for N."""
    gain: int | None = None
    """Adding sI adds this many times s; None if it does something else."""
    mirror: tuple[str, int] | None = None
    """The statistic of -A that is this one times a sign."""
    ignores: int = 0
    """The side on which a far eigenvalue changes nothing; 0 for neither."""


def _eigenvalue(index, mirror):
    ignores = -1 if index < 0 else 1
    return Measure(lambda e: e[..., index].real, gain=1, mirror=(mirror, -1), ignores=ignores)


def _ipr(matrices):
    values, vectors = np.linalg.eig(matrices)
    top = np.take_along_axis(vectors, values.real.argmax(-1)[..., None, None], -1)
    return (abs(top) ** 4).sum((-2, -1))


def width(eigenvalues):
    return (eigenvalues[..., -1] - eigenvalues[..., 0]).real


def determinant(matrix):
    return np.linalg.det(matrix).real


def norm(matrices):
    return np.linalg.norm(matrices, axis=(-2, -1))


MEASURES = {
    "largest": _eigenvalue(-1, "smallest"),
    "smallest": _eigenvalue(0, "largest"),
    "largest:2": _eigenvalue(-2, "smallest:2"),
    "smallest:2": _eigenvalue(1, "largest:2"),
    "radius": Measure(lambda e: abs(e).max(-1), mirror=("radius", 1)),
    "gap": Measure(lambda e: abs(e).min(-1), mirror=("gap", 1), ignores=-1),
    "spacing": Measure(lambda e: (e[..., -1] - e[..., -2]).real, gain=0, ignores=-1),
    "ipr": Measure(_ipr, True, degree=0, gain=0, ignores=-1),
    "condition": Measure(np.linalg.cond, True, degree=0, mirror=("condition", 1)),
    "width": Measure(width, function=rarematrix.Spectral(width), gain=0, mirror=("width", 1)),
    "determinant": Measure(lambda e: e.prod(-1).real, function=determinant, degree=None),
    # Rounded, so that a fixed diagonal gives one value.
    "trace": Measure(lambda e: e.sum(-1).real.round(9), mirror=("trace", -1)),
    "norm": Measure(norm, True, norm, mirror=("norm", 1)),
}


def largest_real_part(eigenvalues):
    return eigenvalues.real.max(-1)


def abscissa(matrix):
    return np.linalg.eigvals(matrix).real.max()


OWN_LARGEST = {
    "own spectral": Measure(largest_real_part, function=rarematrix.Spectral(largest_real_part)),
    "own of the matrix": Measure(largest_real_part, function=abscissa),
}
"""`largest` as a user would write it. The small problems pick from MEASURES, so one more entry
there would change them."""
