"""A user's ``function(size, rng)`` as a map from independent standard normals to a matrix."""

import functools
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from rarematrix._inputs import InputError
from rarematrix._problems.functions import nudges, outside, pools
from rarematrix._problems.functions.calling import Caller, Matrix
from rarematrix._problems.functions.draws import Draws
from rarematrix._problems.functions.spread import RARE_ROUNDING, TYPICAL_ROUNDING, Spread
from rarematrix._problems.functions.tails import Floats

TYPICAL_TRIALS = 24
"""Trial matrices from standard normals: enough for the quartiles of each entry, and still cheap."""

EXTREME_TRIALS = (
    ((-1, 1), (-2, 1), (-4, 1), (-8, 1)),
    ((1, 1), (2, 1), (4, 1), (8, 1)),
    ((0, 1.5), (0, 2), (0, 3), (0, 6)),
)
"""The mean and standard deviation of the normals in further trials, which take the function's
branches as a rare event would. The three series go ever lower, ever higher and ever wider."""

MAX_NORMALS = 5_000_000
"""Twenty for each entry of the largest matrix. More points to a loop without end."""

EXTREME_NEED_FACTOR = 8
"""An extreme trial is given up at this many times the sum of the typical draws and the number of
entries, because a rejection loop may never end on such normals."""

EXTREME_REPEAT_ROUNDING = RARE_ROUNDING**0.5
"""Two calls on the same extreme normals need agree in only half as many digits as others. Rounding
may differ between calls, and such a matrix may magnify it."""

AUDIT_PERIOD = 200
"""Calls between the run's searches for outside randomness. Each costs about three calls."""

WATCHED_CALLS = 2000
"""Calls that are watched one by one after another generator has moved, at some 0.3 ms each."""


@dataclass(frozen=True)
class _Trial:
    """One call of the function before the run, and what it did."""

    matrix: Matrix
    requests: pools.Requests
    discrete: bool
    other_generators: list[outside.Use]

    @property
    def count(self) -> int:
        """The number of normals that it took."""
        return sum(count for _, count in self.requests)


class _Pair(NamedTuple):
    """Two trials on the same normals. They agree if all randomness comes from rng."""

    first: _Trial
    second: _Trial


