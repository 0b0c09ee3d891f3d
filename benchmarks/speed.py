"""How long does a standard error of 0.1 in ln P take on one core? Run on an idle machine."""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from unittest.mock import patch

from clock import ERROR, dgeev_seconds, dsyevr_seconds, entry_step_seconds, time_to_error
from common import GENERAL_CASES, UPPER_TAILS, Case, on_entries, print_table

# isort: split
import numpy as np
from exact_cases import CLASSICAL, ON_THE_SPECTRUM, positive_eigenvalues

from rarematrix import Ensemble, exact
from rarematrix._kernel import BUILD, Chain
from rarematrix._methods.multicanonical.production import Production

Rows = Iterator[list[object]]

PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
"""A small process in between, for on Linux a child's peak starts from its parent's size."""


def _against_targets(
    unit_of: Callable[[int], float], cases: Iterable[tuple[Case, int, float]]
) -> Rows:
    yield ["Case", "Seeds", "Time", "Unit", "Calls", "Target", "Scatter / error"]
    for case, seeds, target in cases:
        before, timing = unit_of(case.size), time_to_error(case, seeds)
        unit = min(before, unit_of(case.size))
        yield [
            case, seeds, f"{timing.seconds:.3g} s", f"{unit * 1e6:.0f} µs",
            f"{timing.seconds / unit:.1e}", f"{target:.1e}", f"{timing.scatter:.2f}",
        ]  # fmt: skip


def spectrum() -> Rows:
    return _against_targets(
        dsyevr_seconds, [(Case("goe", 40), 30, 1e5), (Case("gue", 40), 20, 2.5e5)]
    )


def classical() -> Rows:
    """Against the negative-definite GOE of the size whose depth is nearest."""
    yield ["Case", "Time", "GOE of size", "Against it", "Target"]
    depths = np.array([exact.goe_ln_p(size) for size in range(1, 41)])
    for case in CLASSICAL:
        size = 1 + int(abs(depths - case.ln_p).argmin())
        seconds, usual = (time_to_error(each, 3).seconds for each in (case, Case("goe", size)))
        yield [case, f"{seconds:.2g} s", size, f"{seconds / usual:.1f}", 3]


def entries() -> Rows:
    sparse = Case("sparse-bernoulli", 30, 4)
    cases = [(on_entries(40), 2, 1.5e6), (Case("uniform", 30), 2, 6e6), (sparse, 8, 2.5e5)]
    return _against_targets(dsyevr_seconds, cases)


def general() -> Rows:
    function, may = GENERAL_CASES
    yield from _against_targets(dgeev_seconds, [(may, 2, 3.5e5)])
    seeds, timing = 8, time_to_error(function, 8)
    calls = function.options["statistic"].calls / seeds
    row = [
        f"{timing.seconds:.3g} s",
        "its calls",
        f"{calls:.1e}",
        "8.0e+05",
        f"{timing.scatter:.2f}",
    ]
    yield [function, seeds, *row]


def gradient() -> Rows:
    targets = zip(UPPER_TAILS, (2, 1, 1), (1.2e5, 1.5e5, 3.5e5), strict=True)
    return _against_targets(dgeev_seconds, targets)


def methods() -> Rows:
    yield ["goe, N", "spectrum", "entries", "paper", "simple"]
    for size in (4, 6, 8):
        case = Case("goe", size)
        runs = [
            (8, {}),
            (8, {"kernel": "entries"}),
            (1, {"method": "paper"}),
            (1, {"method": "simple"}),
        ]
        times = (time_to_error(case, seeds, **options).seconds for seeds, options in runs)
        yield [size, *(f"{seconds:.2g} s" for seconds in times)]


def flatwalk() -> Rows:
    """With too few steps ln f is still large, and scaling to `ERROR` would be unfair."""
    import with_flatwalk

    yield ["goe, N", "flatwalk"]
    for size, steps in ((4, 1_000_000), (6, 3_000_000)):
        runs = [with_flatwalk.estimate(size, steps, seed) for seed in range(5)]
        values, seconds = np.array(runs).T
        square = np.mean((values - Case("goe", size).reference()[0]) ** 2)
        yield [size, f"{seconds.mean() * square / ERROR**2:.3g} s"]


def sizes() -> Rows:
    yield ["Ensemble", "Time at each N", "Grows as"]
    for name, make, grid in (
        ("goe", partial(Case, "goe"), (20, 30, 40, 60)),
        ("goe, on entries", on_entries, (10, 14, 20, 28)),
        ("uniform", partial(Case, "uniform"), (10, 14, 20)),
        ("sparse-fixed, gamma = 4", partial(Case, "sparse-fixed", gamma=4), (10, 20, 40)),
        ("sparse-bernoulli, gamma = 4", partial(Case, "sparse-bernoulli", gamma=4), (10, 20, 40)),
    ):
        times = [time_to_error(make(size), 2).seconds for size in grid]
        power = np.polyfit(np.log(grid), np.log(times), 1)[0]
        each = ", ".join(f"{size}: {t:.2g} s" for size, t in zip(grid, times, strict=True))
        yield [name, each, f"N^{power:.1f}"]


