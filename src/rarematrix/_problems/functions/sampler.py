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
from rarematrix._problems.functions.outside import OtherGenerators, unseeded_generators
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

ROUNDING = 1e-11
"""Differences up to this share of the largest entry are taken for rounding in typical probes."""

LATE_ROUNDING = 1e-6
"""The same for a rare matrix, which may be ill-conditioned."""

AUDIT_PERIOD = 200
"""Calls between searches for outside randomness, each of which costs about three calls."""

WARY_CALLS = 2000
"""Calls that are watched one by one after another generator has moved, at some 0.3 ms each."""


@dataclass(frozen=True)
class _Probe:
    matrix: Matrix
    trace: pools.Trace
    discrete: bool

    @property
    def count(self) -> int:
        return sum(count for _, count in self.trace)


def _close(first: Matrix, second: Matrix, share: float) -> bool:
    return first.shape == second.shape and bool(
        np.abs(first - second).max() <= share * np.abs(first).max()
    )


def _has_ties(matrices: list[Matrix]) -> bool:
    """Whether an entry takes one value in two typical probes, and yet is not constant."""
    typical = np.sort(matrices[:PROBES], axis=0)
    tied = (typical[1:] == typical[:-1]).any(axis=0)
    return any(
        (np.abs(matrix - matrices[0])[tied] > ROUNDING * np.abs(matrix).max()).any()
        for matrix in matrices
    )


