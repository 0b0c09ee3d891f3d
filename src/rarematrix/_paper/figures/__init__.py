"""One function for each figure, fed by tables. ``catalog.FIGURES`` holds their names."""

from collections.abc import Callable

from matplotlib.figure import Figure

from rarematrix._paper.figures import beyond, densities, large_sizes, probabilities, series
from rarematrix._paper.fits import Ranges
from rarematrix._paper.schema import Tables


def numbered(name: str) -> Callable[[Tables, Ranges], Figure]:
    """The function that draws a figure. It bears the figure's name, in one of these modules."""
    found = vars(densities) | vars(probabilities) | vars(beyond) | vars(large_sizes)
    function: Callable[[Tables, Ranges], Figure] = found[name]
    return function


def series_figure(tables: Tables, ranges: Ranges) -> Figure:
    """The figure of any one series, of probabilities or of densities."""
    if tables.densities.empty:
        return series.probabilities(tables.probabilities, ranges)
    return densities.any_series(tables, ranges)
