"""Times on one core: of a LAPACK call, of an entry step, and of a run to a given error."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from common import Case

# isort: split
import numpy as np
from scipy.linalg import lapack

from rarematrix._kernel import Chain
from rarematrix._kernel.model import Measure, Reading
from rarematrix._kernel.moves import Moves
from rarematrix._methods.multicanonical.mix import fast_moves
from rarematrix._problems.ensembles import resolve

ERROR = 0.1
"""The standard error of ln P to which every time refers."""


def quickest(work: Callable[[], object]) -> float:
    """The least time of a piece of work, repeated for two seconds: a machine has slow spells."""
    times: list[float] = []
    while sum(times) < 2:
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def dsyevr_seconds(size: int) -> float:
    """The unit: one call for the largest eigenvalue alone, of a GOE matrix."""
    draws = np.random.default_rng(0).standard_normal((500, size, size))
    matrices = [np.asfortranarray(draw + draw.T) / 2 for draw in draws]

    def solve() -> None:
        for matrix in matrices:
            lapack.dsyevr(matrix, compute_v=0, range="I", il=size, iu=size)

    return quickest(solve) / len(matrices)


def dgeev_seconds(size: int) -> float:
    """The unit without symmetry: one call for the eigenvalues of a Ginibre matrix."""
    matrices = [draw.T for draw in np.random.default_rng(0).standard_normal((200, size, size))]

    def solve() -> None:
        for matrix in matrices:
            lapack.dgeev(matrix, compute_vl=0, compute_vr=0)

    return quickest(solve) / len(matrices)


def entry_step_seconds(ensemble: object, size: int, rank: int = 1) -> float:
    """One step of the row visits, with its share of their reduction, among closely set edges."""
    model = replace(resolve(ensemble).model(size, {}), statistic=Measure(Reading.EIGENVALUE, rank))
    chain = Chain(model, np.random.SFC64(0))
    chain.draw()
    edges = chain.value * np.linspace(0.5, 1.5, 200)
    chain.set_bins(edges, np.zeros(len(edges) + 1))
    # A cycle ends with one more reduction, so a long one times the visits alone.
    moves = Moves(rows=100, row_steps=fast_moves(model, True, False).row_steps)
    trace = np.empty(40)
    seconds = quickest(lambda: chain.run(moves, trace))
    return seconds / (len(trace) * moves.rows * moves.row_steps)


@dataclass(frozen=True)
class Timing:
    seconds: float
    """The mean of whole runs to a reported error of `ERROR`, pilot and tuning included."""
    scatter: float
    """Of the estimates about the reference, or else their mean, in units of their errors."""


def time_to_error(case: Case, seeds: int, **options: object) -> Timing:
    seconds, results = [], []
    for seed in range(seeds):
        start = time.process_time()
        results.append(case.run(seed=seed, error=ERROR, matrices=0, **options))
        seconds.append(time.process_time() - start)
        if not results[-1].converged:
            raise RuntimeError(f"{case} did not converge: {results[-1].reason}")
    values, errors = np.array([(result.ln_p, result.ln_p_error) for result in results]).T
    reference, uncertainty = case.reference()
    if uncertainty < ERROR / 10:
        scatter = np.sqrt(np.mean(((values - reference) / errors) ** 2))
    else:
        scatter = values.std(ddof=1) / np.sqrt(np.mean(errors**2)) if seeds > 1 else np.nan
    return Timing(float(np.mean(seconds)), float(scatter))
