"""Problems about what else a run gives: densities, critical values, and means given the event."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from blocks import Block, Blocks, entry

import rarematrix

from . import ensembles
from .distributions import DISTRIBUTIONS, Distribution
from .ensembles import Law, from_laws, pick
from .question import Problem, Question

DEPTHS = (6.0, 18.0)
"""The range of -ln P of an event, or of the end of a density."""
DENSITY_ERROR = 0.15
MATRICES = 1000
"""As many as the manual advises for a mean."""
STEP = 1e-5
"""Of a central difference, in units of the noise. It gives a slope to about six digits."""
SIDES = {"lower": (-1,), "upper": (1,), "both": (-1, 1)}


class Reading(NamedTuple):
    """A number that a result gives, beside the right one."""

    what: str
    value: float
    error: float
    answer: float


@dataclass(frozen=True)
class DensityQuestion:
    distribution: Distribution
    tail: str
    depth: float
    """In -ln P."""

    def __str__(self) -> str:
        source, kernel = self.distribution.source, self.distribution.kernel
        text = f"{source.text}; N = {source.size}; density of {self.distribution.statistic}"
        text += f", {self.tail}, to ln P = {-self.depth:.1f}"
        return f"{text}; on the {kernel}" if kernel else text

    def ask(self, seed: int) -> rarematrix.Density:
        return rarematrix.density(
            **self.distribution.source.given(),
            size=self.distribution.source.size,
            statistic=self.distribution.statistic,
            kernel=self.distribution.kernel,
            tail=self.tail,
            depth=math.exp(-self.depth),
            error=DENSITY_ERROR,
            seed=seed,
            progress=False,
        )


@dataclass(frozen=True)
class Derived:
    """A question, and the function that takes readings from its result."""

    question: Question | DensityQuestion
    readings: Callable[[Any], Iterator[Reading]]

    def __str__(self) -> str:
        return str(self.question)

    def ask(self, seed: int) -> Any:
        return self.question.ask(seed)

    def read(self, result: Any) -> dict[str, Any]:
        return {"readings": list(self.readings(result))}


def _problem(question: Question | DensityQuestion, readings: Callable[..., Any]) -> Problem:
    return Problem((Derived(question, readings),), None)


def _density_question(distribution: Distribution, rng: np.random.Generator) -> DensityQuestion:
    return DensityQuestion(distribution, pick(rng, "both", *SIDES), rng.uniform(*DEPTHS))


def _event(distribution: Distribution, side: int, depth: float) -> Question:
    threshold = distribution.quantile(side, -depth)
    source, statistic = distribution.source, distribution.statistic
    return Question(source, statistic, side, threshold, kernel=distribution.kernel)


def density(rng: np.random.Generator) -> Problem:
    """Every bin, and each tail halfway to the depth and just short of it."""
    distribution = pick(rng, *DISTRIBUTIONS)(rng)
    question = _density_question(distribution, rng)

    def readings(result: rarematrix.Density) -> Iterator[Reading]:
        for row in result.to_pandas().itertuples():
            answer = distribution.ln_between(row.lower, row.upper) - math.log(row.upper - row.lower)
            what = f"ln density from {row.lower:.4g} to {row.upper:.4g}"
            yield Reading(what, row.ln_density, row.ln_density_error, answer)
        for side in SIDES[question.tail]:
            ln_p_beyond = result.ln_p_above if side > 0 else result.ln_p_below
            for ln_p in (-question.depth / 2, 1 - question.depth):
                value = distribution.quantile(side, ln_p)
                yield Reading(f"{ln_p_beyond.__name__}({value:.4g})", *ln_p_beyond(value), ln_p)

    return _problem(question, readings)


def critical_values(rng: np.random.Generator) -> Problem:
    """From a density or from the run for a rarer event, at two levels within its range."""
    distribution = pick(rng, *DISTRIBUTIONS)(rng)
    question: Question | DensityQuestion
    if pick(rng, True, False):
        question = _density_question(distribution, rng)
        sides, depth = SIDES[question.tail], question.depth
    else:
        sides, depth = (pick(rng, -1, 1),), rng.uniform(*DEPTHS)
        question = _event(distribution, sides[0], depth)

    def readings(result: Any) -> Iterator[Reading]:
        for side in sides:
            critical = result.threshold_above if side > 0 else result.threshold_below
            for ln_p in (-depth / 2, 1 - depth):
                p, answer = math.exp(ln_p), distribution.quantile(side, ln_p)
                yield Reading(f"{critical.__name__}({p:.3g})", *critical(p), answer)

    return _problem(question, readings)


def _for_means(question: Question, rng: np.random.Generator) -> Question:
    """With many matrices, and by any method that serves. Each method draws them in its own way."""
    method = "fast" if question.kernel else pick(rng, "fast", *question.second_methods())
    return replace(question, method=method, matrices=MATRICES)


def mean_of_statistic(rng: np.random.Generator) -> Problem:
    """How far beyond the threshold the matrices of the event lie."""
    distribution, side = pick(rng, *DISTRIBUTIONS)(rng), pick(rng, -1, 1)
    question = _event(distribution, side, rng.uniform(*DEPTHS))

    def readings(result: rarematrix.Probability) -> Iterator[Reading]:
        answer = distribution.mean_beyond(side, question.threshold)
        yield Reading(f"mean {distribution.statistic}", *result.mean(distribution.value), answer)

    return _problem(_for_means(question, rng), readings)


def traces(blocks: Blocks, matrix: np.ndarray) -> np.ndarray:
    """The trace of each of the blocks, which must not be permuted."""
    starts = np.cumsum([0] + [block.size for block in blocks.blocks[:-1]])
    return np.add.reduceat(matrix.diagonal(), starts)


def mean_traces(blocks: Blocks) -> Iterator[float]:
    """The mean trace of each block, given an eigenvalue above zero in any of them.

    By Stein's lemma, the event raises the mean of a block's trace by noise^2 times the slope of
    ln P against a shift of that block's diagonal.
    """

    def ln_p_after(index: int, shift: float) -> float:
        moved = list(blocks.blocks)
        moved[index] = replace(moved[index], distance=moved[index].distance - shift)
        return Blocks(tuple(moved)).ln_p()

    for index, block in enumerate(blocks.blocks):
        shift = STEP * block.noise
        slope = (ln_p_after(index, shift) - ln_p_after(index, -shift)) / (2 * shift)
        yield block.noise**2 * slope - block.size * block.distance


def mean_of_routes(rng: np.random.Generator) -> Problem:
    """Two routes of about equal chance. Their traces are right only if each has its right share."""
    symmetric, ln_p = pick(rng, True, False), -rng.uniform(*DEPTHS)
    narrow = entry(distance=pick(rng, 0.1, 0.3, 1, 3)).with_ln_p(ln_p + rng.uniform(-1, 1))
    broad = Block(ensembles.small(rng), 1, 1, symmetric).with_ln_p(ln_p)
    blocks = Blocks((narrow, broad))
    normal = Law("normal")
    source = from_laws(blocks.size, normal, normal, symmetric, blocks.mean, blocks.scale)
    question = Question(replace(source, text=f"{narrow} + {broad}"), "largest", 1, 0.0)

    def readings(result: rarematrix.Probability) -> Iterator[Reading]:
        yield Reading("ln P", result.ln_p, result.ln_p_error, blocks.ln_p())
        means, errors = result.mean(partial(traces, blocks))
        names = ("mean of the entry", "mean trace of the block")
        yield from map(Reading, names, means, errors, mean_traces(blocks))

    return _problem(_for_means(question, rng), readings)


FAMILIES = {
    "density": (4, density),
    "critical values": (3, critical_values),
    "mean of the statistic": (2, mean_of_statistic),
    "mean over two routes": (1, mean_of_routes),
}
"""Each one's weight, and its function from a generator to a problem."""