class MatrixFunction:
    """The function at one size, with what its trial matrices have shown.

    The trials have fixed seeds, so every process, and a run that resumes, finds the same.

    Attributes:
        count: The number of normals that ``matrix`` takes.
        varies: Whether the number of draws varies. ``count`` then includes unused normals.
        shape: The matrix's rows and columns.
        is_complex: Whether ``matrix`` returns complex128, and not float64.
        spread: How each entry varies, which tells its rounding.
        hermitian: Whether the matrix equals its conjugate transpose. ``matrix`` makes that exact.
        has_atoms: Whether a discrete law is drawn from, or an entry has values that recur.
        stepwise: For each normal, whether the matrix follows it only in steps, as it follows the
            one behind ``rng.random() < c``.
    """

    def __init__(self, function: Callable[..., object], size: int) -> None:
        self.function, self.size = function, size
        self._call = Caller(function, size)
        self.name = self._call.name
        self._others = outside.OtherGenerators(function)

        # Run the trials, and refuse a function whose matrix does not depend on rng alone.
        typical_pairs = self._typical_pairs()
        typical = [pair.first for pair in typical_pairs]
        rows, columns = typical[0].matrix.shape
        self.shape: tuple[int, int] = (rows, columns)
        for trial in typical:
            self._check_shape(trial.matrix)
        self.spread = Spread([trial.matrix for trial in typical])
        extreme_pairs = self._extreme_pairs(max(trial.count for trial in typical))
        extreme = [pair.first for pair in extreme_pairs]
        self._check_pairs(typical_pairs, extreme_pairs)
        trials = typical + extreme

        # Decide which normal serves which draw.
        self.varies = len({trial.count for trial in trials}) > 1
        self._layout: pools.Layout | None = None
        self.count = typical[0].count
        if self.varies:
            self._layout = pools.lay_out(
                [trial.requests for trial in typical], [trial.requests for trial in extreme]
            )
            self.count = self._layout.count

        # Find what kind of matrix it is, and how it follows the normals of each site.
        self.is_complex = any(np.iscomplexobj(trial.matrix) for trial in trials)
        self.hermitian = rows == columns and self._all_hermitian(typical, extreme)
        self.has_atoms = any(trial.discrete for trial in trials) or self._has_ties(typical, extreme)
        self.stepwise = np.zeros(self.count, bool)
        for own in pools.site_masks(typical[0].requests, self._layout):
            if nudges.acts_as_a_seed(self._evaluate_with_shape_check, own, self.shape):
                self._refuse_outside(outside.HIDDEN_SEEDING)
            if self.has_atoms and nudges.is_stepwise(self._evaluate, own, self.spread):
                self.stepwise |= own

        # Keep what the audits during the run will compare with.
        self._reference_normals = np.random.default_rng(0).standard_normal(self.count)
        self._reference_matrix = self._evaluate(self._reference_normals)
        self._states_at_audit = self._others.states()
        self._calls = 0
        self._watch_until = 0

    def matrix(self, normals: Floats) -> Matrix:
        """A new array, from ``count`` normals that are left unchanged.

        A rare matrix may take a branch that no trial took, so what the trials found is checked.
        """
        if len(normals) != self.count:
            raise ValueError(f"{self.name} takes {self.count} normals, not {len(normals)}")
        if self._calls < self._watch_until:
            matrix = self._evaluate_watched(normals)
        else:
            matrix = self._evaluate(normals)
        self._check_shape(matrix)
        self._calls += 1
        if self._calls % AUDIT_PERIOD == 0:
            self._audit(normals, matrix)
        if self.is_complex:
            matrix = matrix.astype(np.complex128, copy=False)
        elif matrix.dtype.kind == "c":
            if matrix.imag.any():
                self._call.refuse(
                    "returned a complex matrix after real ones; always return complex"
                )
            matrix = matrix.real.copy()
        return self._made_hermitian(matrix) if self.hermitian else matrix

    # Calling the function on given normals.

    def _evaluate(self, normals: Floats) -> Matrix:
        pool = pools.SplitPool(normals, self._layout) if self._layout else pools.Pool(normals)
        return self._call(pool, Draws(pool))

    def _evaluate_with_shape_check(self, normals: Floats) -> Matrix:
        matrix = self._evaluate(normals)
        self._check_shape(matrix)
        return matrix

    def _evaluate_watched(self, normals: Floats) -> Matrix:
        """Evaluate, and if another generator moves meanwhile, see whether the function moved it."""
        before = self._others.states()
        matrix = self._evaluate(normals)
        if self._others.states() != before:
            self._check_other_generators(lambda: self._evaluate(normals))
        return matrix

    # The trials.

    def _trial(
        self, seed: int, mean: float = 0, deviation: float = 1, limit: int = MAX_NORMALS
    ) -> _Trial:
        """Call the function on seeded normals, of which it may take up to ``limit``."""
        recorder = pools.Recorder(seed, mean, deviation, limit)
        with self._others.watch() as uses:
            matrix = self._call(recorder, Draws(recorder))
        return _Trial(matrix, recorder.requests, recorder.discrete, uses)

    def _typical_pairs(self) -> list[_Pair]:
        """Run all typical trials, and then all of them again.

        If each were repeated at once, a function that keeps something from its last call could
        give the same matrix twice for that reason alone.
        """
        # Draws from np.random and the like are looked for first, since that message has a remedy.
        self._check_other_generators(lambda: self._trial(0))
        firsts = [self._trial(seed) for seed in range(TYPICAL_TRIALS)]
        return [_Pair(first, self._trial(seed)) for seed, first in enumerate(firsts)]

    def _extreme_pairs(self, typical_count: int) -> list[_Pair]:
        """Run each series of extreme trials until the function fails or changes its shape.

        Such a failure is no reason to refuse the function, since the chain may never go so far.
        """
        pairs: list[_Pair] = []
        entries = self.shape[0] * self.shape[1]
        limit = EXTREME_NEED_FACTOR * (typical_count + entries) + pools.LEAST_RESERVE
        for series in EXTREME_TRIALS:
            for mean, deviation in series:
                seed = TYPICAL_TRIALS + len(pairs)
                run_trial = functools.partial(self._trial, seed, mean, deviation, limit)
                with warnings.catch_warnings(action="ignore"):
                    try:
                        pair = _Pair(run_trial(), run_trial())
                    except InputError:
                        break
                    if pair.second.other_generators:
                        self._check_other_generators(run_trial)
                if pair.first.matrix.shape != self.shape:
                    break
                pairs.append(pair)
        return pairs

    # The kind of matrix.

    def _check_shape(self, matrix: Matrix) -> None:
        if matrix.shape != self.shape:
            self._call.refuse(
                f"returned the shape {self.shape} and then {matrix.shape} at size {self.size}; "
                "the shape must not vary"
            )

    def _asymmetric(self, matrix: Matrix, rounding: float) -> NDArray[np.bool_]:
        """A mask of the entries that differ from the conjugates of their mirror images.

        The difference must exceed rounding on the scales of both entries. One of them may be a
        zero that holds only rounding, and on its scale any difference looks large.
        """
        differing = self.spread.differing(matrix, matrix.conj().T, rounding)
        return differing & differing.T

    def _all_hermitian(self, typical: list[_Trial], extreme: list[_Trial]) -> bool:
        """Whether every trial matrix is Hermitian up to rounding."""
        if any(self._asymmetric(trial.matrix, TYPICAL_ROUNDING).any() for trial in typical):
            return False
        return not any(self._asymmetric(trial.matrix, RARE_ROUNDING).any() for trial in extreme)

    def _has_ties(self, typical: list[_Trial], extreme: list[_Trial]) -> bool:
        """Whether an entry takes the same value in two typical trials, and yet is not constant.

        That shows an atom which the function makes from continuous draws, as in max(x, 0).
        """
        ordered = np.sort([trial.matrix for trial in typical], axis=0)
        tied = (ordered[1:] == ordered[:-1]).any(axis=0)
        first = typical[0].matrix
        return any(
            self.spread.differing(trial.matrix, first)[tied].any() for trial in typical + extreme
        )

    def _made_hermitian(self, matrix: Matrix) -> Matrix:
        """Average away an asymmetry that is only rounding, and refuse a larger one."""
        mirror = matrix.conj().T
        if (matrix == mirror).all():
            return matrix
        asymmetric = self._asymmetric(matrix, RARE_ROUNDING)
        if asymmetric.any():
            i, j = np.argwhere(asymmetric)[0]
            self._call.refuse(
                f"gave {'Hermitian' if self.is_complex else 'symmetric'} matrices at first, but "
                f"now one with {matrix[i, j]} at [{i}, {j}] and {matrix[j, i]} at [{j}, {i}]; "
                "if that is not meant, set both entries together"
            )
        return (matrix + mirror) / 2

    # Randomness that does not come from rng.

    def _check_pairs(self, typical: list[_Pair], extreme: list[_Pair]) -> None:
        """Refuse a function that is random in some other way than by rng, or not at all."""
        pairs = typical + extreme
        uses = [(first.other_generators, second.other_generators) for first, second in pairs]
        if source := outside.unseeded(uses) or outside.seeded_from_rng(uses):
            self._refuse_outside(source)
        for first, second in typical:
            self._check_repeated(first.matrix, second.matrix)
        for first, second in extreme:
            self._check_repeated(first.matrix, second.matrix, EXTREME_REPEAT_ROUNDING)
        if all(pair.first.count == 0 for pair in pairs):
            self._call.refuse(
                f"draws nothing from rng at size {self.size}, so its matrix is not random; take "
                "every draw from that argument, and neither replace nor seed it"
            )

    def _check_other_generators(self, call: Callable[[], object]) -> None:
        """Refuse the function if this call of it draws from a global generator or one it holds."""
        if source := self._others.used_by(call):
            self._refuse_outside(source)

    def _check_repeated(
        self, first: Matrix, second: Matrix, rounding: float = RARE_ROUNDING
    ) -> None:
        """Refuse the function if two matrices from the same normals differ."""
        if second.shape != self.shape or self.spread.differing(first, second, rounding).any():
            self._refuse_outside(outside.UNKNOWN)

    def _audit(self, normals: Floats, matrix: Matrix) -> None:
        """Look for outside randomness during the run.

        Repeating the latest matrix finds it in a branch that no trial took. Repeating one from
        before the run finds a state in the function that drifts slowly.
        """
        self._check_repeated(matrix, self._evaluate(normals))
        self._check_repeated(self._reference_matrix, self._evaluate(self._reference_normals))
        # If another generator has moved since the last audit, the function may have drawn from
        # it, but so may any other code. Watching each call for a while shows which it was.
        states = self._others.states()
        if states != self._states_at_audit:
            self._states_at_audit = states
            self._watch_until = self._calls + WATCHED_CALLS

    def _refuse_outside(self, source: outside.Source) -> NoReturn:
        self._call.refuse(
            f"takes randomness from {source.name}. The sampler can steer only what is drawn from "
            f"the argument rng. {source.remedy}"
        )