class MatrixFunction:
    """The function at one size, with what probing it has shown. The probes have fixed seeds.

    Attributes:
        count: The number of normals that ``matrix`` takes.
        varies: Whether the number of draws varies. ``count`` then includes unused normals.
        shape: The matrix's rows and columns.
        is_complex: Whether ``matrix`` returns complex128, and not float64.
        hermitian: Whether the matrix equals its conjugate transpose. ``matrix`` makes that exact.
        has_atoms: Whether a discrete law is drawn from, or an entry has values that recur.
        stepwise: For each normal, whether the matrix follows it only in steps, as it does a coin.
    """

    def __init__(self, function: Callable[..., object], size: int) -> None:
        self.function, self.size = function, size
        self._call = Caller(function, size)
        self.name = self._call.name
        self._others = OtherGenerators(function)

        probes = self._typical_probes()
        self.shape: tuple[int, int] = (len(probes[0].matrix), probes[0].matrix.shape[1])
        for probe in probes:
            self._check_shape(probe.matrix)
        probes += self._tilted_probes(max(probe.count for probe in probes))
        matrices = [probe.matrix for probe in probes]
        self.varies = len({probe.count for probe in probes}) > 1
        traces = [probe.trace for probe in probes]
        self._layout = pools.lay_out(traces[:PROBES], traces[PROBES:]) if self.varies else None
        self.count = self._layout.count if self._layout else probes[0].count
        self.is_complex = any(matrix.dtype.kind == "c" for matrix in matrices)
        self.hermitian = all(
            _close(matrix, matrix.conj().T, ROUNDING if k < PROBES else LATE_ROUNDING)
            for k, matrix in enumerate(matrices)
        )
        self.has_atoms = any(probe.discrete for probe in probes) or _has_ties(matrices)

        self._check_continuity()
        self.stepwise = self._stepwise(probes[0].trace)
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
        self._calls += 1
        if self._calls % AUDIT_PERIOD == 0:
            self._audit(normals, matrix)
        self._check_shape(matrix)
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

    def _made_hermitian(self, matrix: Matrix) -> Matrix:
        mirror = matrix.conj().T
        if (matrix == mirror).all():
            return matrix
        if not _close(matrix, mirror, LATE_ROUNDING):
            i, j = divmod(int(np.abs(matrix - mirror).argmax()), len(matrix))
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
        rng = Draws(recorder)
        return _Probe(self._call(recorder, rng), recorder.trace, rng.discrete)

    def _typical_probes(self) -> list[_Probe]:
        self._check_generators(lambda: self._probe(0))
        with unseeded_generators(self.function) as lines:
            self._probe(0)
        if lines:
            self._refuse_outside(f"a generator that it makes in line {lines[0]}")
        probes = [self._probe(seed) for seed in range(PROBES)]
        for seed, probe in enumerate(probes):
            self._check_repeated(probe.matrix, self._probe(seed).matrix)
        if not any(probe.count for probe in probes):
            self._call.refuse(
                f"draws nothing from rng at size {self.size}, so its matrix is not random; take "
                "every draw from that argument, and neither replace nor seed it"
            )
        return probes

    def _tilted_probes(self, typical_count: int) -> list[_Probe]:
        """Each series up to its first failure, which is no fault: the chain may never go so far."""
        probes: list[_Probe] = []
        limit = TILTED_APPETITE * (typical_count + self.shape[0] * self.shape[1]) + pools.SPARE
        for series in TILTS:
            for tilt in series:
                probe = functools.partial(self._probe, PROBES + len(probes), tilt, limit)
                with warnings.catch_warnings(action="ignore"):
                    try:
                        before = self._others.states()
                        first, second = probe(), probe()
                    except InputError:
                        break
                    if before != self._others.states():
                        self._check_generators(probe)
                if first.matrix.shape != self.shape:
                    break
                # So far out, rounding that differs between calls may be magnified.
                self._check_repeated(first.matrix, second.matrix, LATE_ROUNDING**0.5)
                probes.append(first)
        return probes

    def _refuse_outside(self, source: str) -> NoReturn:
        self._call.refuse(
            f"takes randomness from {source}. The sampler can steer only what is drawn from the "
            "argument rng, so take every draw from that"
        )

    def _check_generators(self, call: Callable[[], object]) -> None:
        if source := self._others.used_by(call):
            self._refuse_outside(source)

    def _check_repeated(self, first: Matrix, second: Matrix, share: float = LATE_ROUNDING) -> None:
        if not _close(first, second, share):
            self._refuse_outside(
                "elsewhere, or keeps state between calls: the same draws gave another matrix"
            )

    def _check_continuity(self) -> None:
        """Refuse a generator that is seeded from rng: its matrices have no neighbours."""
        source = np.random.default_rng(1)
        # So small a nudge changes a discrete draw about once in a thousand matrices.
        nudge = 1e-3 / (self.count if not self.varies else 1 + self.count / pools.SPARE)
        for _ in range(6):
            here, there = source.standard_normal((2, self.count))
            matrix, near, far = map(self._evaluate, (here, here + nudge * there, there))
            for each in (matrix, near, far):
                self._check_shape(each)
            if np.abs(near - matrix).sum() <= 0.2 * np.abs(far - matrix).sum():
                return
        self._refuse_outside(
            "a generator that it seeds from rng, it seems: the least change of the draws gives "
            "an unrelated matrix"
        )

    def _stepwise(self, trace: pools.Trace) -> NDArray[np.bool_]:
        """Nudge the normals of each site in turn. This decides only how the chain moves them."""
        source, found = np.random.default_rng(2), np.zeros(self.count, bool)
        if not self.has_atoms:
            return found
        probes = [(z, self._evaluate(z)) for z in source.standard_normal((3, self.count))]
        for own in pools.sites(trace, self._layout):
            nudge = 1e-7 * own * source.standard_normal(self.count)
            if all(_close(matrix, self._evaluate(z + nudge), 1e-12) for z, matrix in probes):
                found |= own
        return found

    def _audit(self, normals: Floats, matrix: Matrix) -> None:
        """Catch randomness that the probes did not meet, and state that drifts."""
        self._check_repeated(matrix, self._evaluate(normals))
        self._check_repeated(self._witnessed, self._evaluate(self._witness))
        # Other code may have drawn, so watch each call for a while to see whose doing it is.
        states = self._others.states()
        if states != self._states:
            self._states, self._wary_until = states, self._calls + WARY_CALLS
