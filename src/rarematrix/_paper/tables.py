"""Runs become tables: estimates, exact values and provenance."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from rarematrix import Density, Probability
from rarematrix._paper import parameters, references, schema
from rarematrix._results.result import pooled
from rarematrix._tail import Tail

_SPECTRUM_BINS = 16
"""A few eigenvalues of each matrix fall in a bin, which smooths out their rigid spacing."""


def probabilities(
    runs: Sequence[Probability], series: str, added: Sequence[Probability] = ()
) -> pd.DataFrame:
    """One row for each run, also for those that growth has ``added``.

    A size without an added run of its own gets a row from the smallest one that passed through it.
    """
    rows = [_point(run, series) for run in runs]
    lacking = {_asked(run) for run in runs if run.method not in ("growth", "simple")}
    for grown in sorted(added, key=lambda run: run.size):
        for size, ln_p, error in grown.by_size().itertuples(index=False):
            minor = replace(grown, size=int(size), ln_p=ln_p, ln_p_error=error)
            if size == grown.size or _asked(minor) in lacking:
                if size < grown.size:
                    minor = replace(minor, _opinions=())
                rows.append(_point(minor, series) | {"grown_to": grown.size})
                lacking.discard(_asked(minor))
    return schema.frame("probabilities", rows)


def _asked(run: Probability) -> tuple[object, ...]:
    """What tells a run's question from others. The repr keeps False apart from 0."""
    return run.size, run.below, run.above, repr(sorted(run.parameters.items()))


def densities(runs: Sequence[Density], series: str) -> pd.DataFrame:
    """One row for each closed bin. ``ln_tail`` is ln P on the rarer ``side`` of its upper edge."""
    return schema.frame("densities", (row for run in runs for row in _bins(run, series)))


def spectrum(runs: Sequence[Probability], series: str) -> pd.DataFrame:
    """The density of lambda / sqrt(N) in the stored matrices of the largest run that has any."""
    usable = [run for run in runs if len(run.matrices) > 1 and _is_hermitian(run)]
    if not usable:
        return schema.frame("spectra", [])
    run = max(usable, key=lambda run: (run.converged, run.size, run.method == "fast", run.seed))
    scaled = np.linalg.eigvalsh(run.matrices) / math.sqrt(run.size)
    # Rounded ends keep the last bits of LAPACK out of the table.
    ends = math.floor(20 * scaled.min()) / 20, math.floor(20 * scaled.max() + 1) / 20
    edges = np.linspace(*ends, _SPECTRUM_BINS + 1)
    root = math.sqrt(run.size)
    found = run.spectrum(edges * root)
    common = _provenance(run, series) | {"below": run.below, "above": run.above}
    rows = (
        common
        | {"lower": lower, "upper": upper, "matrices": len(run.matrices)}
        | {"eigenvalue_density": density * root, "eigenvalue_density_error": error * root}
        for (lower, upper), density, error in zip(
            pairwise(edges), found["density"], found["density_error"], strict=True
        )
    )
    return schema.frame("spectra", rows)


def _is_hermitian(run: Probability) -> bool:
    matrices = run.matrices
    return matrices.shape[1] == matrices.shape[2] and np.allclose(matrices, matrices.mT.conj())


def _provenance(run: Probability | Density, series: str) -> dict[str, object]:
    copied = "ensemble size method converged reason statistic version kernel kernel_build"
    return {name: getattr(run, name) for name in copied.split()} | {
        "confirmed_by": run.confirmed_by or "none",
        "confirmation": run.confirmation,
        "series": series,
        **parameters.cells(run.parameters),
        "requested_error": run.error,
        "seed": str(run.seed),
        "replicas": run.to_dict()["replicas"],
        "format_version": schema.FORMAT_VERSION,
    }


def _family(run: Probability | Density) -> tuple[str, tuple[tuple[str, Any], ...]]:
    """The name and parameters by which exact values go. Own laws can bear any name."""
    return "" if "laws" in run._settings else run.ensemble, tuple(run.parameters.items())


def _point(run: Probability, series: str) -> dict[str, object]:
    copied = "ln_p ln_p_error ln_p_conditional below above round_trips flatness acceptance steps"
    name, given = _family(run)
    value, error = references.ln_p(name, run.statistic, run.size, run.below, run.above, given)
    return (
        _provenance(run, series)
        | {name: getattr(run, name) for name in copied.split()}
        | {"ln_p_exact": value, "ln_p_exact_error": error}
        | {"deviation": references.deviation(run.ln_p, run.ln_p_error, value, error)}
    )


def _bins(run: Density, series: str) -> Iterator[dict[str, object]]:
    common = _provenance(run, series) | {"depth": run.depth, "tail": run.tail}
    bins = run.to_pandas()[["lower", "upper", "ln_density", "ln_density_error"]].to_numpy()
    name, given = _family(run)
    if not len(bins):
        yield common | {"side": ""}  # So that a run that failed early is still reported.
    for lower, upper, value, error in bins.tolist():
        reference = references.ln_density(name, run.statistic, run.size, lower, upper, given)
        # Exactly on the edge: the public methods look just beside it, and search the trace.
        below, above = (pooled(run._estimates, upper, side) for side in Tail)
        side, (ln_tail, ln_tail_error) = ("below", below) if below < above else ("above", above)
        yield common | {
            "lower": lower,
            "upper": upper,
            "ln_density": value,
            "ln_density_error": error,
            "ln_density_exact": reference,
            "deviation": references.deviation(value, error, reference),
            "side": side,
            "ln_tail": ln_tail,
            "ln_tail_error": ln_tail_error,
        }
