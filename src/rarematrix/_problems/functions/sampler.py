"""A user's ``function(size, rng)`` as a map from independent standard normals to a matrix."""

import functools
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from rarematrix._inputs import InputError
from rarematrix._problems.functions import pools
from rarematrix._problems.functions.calling import Caller, Matrix
from rarematrix._problems.functions.draws import Draws
from rarematrix._problems.functions.outside import REMEDIES, OtherGenerators, Sighting, unsteered
from rarematrix._problems.functions.spread import LATE_ROUNDING, ROUNDING, Spread
from rarematrix._problems.functions.tails import Floats

PROBES = 24
"""Typical matrices that are looked at first."""

TILTS = (
    ((-1, 1), (-2, 1), (-4, 1), (-8, 1)),
    ((1, 1), (2, 1), (4, 1), (8, 1)),
    ((0, 1.5), (0, 2), (0, 3), (0, 6)),
)
"""Mean and spread of the normals in further probes, which take branches as a rare event would."""

MAX_NORMALS = 5_000_000
"""Twenty for each entry of the largest matrix. More points to a loop without end."""

TILTED_APPETITE = 8
"""A tilted probe is dropped at this many times the typical draws: a rejection loop may not end."""

TRIALS, PASSES = 10, 3
"""Nudges of the normals, and how many of them each entry must follow closely."""

AUDIT_PERIOD = 200
"""Calls between searches for outside randomness, each of which costs about three calls."""

WARY_CALLS = 2000
"""Calls that are watched one by one after another generator has moved, at some 0.3 ms each."""


@dataclass(frozen=True)
class _Probe:
    matrix: Matrix
    trace: pools.Trace
    discrete: bool
    generators: list[Sighting]

    @property
    def count(self) -> int:
        return sum(count for _, count in self.trace)


