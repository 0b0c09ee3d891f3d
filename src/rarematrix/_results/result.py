"""What a run returns: `Probability` and `Density`."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from rarematrix import _storage
from rarematrix._inputs import InputError, chance, number
from rarematrix._kernel.arrays import Counts, Floats, Matrix
from rarematrix._methods.base import Estimate, average
from rarematrix._methods.multicanonical.histogram import Histogram
from rarematrix._methods.opinion import Opinion, Unchecked, confirmation
from rarematrix._methods.registry import ESTIMATES
from rarematrix._numerics import usual_errors
from rarematrix._problems.questions import Event, strict_cut
from rarematrix._results import conditional, critical, margins, text
from rarematrix._tail import Tail

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def pooled(estimates: Sequence[Estimate], cut: float, side: Tail) -> tuple[float, float]:
    """ln P beyond the cut and its error, from replicas of any kinds."""
    if len({type(each) for each in estimates}) == 1:
        return estimates[0].pooled(estimates, cut, side)
    return average([each.pooled([each], cut, side) for each in estimates])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The settings and diagnostics that every result carries."""

    ensemble: str
    size: int
    parameters: dict[str, float]
    statistic: str
    method: str
    seed: int
    error: float
    """The standard error that was asked for."""
    reason: str
    """Why the run did not converge, or an empty string."""
    steps: int
    """Proposals of every kind, in all phases."""
    acceptance: float
    kernel_build: str
    version: str
    kernel: str = "entries"
    """What the chain walked on: the entries, or the spectrum."""
    note: str = ""
    """Says so if the run went over to another method."""
    _settings: dict[str, Any]
    _streams: list[list[int]]
    """Seed and replica number of each chain."""
    _estimates: tuple[Estimate, ...] = ()
    _opinions: tuple[Opinion, ...] = ()
    """What a second method found: for the event, or for each tail of a density."""
    _unchecked: Unchecked | None = None
    """Why no second method has looked, if none has."""
    _tie: float = 0.0
    _ln_condition: float | None = None

    @property
    def _histograms(self) -> list[Histogram]:
        return [each for each in self._estimates if isinstance(each, Histogram)]

    @property
    def gamma(self) -> float | None:
        return self.parameters.get("gamma")

    @property
    def converged(self) -> bool:
        return not self.reason

    @property
    def confirmed_by(self) -> str:
        """The second method that found the same value, or an empty string if none did."""
        if self.reason or self._unchecked or not all(each.confirms for each in self._opinions):
            return ""
        return "+".join(sorted({each.method for each in self._opinions}))

    @property
    def confirmation(self) -> str:
        """A sentence that begins with one of three verdicts: "confirmed", and to within what
        factor; "no check needed", and why; or "could not be checked", and what to do.
        """
        if self.reason:
            return str(Unchecked(True, "the run has not converged; see its reason"))
        return confirmation(self._opinions, self._unchecked)

    @property
    def round_trips(self) -> int:
        """Journeys from the lowest bin to the highest and back, in production."""
        return sum(histogram.round_trips for histogram in self._histograms)

    @property
    def flatness(self) -> float:
        """Visits to the least visited bin, over the mean."""
        return min((histogram.flatness for histogram in self._histograms), default=math.nan)

    @property
    def trace(self) -> Floats:
        """The statistic at equal intervals through production, replica after replica."""
        return np.concatenate([np.empty(0), *(each.trace for each in self._histograms)])

    def ln_p_below(self, threshold: float) -> tuple[float, float]:
        """ln P(statistic < threshold) and its standard error, within the sampled range."""
        return self._ln_p_beyond(number("threshold", threshold), Tail.LOWER)

    def ln_p_above(self, threshold: float) -> tuple[float, float]:
        """ln P(statistic > threshold) and its standard error, within the sampled range."""
        return self._ln_p_beyond(number("threshold", threshold), Tail.UPPER)

    @usual_errors
    def _ln_p_beyond(self, threshold: float, side: Tail) -> tuple[float, float]:
        """ln P beyond any threshold that the run can answer for, and else an InputError."""
        if self._ln_condition is not None:
            own_side = Tail.UPPER if self._settings["below"] is None else Tail.LOWER
            if side != own_side or side * threshold < 0:
                raise InputError(
                    "threshold: a two-stage run holds only events within the one that it was "
                    "asked for; run this one on its own"
                )
        cut = strict_cut(threshold, side, self._tie)
        ln_p, error = pooled(self._estimates, cut, side)
        if math.isnan(ln_p):
            raise InputError(
                f"threshold: {threshold:g} is outside the range that this run sampled; "
                "run again with that threshold or a greater depth"
            )
        if self._rounding_decides(threshold, side):
            raise InputError(
                f"threshold: rounding decides a share of the event at {threshold!r}, for too many "
                "values cannot be told from it; move it away from where they crowd"
            )
        return ln_p + (self._ln_condition or 0), error

    def _rounding_decides(self, threshold: float, side: Tail) -> bool:
        """The run's own event is exempt: its checks have judged that, and `reason` says how."""
        if threshold == self._settings.get(Event(side, threshold).key):
            return False
        return margins.rounding_decides(
            lambda cut: pooled(self._estimates, cut, side), self.trace, threshold, side, self._tie
        )

    def threshold_above(self, p: float) -> tuple[float, float]:
        """The x with P(statistic > x) = p, and its standard error, within the sampled range."""
        return self._threshold(chance("p", p), Tail.UPPER)

    def threshold_below(self, p: float) -> tuple[float, float]:
        """The x with P(statistic < x) = p, and its standard error, within the sampled range."""
        return self._threshold(chance("p", p), Tail.LOWER)

    @usual_errors
    def _threshold(self, p: float, side: Tail) -> tuple[float, float]:
        """The critical value, which is searched for among the values that the run has seen."""

        def beyond(threshold: float) -> tuple[float, float]:
            ln_p, error = pooled(self._estimates, strict_cut(threshold, side, self._tie), side)
            return ln_p + (self._ln_condition or 0), error

        seen = np.unique(np.concatenate([self.trace, *(each.edges for each in self._histograms)]))
        if self._ln_condition is not None:
            # A two-stage run holds only events within the one that it was asked for.
            is_own_side = self._settings.get(Event(side, 0).key) is not None
            seen = seen[is_own_side & (side * seen >= 0)]
        value, error = critical.invert(beyond, seen[(-side).inward], math.log(p))
        if math.isnan(error):
            raise InputError(
                f"p: {p:g} is outside the range that this run sampled; use a density of that "
                "depth, or a rarer event, by method fast"
            )
        if self._rounding_decides(value, side):
            raise InputError(
                f"p: rounding decides the critical value for {p:g}, for too many values cannot be "
                f"told from {value!r}; choose a p further from where they crowd"
            )
        return value, error

    @usual_errors
    def diagnostics(self) -> pd.DataFrame:
        """One row for each bin of each replica: its edges, visits, ln weight and ln P. For method
        growth, one for each population.
        """
        import pandas as pd

        tables = [
            pd.DataFrame({"replica": replica, **each.diagnostics()})
            for replica, each in enumerate(self._estimates)
        ]
        if not tables:
            return pd.DataFrame(
                columns=["replica", "lower", "upper", "visits", "log_weight", "ln_p"]
            )
        return pd.concat(tables, ignore_index=True)

    def _answer(self) -> dict[str, Any]:
        raise NotImplementedError

    @usual_errors
    def to_dict(self) -> dict[str, Any]:
        """Settings, answer and diagnostics, as a flat dictionary of plain values."""
        diagnostics = (
            "converged", "reason", "round_trips", "flatness", "acceptance", "steps", "error",
            "seed", "kernel", "kernel_build", "version", "note", "confirmed_by",
        )  # fmt: skip
        return {
            "ensemble": self.ensemble,
            "size": self.size,
            "gamma": self.gamma,
            **self.parameters,
            "statistic": self.statistic,
            "method": self.method,
            **self._answer(),
            **{name: getattr(self, name) for name in diagnostics},
            # This name is not reserved, so a function's own keyword keeps the key.
            "confirmation": self.parameters.get("confirmation", self.confirmation),
            "replicas": len(self._streams),
            "format_version": _storage.FORMAT_VERSIONS["result"],
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole result, for `rarematrix.load`."""
        content: dict[str, Any] = {"type": type(self).__name__.lower(), "histograms": []}
        content |= {each.name.lstrip("_"): getattr(self, each.name) for each in fields(self)}
        content["opinions"] = list(map(asdict, self._opinions))
        content["unchecked"] = self._unchecked and asdict(self._unchecked)
        for estimate in content.pop("estimates"):
            content.setdefault(estimate.stored_as, []).append(asdict(estimate))
        _storage.write(path, "result", content)

    def _lines(self) -> list[str]:
        alike = [each for each in self._estimates if type(each) is type(self._estimates[0])]
        return text.lines(
            self.to_dict(), alike[0].described(alike) if alike else "", self.confirmation
        )

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _repr_html_(self) -> str:
        return text.as_html(self._lines())


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Probability(Result):
    """The probability of one event.

    ``ln_p`` is -inf for an impossible event, and NaN if the run ended without an estimate.
    """

    below: float | None
    above: float | None
    ln_p: float
    ln_p_error: float
    matrices: Matrix = field(default_factory=lambda: np.empty((0, 0, 0)))
    """Matrices drawn from the ensemble given the event, with shape (count, N, N)."""
    _families: Counts | None = None
    """Which of those are related. Results of earlier releases do not say."""

    @property
    def ln_p_conditional(self) -> float | None:
        """For the two-stage method, ln P given a negative diagonal. Its error is the same."""
        return None if self._ln_condition is None else self.ln_p - self._ln_condition

    @property
    def _event(self) -> Event:
        return Event.checked(self.below, self.above)

    @property
    def _kinship(self) -> Counts:
        if self._families is not None:
            return self._families
        count = len(self.matrices)
        return conditional.stretches(count) if self._histograms else np.full(count, -1)

    @usual_errors
    def mean(self, function: Callable[[Matrix], Any]) -> tuple[Any, Any]:
        """The mean of ``function(matrix)`` given the event, and its standard error.

        The function returns a number or an array. The mean is over `matrices`, so ask the run for
        many. A RuntimeWarning says if a few of them carry it.
        """
        return conditional.mean(function, self.matrices, self._kinship)

    @usual_errors
    def spectrum(self, bins: int | Sequence[float] | Floats = 31) -> pd.DataFrame:
        """The density of the eigenvalues of `matrices`, with one row for each bin.

        ``bins`` is their number or their edges. Without symmetry they tile the complex plane.
        """
        import pandas as pd

        return pd.DataFrame(conditional.spectrum(self.matrices, self._kinship, bins))

    def plot_spectrum(
        self, ax: Axes | None = None, bins: int | Sequence[float] | Floats = 31
    ) -> Axes:
        """Draw `spectrum`, and return the axes."""
        from rarematrix._results.plot import draw_spectrum

        return draw_spectrum(ax, self._lines()[1], self.spectrum(bins))

    def _pooled(self) -> Probability:
        """The same with ln P and its error taken from all of its replicas at once."""
        ln_p, error = self._ln_p_beyond(self._event.threshold, self._event.side)
        return replace(self, ln_p=ln_p, ln_p_error=error)

    def _answer(self) -> dict[str, Any]:
        names = ("below", "above", "ln_p", "ln_p_error", "ln_p_conditional")
        return {name: getattr(self, name) for name in names}

    @usual_errors
    def to_pandas(self) -> pd.DataFrame:
        """ln P and its error at each bin edge, from the event's own threshold to the bulk."""
        import pandas as pd

        side, own = self._event.side, self._event.threshold
        rows = [(own, self.ln_p, self.ln_p_error)]
        for edge in self._histograms[0].edges[side.inward] if self._histograms else ():
            if side * (edge - own) < 0 and (self._ln_condition is None or side * edge >= 0):
                found = pooled(self._estimates, edge, side)
                rows.append((edge, found[0] + (self._ln_condition or 0), found[1]))
        return pd.DataFrame(rows, columns=["threshold", "ln_p", "ln_p_error"])

    @usual_errors
    def _by_size(self) -> tuple[Counts, Floats, Floats] | None:
        if len({type(each) for each in self._estimates}) != 1:
            return None
        return self._estimates[0].by_size(self._estimates)

    def by_size(self) -> pd.DataFrame:
        """ln P and its error at N, and from method growth at each smaller size that is the same
        ensemble. The rows are correlated: fit them with `by_size_covariance`.
        """
        import pandas as pd

        rows = []
        if found := self._by_size():
            sizes, ln_p, covariance = found
            rows = list(zip(sizes, ln_p, np.sqrt(covariance.diagonal()), strict=True))[:-1]
        own = (self.size, self.ln_p, self.ln_p_error)
        return pd.DataFrame([*rows, own], columns=["size", "ln_p", "ln_p_error"])

    def by_size_covariance(self) -> Floats:
        """The covariance matrix of the column ``ln_p`` of `by_size`."""
        found = self._by_size()
        return found[2] if found else np.array([[self.ln_p_error**2]])

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw ln P against the threshold, or for method growth against N. Returns the axes."""
        from rarematrix._results.plot import draw

        event = f"{self.statistic} {'<' if self.below is not None else '>'}"
        if self._by_size():
            label = f"ln P({event} {self._event.threshold:g})"
            return draw(ax, self.to_dict(), self.by_size(), "N", label)
        return draw(ax, self.to_dict(), self.to_pandas(), "x", f"ln P({event} x)")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Density(Result):
    """The distribution of a statistic, far into its tails."""

    depth: float
    tail: str

    def _answer(self) -> dict[str, Any]:
        errors = self._histograms[0].bin_errors()[1:-1] if self._histograms else np.empty(0)
        largest = float(errors.max()) if len(errors) else math.nan
        return {
            "depth": self.depth,
            "tail": self.tail,
            "bins": len(errors),
            "largest_error": largest,
        }

    @usual_errors
    def to_pandas(self) -> pd.DataFrame:
        """One row for each closed bin. The density is the average over the bin."""
        import pandas as pd

        edges = ln_p = errors = np.empty(0)
        if self._histograms:
            histogram = self._histograms[0]
            edges, ln_p, errors = histogram.edges, histogram.ln_p, histogram.bin_errors()
        ln_density = ln_p[1:-1] - np.log(np.diff(edges))
        return pd.DataFrame(
            {
                "lower": edges[:-1],
                "upper": edges[1:],
                "centre": (edges[:-1] + edges[1:]) / 2,
                "ln_p": ln_p[1:-1],
                "ln_density": ln_density,
                "ln_density_error": errors[1:-1],
                "density": np.exp(ln_density),
            }
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw ln density against the statistic, and return the axes."""
        from rarematrix._results.plot import draw

        table = self.to_pandas()[["centre", "ln_density", "ln_density_error"]]
        return draw(ax, self.to_dict(), table, self.statistic, "ln density")


def load(path: str | os.PathLike[str]) -> Probability | Density:
    """Read a result that `save` wrote."""
    content = _storage.read(path, "result")
    kind = Probability if content.pop("type") == "probability" else Density
    content["estimates"] = tuple(
        form(**each) for form in ESTIMATES for each in content.get(form.stored_as, ())
    )
    content["opinions"] = tuple(Opinion(**each) for each in content.get("opinions", ()))
    if unchecked := content.get("unchecked"):
        content["unchecked"] = Unchecked(**unchecked)
    stored = [each.name for each in fields(kind) if each.name.lstrip("_") in content]
    return kind(**{name: content[name.lstrip("_")] for name in stored})
