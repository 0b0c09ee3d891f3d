"""The text by which a stored run's law is recognised, whatever SciPy tabulated it.

A summary is ``kind figures | details``. Release 0.1.0 wrote only the part before the bar, which
tells less, and is compared only when one of the two has no more.
"""

import math

import numpy as np

from rarematrix._inputs import MAX_DEPTH
from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.law import Kind, Law, ln_segment_masses
from rarematrix._problems.laws.refinement import TOLERANCE, allowed_error

DIGITS = 2e-8
"""Relative difference of equal figures that were each rounded to nine digits."""

ROUNDING = 1e-13
"""The same for figures that were computed in two ways, and stored in full."""

QUANTILE_TOLERANCE = 20 * TOLERANCE
"""In scales: SciPy finds some quantiles by quadrature."""

BANDS = np.append(np.linspace(0, 4, 21), np.geomspace(4.4, 135, 16))
"""Edges of the bands of a table, in asinh of the distance from the centre in scales."""

RELIABLE = -200 * math.pi
"""ln of a mass that no SciPy lets underflow, and that no law has exactly."""


def summary(law: Law) -> str:
    figures, details = [law.lower, law.upper, law.centre, law.scale, law.density], []
    if law.kind == Kind.DISCRETE:
        figures[:2] = law.nodes[0], law.nodes[-1]
        figures += [len(law.nodes), *law.nodes[:64], *law.log_density[:64]]
        details = [repr(float(figure)) for figure in _sums(law)]
    elif law.kind == Kind.TABLE:
        figures += list(np.interp([0.01, 0.1, 0.9, 0.99], law.cumulative, law.nodes[1:]).round(3))
        found_ends = [law.lower == law.nodes[0], law.upper == law.nodes[-1]]
        details = [
            f"{figure:.7g}" for figure in (*found_ends, *_tails(law.negated()), *_tails(law))
        ]
    exact = [repr(float(figure)) for figure in (law.lower, law.upper, law.centre, law.scale)]
    rounded = [f"{figure + 0.0:.9g}" for figure in figures]
    return " ".join([law.kind.name.lower(), *rounded, "|", *exact, *details])


def _sums(law: Law) -> list[float]:
    """The count, and sums with irregular signs and weights, which any one value or mass moves."""
    kept = law.log_density > RELIABLE
    values, logs = law.nodes[kept], law.log_density[kept]
    weights = np.sin(np.arange(1.0, len(values) + 1) ** 2)
    weights += np.sign(weights)
    return [len(values), weights @ values, weights @ logs, *map(np.linalg.norm, (values, logs))]


def _tails(law: Law) -> Floats:
    """The mean over each band of ln P(above x), or NaN where the table does not tell.

    Towards a finite end, the bands close in on it geometrically.
    """
    centre, bound = law.centre, law.upper
    x = centre + law.scale * np.sinh(np.linspace(BANDS[:-1], BANDS[1:], 64, False, axis=1))
    if math.isfinite(bound):
        x = bound - (bound - centre) / (1 + (x - centre) / (bound - centre))
    ln_p = ln_above(law, x)
    known = (ln_p > law.ln_omitted + 15) & (bound - x >= 1e-9 * (abs(bound) + abs(centre)))
    return np.asarray(np.where(known, ln_p.clip(-MAX_DEPTH), np.nan).mean(axis=1))


def ln_above(law: Law, x: Floats) -> Floats:
    """ln P(entry > x) according to a table, without an atom at zero."""
    x = x.clip(law.nodes[0], law.nodes[-1])
    nodes = np.union1d(law.nodes, x)
    masses = ln_segment_masses(nodes, np.interp(nodes, law.nodes, law.log_density))
    beyond = np.append(np.logaddexp.accumulate(masses[::-1])[::-1], -np.inf)
    return np.asarray(beyond[np.searchsorted(nodes, x)] - beyond[0])


def same_summary(first: str, second: str) -> bool:
    """Whether two summaries are of one law, as far as the older of them tells."""
    (kind, a, more_a), (other_kind, b, more_b) = _read(first), _read(second)
    if kind != other_kind or not _close(a[4], b[4], DIGITS * a[4]):
        return False
    if len(more_a) and len(more_b):
        return _same_details(kind, more_a, more_b)
    if len(more_a):
        return _same_figures(kind, b, a, more_a)
    return _same_figures(kind, a, b, more_b)


def _read(text: str) -> tuple[str, Floats, Floats]:
    head, _, details = text.partition("|")
    kind, *figures = head.split()
    return kind, np.array(figures, float), np.array(details.split(), float)


def _close(a: Floats, b: Floats, tolerance: float | Floats) -> bool:
    with np.errstate(invalid="ignore"):
        return bool(((a == b) | (np.isfinite(a - b) & (abs(a - b) <= tolerance))).all())


def _same_details(kind: str, a: Floats, b: Floats) -> bool:
    """The support, centre and scale in full, and then what the kind adds."""
    size = abs(a[2]) + a[3]
    if not _close(a[:2], b[:2], ROUNDING * (abs(a[:2]) + size)):
        return False
    if kind == "discrete":
        # ln masses come from differences of ln factorials, and so lose digits.
        return _close(a[4:7], b[4:7], np.array([0, ROUNDING * a[7], 1e-9 * (1 + a[8])]))
    if not _close(a[2:4], b[2:4], ROUNDING * size + QUANTILE_TOLERANCE * a[3] * (kind == "table")):
        return False
    both = ~np.isnan(a[6:] + b[6:])
    return _close(a[6:][both], b[6:][both], 30 * allowed_error(a[6:][both]))


def _same_figures(kind: str, old: Floats, new: Floats, details: Floats) -> bool:
    """The figures that 0.1.0 wrote. ``details`` go with the newer ones, if those have any."""
    if len(old) != len(new):
        return False
    tolerance = DIGITS * abs(new) + ROUNDING * (abs(new[2]) + new[3])
    if kind == "table":
        tolerance[2:4] += QUANTILE_TOLERANCE * new[3]
        # These quantiles have three decimals, and depend a little on where the nodes are.
        found_ends = np.flatnonzero(details[4:6])
        tolerance[5:] += 0.0011 + (0.1 if len(found_ends) else 0.001) * abs(new[5:] - new[2])
        # 0.1.0 kept the stated support, even where the density ends sooner.
        old = old.copy()
        old[found_ends] = np.array([max(old[0], new[0]), min(old[1], new[1])])[found_ends]
    elif kind == "discrete":
        logs = slice(6 + (len(new) - 6) // 2, None)
        tolerance[logs] += np.where(new[logs] > RELIABLE, 1e-9, 1)
        # Another SciPy may follow an endless tail further, one integer at a time.
        endless = len(details) and details[1] == math.inf
        if endless and abs((old[1] - new[1]) - (old[5] - new[5])) < 0.01:
            tolerance[[1, 5]] = math.inf
    return _close(old, new, tolerance)
