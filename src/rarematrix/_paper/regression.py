"""Weighted least squares for a model that need not hold exactly.

A polynomial only approximates ln P(N). With weights 1 / error^2 alone, the precise small sizes
would decide the fit, and its errors would shrink with the run time while the curve went on
missing the points. So if chi-squared exceeds its degrees of freedom, a common scatter, the
misfit, is added in quadrature to every error until the two are equal.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]

_BISECTIONS = 50
"""They narrow the misfit down to 1e-15 of its first bound, about the precision of a float."""


@dataclass(frozen=True)
class Regression:
    """A fitted polynomial, highest power first."""

    coefficients: Vector
    errors: Vector
    """Standard errors that include the misfit."""
    sampling_errors: Vector
    """The part of the errors that the points' own errors cause: the scatter over seeds."""
    chi_squared: float
    """Its minimum with the points' own errors: the test of the model."""
    degrees_of_freedom: int
    misfit: float
    estimator: Vector
    """The matrix that maps values to coefficients, for fitting others with the same weights."""


def fit_polynomial(x: Vector, y: Vector, errors: Vector, degree: int) -> Regression:
    """Fit independent points with positive errors, at ``degree + 2`` or more distinct x."""
    design = np.vander(x, degree + 1)
    freedom = len(x) - degree - 1

    def estimator(misfit: float) -> Vector:
        scale = np.hypot(errors, misfit)
        return np.asarray(np.linalg.pinv(design / scale[:, None]) / scale, dtype=float)

    def chi_squared(misfit: float) -> float:
        residuals = y - design @ (estimator(misfit) @ y)
        return float(np.sum(residuals**2 / (errors**2 + misfit**2)))

    misfit = 0.0
    if chi_squared(0) > freedom:
        # Chi-squared falls as the misfit grows. The scatter about the first fit is an upper bound.
        residuals = y - design @ (estimator(0) @ y)
        low, high = 0.0, float(np.linalg.norm(residuals)) / math.sqrt(freedom)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            if chi_squared(middle) > freedom:
                low = middle
            else:
                high = middle
        misfit = high
    matrix = estimator(misfit)
    return Regression(
        coefficients=matrix @ y,
        errors=np.sqrt(matrix**2 @ (errors**2 + misfit**2)),
        sampling_errors=np.sqrt(matrix**2 @ errors**2),
        chi_squared=chi_squared(0),
        degrees_of_freedom=freedom,
        misfit=misfit,
        estimator=matrix,
    )
