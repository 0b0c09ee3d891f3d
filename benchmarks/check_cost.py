"""The time that the second method adds to a default call, where the event has one route."""

import argparse
import time
from collections import Counter

import numpy as np
from common import food_web, print_table

# isort: split
from blocks import Blocks, entry, ginibre, goe

import rarematrix
from rarematrix._methods.checks.second_method import Check

GINIBRE = Blocks((ginibre(11, distance=1, noise=0.13),))
SMALL = Blocks((ginibre(4, distance=1).with_ln_p(-12),))
GOE = Blocks((goe(19, distance=1).with_ln_p(-15),))
SLOW_SPECIES = Blocks((entry(distance=0.055, noise=0.01), ginibre(30, distance=1, noise=0.09)))
OWN_STATISTIC = rarematrix.Spectral(lambda values: values.real.max())

CASES = {
    "Given matrix, N = 4": {"ensemble": SMALL.ensemble()},
    "Given matrix, N = 11": {"ensemble": GINIBRE.ensemble()},
    "Given symmetric matrix, N = 19": {"ensemble": GOE.ensemble()},
    "Function, N = 4": {"ensemble": SMALL.function(), "size": 4},
    "Function, N = 11": {"ensemble": GINIBRE.function(), "size": 11},
    "Own statistic, N = 11": {"ensemble": GINIBRE.ensemble(), "statistic": OWN_STATISTIC},
    "may, N = 12, connectance 0.5": {
        "ensemble": "may", "size": 12, "sigma": 0.18, "connectance": 0.5,
    },
    "The food web, N = 30": {"ensemble": food_web, "size": 30},
    "A slow species that rules, beside a 30 x 30 block": {"ensemble": SLOW_SPECIES.ensemble()},
}  # fmt: skip

seconds = Counter()


def timed(advance):
    def advance_and_count(check, units):
        start = time.process_time()
        made = advance(check, units)
        seconds["check"] += time.process_time() - start
        return made

    return advance_and_count


def row(name: str, seeds: int) -> list[str]:
    seconds.clear()
    start = time.process_time()
    results = [rarematrix.probability(**CASES[name], above=0, seed=k) for k in range(seeds)]
    chain = time.process_time() - start - seconds["check"]
    confirmed = sum(bool(each.confirmed_by) for each in results)
    return [
        name,
        f"{np.mean([each.ln_p for each in results]):.1f}",
        f"{chain / seeds:.1f} s",
        f"{seconds['check'] / chain:.0%}",
        f"{confirmed} of {seeds}",
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the cases whose names hold one of these")
    parser.add_argument("--seeds", type=int, default=4, help="seeds 0, 1, ... (default 4)")
    options = parser.parse_args()
    Check.advance = timed(Check.advance)
    names = [name for name in CASES if any(word in name for word in options.words or [""])]
    rows = (row(name, options.seeds) for name in names)
    print_table(["Case", "ln P", "The chain", "The check adds", "Confirmed"], rows)
