"""How long does a standard error of 0.1 in ln P take on one core? Run on an idle machine."""

import argparse
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from unittest.mock import patch

from clock import ERROR, dsyevr_seconds, entry_step_seconds, time_to_error
from common import Case, print_table

# isort: split
import numpy as np

from rarematrix._kernel import BUILD
from rarematrix._methods.multicanonical import mix

Rows = Iterator[list[object]]


def targets() -> Rows:
    yield ["Case", "Seeds", "Time", "dsyevr", "Calls", "Target", "Scatter / error"]
    for case, seeds, target in (
        (Case("goe", 40), 8, 1.5e6),
        (Case("uniform", 30), 4, 6e6),
        (Case("sparse-bernoulli", 30, 4), 20, 2.5e5),
    ):
        before, timing = dsyevr_seconds(case.size), time_to_error(case, seeds)
        unit = min(before, dsyevr_seconds(case.size))
        yield [
            case, seeds, f"{timing.seconds:.3g} s", f"{unit * 1e6:.0f} µs",
            f"{timing.seconds / unit:.1e}", f"{target:.1e}", f"{timing.scatter:.2f}",
        ]  # fmt: skip
    unit, step = dsyevr_seconds(40), entry_step_seconds("goe", 40)
    yield [
        "one entry step, goe, N = 40", "", f"{step * 1e6:.2f} µs", f"{unit * 1e6:.0f} µs",
        f"1/{unit / step:.0f}", "1/120", "",
    ]  # fmt: skip


def methods() -> Rows:
    import with_flatwalk

    def flatwalk_seconds(case: Case, steps: int) -> float:
        """With too few steps ln f is still large, and scaling to `ERROR` would be unfair."""
        runs = [with_flatwalk.estimate(case.size, steps, seed) for seed in range(5)]
        values, seconds = np.array(runs).T
        return float(seconds.mean() * np.mean((values - case.reference()[0]) ** 2) / ERROR**2)

    yield ["goe, N", "fast", "paper", "simple", "flatwalk"]
    for size, steps in ((4, 1_000_000), (6, 3_000_000), (8, 0)):
        case = Case("goe", size)
        times = [
            time_to_error(case, 8).seconds,
            time_to_error(case, 2, method="paper").seconds,
            time_to_error(case, 2, method="simple").seconds if size <= 6 else math.nan,
            flatwalk_seconds(case, steps) if steps else math.nan,
        ]
        yield [size, *("" if math.isnan(t) else f"{t:.3g} s" for t in times)]


def growth() -> Rows:
    yield ["Ensemble", "Time at each N", "Grows as"]
    for ensemble, gamma, sizes in (
        ("goe", None, (10, 14, 20, 28)),
        ("uniform", None, (10, 14, 20)),
        ("sparse-fixed", 4, (10, 20, 40, 60)),
        ("sparse-bernoulli", 4, (10, 20, 40)),
    ):
        times = [time_to_error(Case(ensemble, size, gamma), 2).seconds for size in sizes]
        power = np.polyfit(np.log(sizes), np.log(times), 1)[0]
        each = ", ".join(f"{size}: {t:.2g} s" for size, t in zip(sizes, times, strict=True))
        yield [ensemble + (f", gamma = {gamma}" if gamma else ""), each, f"N^{power:.1f}"]


def moves() -> Rows:
    """Each column takes one kind of move out of the usual cycle."""
    usual = mix.fast_moves
    kinds = ("affine", "congruence", "wall", "warp", "spike")

    def without(case: Case, removed: tuple[str, ...]) -> str:
        used = []

        def fewer(*arguments: object) -> object:
            cycle = usual(*arguments)
            used.extend(kind for kind in removed if getattr(cycle, kind))
            return replace(cycle, **dict.fromkeys(removed, 0))

        with patch.object(mix, "fast_moves", fewer):
            case.run(max_steps=1)
            return f"{time_to_error(case, 2).seconds:.2g} s" if used or not removed else ""

    yield ["Case", "All moves", *(f"No {kind}" for kind in kinds), "Entry moves only"]
    for case in (
        Case("goe", 14),
        Case("uniform", 12),
        Case("sparse-bernoulli", 20, 4),
        Case("goe", 14, above=12),
    ):
        yield [case, *(without(case, each) for each in [(), *((kind,) for kind in kinds), kinds])]


def own() -> Rows:
    yield ["Laws, N = 40", "Entry step", "Against the built-in goe"]
    built_in = entry_step_seconds("goe", 40)
    for name, diagonal, off_diagonal in (
        ("normal", {"scipy": "norm"}, {"scipy": "norm", "scale": math.sqrt(0.5)}),
        ("Laplace, tabulated", {"scipy": "laplace"}, {"scipy": "laplace", "scale": 0.5}),
        ("Student t, tabulated", {"scipy": "t", "df": 5}, {"scipy": "t", "df": 5}),
        ("constant, and three values", -2, [-1, 0, 1]),
    ):
        step = entry_step_seconds({"diagonal": diagonal, "off_diagonal": off_diagonal}, 40)
        yield [name, f"{step * 1e6:.2f} µs", f"{step / built_in:.2f}"]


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
            child = subprocess.Popen(words, cwd=folder, stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise RuntimeError(f"rarematrix {command} failed")
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        yield [f"`{command.removesuffix(' --output table.csv')}`", f"{megabytes:.0f} MB"]


# Memory is first: on Linux a child's peak starts from its parent's.
PARTS = {part.__name__: part for part in (memory, targets, methods, growth, moves, own)}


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
