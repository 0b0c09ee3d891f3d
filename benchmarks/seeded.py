"""Print a fingerprint of one seeded run for each method, kernel and kind of ensemble.

A change that should alter no number must leave this output as it was, on the same machine:

    python benchmarks/seeded.py > before.txt
    python benchmarks/seeded.py | diff before.txt -

Any words given as arguments select the cases whose names hold them all.
"""

import hashlib
import sys
from pathlib import Path

import common  # noqa: F401  It holds BLAS to one thread.
import numpy as np
from scipy import stats

import rarematrix
from rarematrix import Ensemble

sys.path.append(str(Path(__file__).parents[1] / "tests" / "release"))
from release_cases import CASES

BUDGET = 300_000
"""Steps of a run. One that ends early shows a change just as well."""


def scalar_draws(size, rng):
    rows = [[rng.gamma(2) - rng.uniform(0, 4) for _ in range(size)] for _ in range(size)]
    return np.array(rows) * (rng.random((size, size)) < 0.8)


def mixed_draws(size, rng):
    signs = rng.choice([-1, 1], (size, size))
    return signs * rng.exponential(size=(size, size)) + np.diag(rng.permutation(size))


FURTHER = {
    "student": {"ensemble": Ensemble(stats.t(5), stats.t(5)), "size": 3, "above": 30},
    "laplace": {"ensemble": Ensemble(stats.laplace(), stats.laplace()), "size": 5},
    "poisson": {"ensemble": Ensemble(stats.poisson(2), [-1, 0, 1]), "size": 3, "above": 11.5},
    "gamma-growth": {
        "ensemble": Ensemble(stats.gamma(3, loc=-4), stats.beta(2, 3)),
        "size": 4,
        "method": "growth",
    },
    "uniform": {"ensemble": "uniform", "size": 8},
    "goe-upper": {"ensemble": "goe", "size": 12, "above": 8, "kernel": "entries"},
    "goe-ipr": {"ensemble": "goe", "size": 5, "statistic": "ipr", "above": 0.95},
    "may": {"ensemble": "may", "size": 5, "sigma": 0.2, "connectance": 0.5, "above": 0},
    "scalar-draws": {"ensemble": scalar_draws, "size": 2, "above": 8},
    "mixed-draws": {"ensemble": mixed_draws, "size": 3, "above": 9},
}


def distinct_cases() -> dict[str, dict]:
    """The stored samples repeat a problem for each phase in which they stopped it."""
    first = {}
    for release, cases in CASES.items():
        for name, case in cases.items():
            first.setdefault(repr(sorted(case.items())), (f"{release}/{name}", case))
    return dict(first.values()) | FURTHER


def fingerprint(case: dict) -> str:
    ask = rarematrix.density if "depth" in case else rarematrix.probability
    result = ask(**case | {"error": 0.3, "max_steps": BUDGET})
    arrays = [result.to_pandas().to_numpy(), result.trace, getattr(result, "matrices", [])]
    digest = hashlib.sha256(b"".join(np.asarray(each).tobytes() for each in arrays)).hexdigest()
    return f"{result.method} {result.steps} {result.confirmed_by or '-'} {digest[:16]}"


if __name__ == "__main__":
    for name, case in distinct_cases().items():
        if all(word in name for word in sys.argv[1:]):
            print(name, fingerprint(case), flush=True)
