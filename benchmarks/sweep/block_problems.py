"""Larger matrices of independent blocks, in which one route to the event can hide behind another.

The event is always an eigenvalue with a positive real part. A single entry is a narrow route to
it, and a large block a broad one. The chain follows the block that lies nearest to zero, and that
has nothing to do with which block is the likeliest to cross.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from blocks import Block, Blocks, entry, ginibre, ln_p_any

from .ensembles import Law, Source, from_laws, pick
from .question import Problem, Question
from .sparse_blocks import DilutedEntry, Hub

ERROR = 0.3
DEPTHS = (8.0, 25.0)
"""The range of -ln P of the likeliest block."""
LARGEST_GAP = 10.0
"""In ln P, from the likeliest block to another. From about 2 on, losing the former shows."""
NEAR, FAR = (0.02, 0.2), (0.5, 2.0)
"""The ranges of the distance from zero: of one block, and of the others, which it can hide."""
DENSITIES = (0.3, 0.5, 0.7)
SHARE_WITH_ONE_ROUTE = 0.15
SHARE_WITH_COUPLING = 1 / 3
SHARE_BY_ANNEALING = 0.2

SIZES = (8, 8, 8, 9, 9, 10, 10, 11, 12, 12, 14, 16, 20, 24, 30)
"""Most are small, since the time grows faster than the cube of the size."""
SIZES_IN_PYTHON = (8, 8, 8, 8, 9, 9, 9, 10, 10, 11, 12, 12, 14, 16)
"""Where each step calls a Python function, and so takes several times as long."""


@dataclass(frozen=True)
class Plan:
    """The size of a matrix, the -ln P of its likeliest block, and a generator for the rest."""

    size: int
    depth: float
    rng: np.random.Generator

    def block_sizes(self) -> list[int]:
        """One block alone, or one or two large ones beside up to three single entries."""
        if self.rng.random() < SHARE_WITH_ONE_ROUTE:
            return [self.size]
        large, singles = pick(self.rng, (1, 1), (1, 1), (1, 2), (1, 3), (2, 0), (2, 1), (2, 2))
        rest = self.size - singles
        if large == 1:
            return [rest] + [1] * singles
        first = int(self.rng.integers(2, rest - 1))
        return [first, rest - first] + [1] * singles

    def blocks(self, make: Callable[[int], Block]) -> list[Block]:
        """Blocks from ``make(size)``, of which one is near and one is likeliest.

        Those two are chosen independently, so they may be the same.
        """
        sizes = self.rng.permutation(self.block_sizes()).tolist()
        distances = self.rng.uniform(*FAR, len(sizes))
        distances[self.rng.integers(len(sizes))] = self.rng.uniform(*NEAR)
        gaps = self.rng.uniform(0, LARGEST_GAP, len(sizes))
        gaps[self.rng.integers(len(sizes))] = 0
        return [
            replace(make(size), distance=float(distance)).with_ln_p(-self.depth - gap)
            for size, distance, gap in zip(sizes, distances, gaps, strict=True)
        ]


Posed = tuple[Source, list[Block]]


def _coupling(blocks: Sequence[Block]) -> np.ndarray:
    """The scale of noise above the blocks. It changes the eigenvectors, but no eigenvalue."""
    sizes = [block.size for block in blocks]
    owner = np.repeat(np.arange(len(blocks)), sizes)
    noise = np.repeat([block.noise for block in blocks], sizes)
    return np.where(owner[:, None] < owner, np.sqrt(np.outer(noise, noise)), 0.0)


def _permuted(blocks: Sequence[Block], plan: Plan) -> Blocks:
    return Blocks(tuple(blocks), tuple(plan.rng.permutation(plan.size).tolist()))


def _listed(blocks: Sequence[Block]) -> str:
    return " + ".join(f"{block} (ln P = {block.ln_p():.1f})" for block in blocks)


def _given(blocks: list[Block], plan: Plan, diagonal: Law, others: Law) -> Posed:
    """The blocks as a mean and a scale. Without symmetry, some get a triangular coupling."""
    whole = _permuted(blocks, plan)
    scale, text = whole.scale, _listed(blocks)
    if not whole.symmetric and len(blocks) > 1 and plan.rng.random() < SHARE_WITH_COUPLING:
        scale = scale + whole.permuted(_coupling(blocks))
        text += ", coupled"
    source = from_laws(plan.size, diagonal, others, whole.symmetric, whole.mean, scale)
    return replace(source, text=f"{source.text}: {text}"), blocks


def dense(plan: Plan, symmetric: bool) -> Posed:
    """GOE or Ginibre blocks, and single entries."""
    blocks = plan.blocks(lambda size: Block(size, 1, 1, symmetric))
    return _given(blocks, plan, Law("normal"), Law("normal"))


def any_dense(plan: Plan) -> Posed:
    return dense(plan, symmetric=pick(plan.rng, True, False))


def diluted_links(plan: Plan) -> Posed:
    """Hubs and single entries. Every entry off the diagonal is diluted."""
    symmetric, density = pick(plan.rng, True, False), pick(plan.rng, *DENSITIES)

    def make(size: int) -> Block:
        return entry(1) if size == 1 else Hub(size, 1, 1, symmetric, density)

    return _given(plan.blocks(make), plan, Law("normal"), Law("normal", density=density))


def diluted_diagonal(plan: Plan) -> Posed:
    """Hubs with all their links, and single entries that are diluted."""
    symmetric, density = pick(plan.rng, True, False), pick(plan.rng, *DENSITIES)

    def make(size: int) -> Block:
        if size == 1:
            return DilutedEntry(size, 1, 1, symmetric, density)
        return Hub(size, 1, 1, symmetric, density=1)

    return _given(plan.blocks(make), plan, Law("normal", density=density), Law("normal"))


def diluted_coupling(plan: Plan) -> Posed:
    """Ginibre blocks with a diluted triangular coupling, whose pattern does not affect the event.

    Only a function can dilute some entries off the diagonal and not the others.
    """
    blocks, density = plan.blocks(lambda size: ginibre(size, 1)), pick(plan.rng, *DENSITIES)
    whole = _permuted(blocks, plan)
    mean, scale, coupling = whole.mean, whole.scale, whole.permuted(_coupling(blocks))

    def draw(rng: np.random.Generator, batch: tuple[int, ...]) -> np.ndarray:
        shape = (*batch, *mean.shape)
        present = rng.random(shape) < density
        return mean + np.where(present, scale + coupling, scale) * rng.normal(size=shape)

    text = f"a function: {_listed(blocks)}, coupled at density {density}"
    return Source(text, plan.size, draw, hermitian=False), blocks


@dataclass(frozen=True)
class Family:
    """An ensemble of blocks, and the way in which it is put to rarematrix."""

    ensemble: Callable[[Plan], Posed]
    sizes: tuple[int, ...]
    as_function: bool = False
    statistic: str = "largest"

    def __call__(self, rng: np.random.Generator, depths: tuple[float, float] = DEPTHS) -> Problem:
        source, blocks = self.ensemble(Plan(pick(rng, *self.sizes), rng.uniform(*depths), rng))
        if self.as_function:
            source = source.as_function()
        method = "annealing" if rng.random() < SHARE_BY_ANNEALING else "fast"
        question = Question(source, self.statistic, 1, 0.0, method, error=ERROR)
        # A Ginibre block's ln P is too high by less than P, which is nothing beside ERROR.
        return Problem((question,), (ln_p_any(block.ln_p() for block in blocks), 0.0))


FAMILIES = {
    "symmetric blocks": (6, Family(partial(dense, symmetric=True), SIZES)),
    "general blocks": (8, Family(partial(dense, symmetric=False), SIZES)),
    "blocks as a function": (5, Family(any_dense, SIZES_IN_PYTHON, as_function=True)),
    "diluted links": (4, Family(diluted_links, SIZES)),
    "diluted links as a function": (1, Family(diluted_links, SIZES_IN_PYTHON, as_function=True)),
    "diluted diagonal": (2, Family(diluted_diagonal, SIZES)),
    "diluted coupling": (2, Family(diluted_coupling, SIZES_IN_PYTHON)),
    "own spectral statistic": (3, Family(any_dense, SIZES_IN_PYTHON, statistic="own spectral")),
    "own matrix statistic": (3, Family(any_dense, SIZES_IN_PYTHON, statistic="own of the matrix")),
}
"""Each one's weight, and its function from a generator to a problem."""