class MatrixFunction:
    """The function at one size, with what probing it has shown. The probes have fixed seeds.

    Attributes:
        count: The number of normals that ``matrix`` takes.
        varies: Whether the number of draws varies. ``count`` then includes unused normals.
        shape: The matrix's rows and columns.
        is_complex: Whether ``matrix`` returns complex128, and not float64.
        spread: How each entry varies, which tells its rounding.
        hermitian: Whether the matrix equals its conjugate transpose. ``matrix`` makes that exact.
        has_atoms: Whether a discrete law is drawn from, or an entry has values that recur.
        stepwise: For each normal, whether the matrix follows it only in steps, as it does a coin.
    """

    def __init__(self, function: Callable[..., object], size: int) -> None:
        self.function, self.size = function, size
        self._call = Caller(function, size)
        self.name = self._call.name
        self._others = OtherGenerators(function)

        pairs = self._typical_pairs()
        typical = [first.matrix for first, _ in pairs]
        self.shape: tuple[int, int] = (len(typical[0]), typical[0].shape[1])
        for matrix in typical:
            self._check_shape(matrix)
        self.spread = Spread(typical)
        pairs += self._tilted_pairs(max(first.count for first, _ in pairs))
        self._check_pairs(pairs)
        probes = [first for first, _ in pairs]
        matrices = [probe.matrix for probe in probes]
        self.varies = len({probe.count for probe in probes}) > 1
        traces = [probe.trace for probe in probes]
        self._layout = pools.lay_out(traces[:PROBES], traces[PROBES:]) if self.varies else None
        self.count = self._layout.count if self._layout else probes[0].count
        self.is_complex = any(matrix.dtype.kind == "c" for matrix in matrices)
        self.hermitian = self.shape[0] == self.shape[1] and not any(
            self._asymmetric(matrix, ROUNDING if k < PROBES else LATE_ROUNDING).any()
            for k, matrix in enumerate(matrices)
        )
        self.has_atoms = any(probe.discrete for probe in probes) or self._has_ties(matrices)

        self.stepwise = np.zeros(self.count, bool)
        for own in pools.sites(probes[0].trace, self._layout):
            self._check_continuity(own)
            if self.has_atoms and self._is_stepwise(own):
                self.stepwise |= own
        self._witness = np.random.default_rng(0).standard_normal(self.count)
        self._witnessed = self._evaluate(self._witness)
        self._states, self._calls, self._wary_until = self._others.states(), 0, 0

    def matrix(self, normals: Floats) -> Matrix:
        """A new array, from ``count`` normals that are left unchanged."""
        if len(normals) != self.count:
            raise ValueError(f"{self.name} takes {self.count} normals, not {len(normals)}")
        before = self._others.states() if self._calls < self._wary_until else None
        matrix = self._evaluate(normals)
        if before is not None and before != self._others.states():
            self._check_generators(lambda: self._evaluate(normals))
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

    def _evaluate(self, normals: Floats) -> Matrix:
        pool = pools.SplitPool(normals, self._layout) if self._layout else pools.Pool(normals)
        return self._call(pool, Draws(pool))

    def _check_shape(self, matrix: Matrix) -> None:
        if matrix.shape != self.shape:
            self._call.refuse(
                f"returned the shape {self.shape} and then {matrix.shape} at size {self.size}; "
                "the shape must not vary"
            )

    def _asymmetric(self, matrix: Matrix, share: float) -> NDArray[np.bool_]:
        """An entry may be rounding alone, so its mirror image has a say."""
        apart = self.spread.apart(matrix, matrix.conj().T, share)
        return apart & apart.T

    def _has_ties(self, matrices: list[Matrix]) -> bool:
        """Whether an entry takes one value in two typical probes, and yet is not constant."""
        typical = np.sort(matrices[:PROBES], axis=0)
        tied = (typical[1:] == typical[:-1]).any(axis=0)
        return any(self.spread.apart(matrix, matrices[0])[tied].any() for matrix in matrices)

    def _made_hermitian(self, matrix: Matrix) -> Matrix:
        mirror = matrix.conj().T
        if (matrix == mirror).all():
            return matrix
        for i, j in np.argwhere(self._asymmetric(matrix, LATE_ROUNDING))[:1]:
            self._call.refuse(
                f"gave {'Hermitian' if self.is_complex else 'symmetric'} matrices at first, but "
                f"now one with {matrix[i, j]} at [{i}, {j}] and {matrix[j, i]} at [{j}, {i}]; "
                "if that is not meant, set both entries together"
            )
        return (matrix + mirror) / 2

    def _probe(
        self, seed: int, tilt: tuple[float, float] = (0, 1), limit: int = MAX_NORMALS
    ) -> _Probe:
        recorder = pools.Recorder(seed, *tilt, limit)
        with self._others.watch() as generators:
            matrix = self._call(recorder, Draws(recorder))
        return _Probe(matrix, recorder.trace, recorder.discrete, generators)

    def _typical_pairs(self) -> list[tuple[_Probe, _Probe]]:
        """Each probe twice, with others between, so that the second cannot be a mere leftover."""
        self._check_generators(lambda: self._probe(0))
        firsts, seconds = ([self._probe(seed) for seed in range(PROBES)] for _ in range(2))
        return list(zip(firsts, seconds, strict=True))

    def _tilted_pairs(self, typical_count: int) -> list[tuple[_Probe, _Probe]]:
        """Each series up to its first failure, which is no fault: the chain may never go so far."""
        pairs: list[tuple[_Probe, _Probe]] = []
        limit = TILTED_APPETITE * (typical_count + self.shape[0] * self.shape[1]) + pools.SPARE
        for series in TILTS:
            for tilt in series:
                probe = functools.partial(self._probe, PROBES + len(pairs), tilt, limit)
                with warnings.catch_warnings(action="ignore"):
                    try:
                        first, second = probe(), probe()
                    except InputError:
                        break
                    if second.generators:
                        self._check_generators(probe)
                if first.matrix.shape != self.shape:
                    break
                pairs.append((first, second))
        return pairs

    def _check_pairs(self, pairs: list[tuple[_Probe, _Probe]]) -> None:
        if source := unsteered([(first.generators, second.generators) for first, second in pairs]):
            self._refuse_outside(source)
        for k, (first, second) in enumerate(pairs):
            # Far out, rounding that differs between calls may be magnified.
            share = LATE_ROUNDING if k < PROBES else LATE_ROUNDING**0.5
            self._check_repeated(first.matrix, second.matrix, share)
        if not any(first.count for first, _ in pairs):
            self._call.refuse(
                f"draws nothing from rng at size {self.size}, so its matrix is not random; take "
                "every draw from that argument, and neither replace nor seed it"
            )

    def _refuse_outside(self, source: str) -> NoReturn:
        self._call.refuse(
            f"takes randomness from {source}. The sampler can steer only what is drawn from the "
            f"argument rng. {REMEDIES.get(source, 'Take every draw from that')}"
        )

    def _check_generators(self, call: Callable[[], object]) -> None:
        if source := self._others.used_by(call):
            self._refuse_outside(source)

    def _check_repeated(self, first: Matrix, second: Matrix, share: float = LATE_ROUNDING) -> None:
        if second.shape != self.shape or self.spread.apart(first, second, share).any():
            self._refuse_outside(
                "elsewhere, or keeps state between calls: the same draws gave another matrix"
            )

    def _check_continuity(self, own: NDArray[np.bool_]) -> None:
        """Refuse a site that seeds a generator of another library, or a hash.

        A nudge of its normals then changes an entry, or their sum, as much as fresh normals do.
        A steep entry, such as cos(n x), differs in that it follows a far finer nudge a little.
        """
        source, passes = np.random.default_rng(1), np.zeros(self.spread.centre.size + 1, int)
        for _ in range(TRIALS):
            here, there = source.standard_normal((2, self.count))
            # So small a nudge changes a discrete draw or an order in one of some 500 matrices.
            nudge = 3e-3 * own * np.sign(there) / max(1, own.sum()) ** 2
            points = (here, here + 1e-5 * nudge, here + nudge, np.where(own, there, here))
            matrices = [self._evaluate(point) for point in points]
            for matrix in matrices:
                self._check_shape(matrix)
            fine, coarse, large = (np.abs(each - matrices[0]) for each in matrices[1:])
            small = np.where(fine > 0, fine, coarse)
            # An entry may be rounding alone, of the others that this site moves.
            small[small <= LATE_ROUNDING * np.abs(matrices[0])[large > 0].max(initial=0)] = 0
            passes += np.append(small <= 0.02 * large, small.sum() <= 0.2 * large.sum())
            if passes.min() >= PASSES:
                return
        self._refuse_outside(
            "a generator that it seeds from rng, it seems: the least change of the draws gives "
            "unrelated entries"
        )

    def _is_stepwise(self, own: NDArray[np.bool_]) -> bool:
        """Nudge the normals of one site. This decides only how the chain moves them."""
        return not any(
            self.spread.apart(self._evaluate(z), self._evaluate(z + 1e-7 * own * nudge)).any()
            for z, nudge in np.random.default_rng(2).standard_normal((3, 2, self.count))
        )

    def _audit(self, normals: Floats, matrix: Matrix) -> None:
        """Catch randomness that the probes did not meet, and state that drifts."""
        self._check_repeated(matrix, self._evaluate(normals))
        self._check_repeated(self._witnessed, self._evaluate(self._witness))
        # Other code may have drawn, so watch each call for a while to see whose doing it is.
        states = self._others.states()
        if states != self._states:
            self._states, self._wary_until = states, self._calls + WARY_CALLS
