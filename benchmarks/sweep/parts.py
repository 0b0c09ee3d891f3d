"""Which problem each number stands for."""

import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import block_problems, derived, problems
from .question import Problem

FIRST_OF_BLOCKS = 10_000
FIRST_DERIVED = 20_000
SLOW_SPECIES = dict(enumerate(block_problems.SLOW_SPECIES, FIRST_OF_BLOCKS))
"""The first problems of blocks are fixed ones."""

PARTS = {
    "small": range(1000),
    "blocks": range(FIRST_OF_BLOCKS, FIRST_OF_BLOCKS + 160),
    "derived": range(FIRST_DERIVED, FIRST_DERIVED + 60),
}
"""The numbers of a whole sweep. Those that follow a part give more problems of its kind."""
FAMILIES = {
    "small": tuple(problems.FAMILIES),
    "blocks": ("slow species", *block_problems.FAMILIES),
    "derived": tuple(derived.FAMILIES),
}


def part(number: int) -> str:
    if number < FIRST_OF_BLOCKS:
        return "small"
    return "blocks" if number < FIRST_DERIVED else "derived"


def _winner(number: int, families: Mapping[str, tuple[int, Any]]) -> str:
    """Of a weighted race, so that a new family leaves the other problems as they are."""

    def time(name: str) -> float:
        rng = np.random.default_rng([number, zlib.crc32(name.encode())])
        weight, _ = families[name]
        return rng.exponential() / weight

    return min(families, key=time)


def _weighted_families(number: int) -> Mapping[str, tuple[int, Any]]:
    module = {"small": problems, "blocks": block_problems, "derived": derived}[part(number)]
    return module.FAMILIES


def family(number: int) -> str:
    if number in SLOW_SPECIES:
        return "slow species"
    return _winner(number, _weighted_families(number))


def problem(number: int) -> Problem:
    if number in SLOW_SPECIES:
        return SLOW_SPECIES[number]()
    rng = np.random.default_rng(number)
    _, pose = _weighted_families(number)[family(number)]
    if part(number) == "small":
        return problems.with_twin(*pose(rng), rng)
    return pose(rng)