def slow_species(
    distance: float,
    noise: float,
    method: str = "fast",
    statistic: str = "largest",
    as_function: bool = False,
) -> Problem:
    """May's matrix of 11 species beside a slow, well-measured one, at the default error.

    The slow species is weakly coupled to the rest both ways, so the blocks are not quite
    independent. In second order that moves the block's eigenvalue by about weak^2 / distance, or
    0.002, with either sign. ln P falls by 50 for each unit of it, and so gains (50 * 0.002)^2 / 2.
    """
    size, weak, error_of_answer = 12, 0.01, 0.01
    blocks = Blocks((entry(distance, weak), ginibre(size - 1, 1, noise)))
    scale = np.full((size, size), noise)
    scale[0] = scale[:, 0] = weak
    source = from_laws(size, Law("normal"), Law("normal"), False, blocks.mean, scale)
    source = replace(source, text=f"{_listed(blocks.blocks)}, coupled both ways by {weak}")
    if as_function:
        source = source.as_function()
    return Problem((Question(source, statistic, 1, 0.0, method),), (blocks.ln_p(), error_of_answer))


SLOW_SPECIES = (
    partial(slow_species, 0.065, 0.13),
    partial(slow_species, 0.06, 0.14, method="annealing"),
    partial(slow_species, 0.065, 0.13, statistic="own spectral"),
    partial(slow_species, 0.065, 0.13, as_function=True),
)
"""Release 0.3.0 gives the slow species' own ln P for these, and says that it has converged."""