def _trip_seconds(case: Case, kinds: Iterable[str], seconds: float) -> list[float]:
    """A round trip's time under the tuned weights: with all moves, and then without each kind."""
    found = []

    def instead(phase: Production, chain: Chain, *_: object) -> None:
        for cycle in (phase.moves, *(replace(phase.moves, **{kind: 0}) for kind in kinds)):
            chain.set_bins(phase.edges, phase.log_weight)
            chain.set_steps(phase.log_step)
            start, before = time.process_time(), chain.round_trips
            while time.process_time() - start < seconds:
                chain.run(cycle, np.empty(50))
            found.append(seconds / max(chain.round_trips - before, 1))
        raise InterruptedError

    with patch.object(Production, "prepare", instead), suppress(InterruptedError):
        case.run()
    return found


def moves() -> Rows:
    count = Case("goe", 7, options={"statistic": positive_eigenvalues, "below": 0.5}, note="count")
    yield ["Case", "Round trip", "Times as long without"]
    for case, seconds, kinds in (
        (on_entries(40), 10, ["congruence"]),
        (on_entries(40, above=16), 2, ["spike"]),
        (Case("uniform", 20), 7, ["affine", "wall", "warp"]),
        (Case("sparse-bernoulli", 30, 4), 2.5, ["affine", "wall", "warp"]),
        (GENERAL_CASES[0], 4, ["eigen"]),
        (Case("ginibre", 10, above=8), 2, ["hamilton", "affine"]),
        (count, 4, ["eigen", "leap"]),
        (Case("goe", 40), 1, ["ridge"]),
        (ON_THE_SPECTRUM[7], 1, ["part"]),
        (ON_THE_SPECTRUM[9], 1, ["tweak"]),
        (ON_THE_SPECTRUM[11], 1, ["mobius"]),
        (ON_THE_SPECTRUM[13], 2, ["jump"]),
    ):
        usual, *without = _trip_seconds(case, kinds, seconds)
        ratios = (f"`{kind}` {t / usual:.1f}" for kind, t in zip(kinds, without, strict=True))
        yield [case, f"{usual * 1e3:.1f} ms", ", ".join(ratios)]


def steps() -> Rows:
    yield ["Entry step at N = 40", "Time", "Against the goe's", "Steps in a dsyevr call"]
    normal, t = {"scipy": "norm"}, {"scipy": "t", "df": 5}
    given = np.random.default_rng(0).uniform(0.5, 1, (40, 40))
    unit, usual = dsyevr_seconds(40), entry_step_seconds("goe", 40)
    for name, ensemble, rank in (
        ("goe", "goe", 1),
        ("goe, largest:3", "goe", 3),
        ("goe, largest:20", "goe", 20),
        (
            "normal, with a mean and a scale",
            Ensemble(normal, normal, mean=1, scale=given + given.T),
            1,
        ),
        ("Student t, tabulated", Ensemble(t, t), 1),
        ("constant, and three values", Ensemble(-2, [-1, 0, 1]), 1),
        ("the same, largest:3", Ensemble(-2, [-1, 0, 1]), 3),
    ):
        step = entry_step_seconds(ensemble, 40, rank)
        yield [name, f"{step * 1e6:.2f} µs", f"{step / usual:.2f}", f"{unit / step:.0f}"]


def memory() -> Rows:
    yield ["Command", "Peak memory"]
    for command in (
        "probability goe --size 10 --error 0.1",
        "probability goe --size 10 --error 0.01",
        "probability goe --size 40 --error 0.2 --matrices 200",
        "density goe --size 30 --depth 1e-100 --error 0.2 --output table.csv",
    ):
        with tempfile.TemporaryDirectory() as folder:
            words = [sys.executable, "-m", "rarematrix", *command.split(), "--checkpoint=state.npz"]
            peak = subprocess.check_output([sys.executable, "-c", PEAK, *words], cwd=folder)
        megabytes = int(peak) / (2**20 if sys.platform == "darwin" else 2**10)
        yield [f"`{command.removesuffix(' --output table.csv')}`", f"{megabytes:.0f} MB"]


PARTS = {
    part.__name__: part
    for part in (
        memory,
        spectrum,
        classical,
        entries,
        general,
        gradient,
        steps,
        methods,
        flatwalk,
        sizes,
        moves,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)} (all)")
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"no part {min(unknown)!r}; choose from {', '.join(PARTS)}")
    print(f"Kernel build: {BUILD}\n")
    for name in filter(chosen.__contains__, PARTS):
        print(f"## {name}\n")
        rows = PARTS[name]()
        print_table([str(title) for title in next(rows)], rows)


if __name__ == "__main__":
    main()
