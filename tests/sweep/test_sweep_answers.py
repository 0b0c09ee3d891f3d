"""The sweep's exact answers for blocks, distributions and means, against plain sampling."""

import math
import sys
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from blocks import Blocks, entry, goe
from comparisons import LIMIT, counted

with mock.patch.object(sys, "path", [str(Path(__file__).parents[2]), *sys.path]):
    from benchmarks.sweep import block_problems, derived, judges, parts
    from benchmarks.sweep.distributions import DISTRIBUTIONS
    from benchmarks.sweep.ensembles import Law, from_laws
    from benchmarks.sweep.measures import MEASURES
    from benchmarks.sweep.sparse_blocks import DilutedEntry, Hub


def assert_share(hits, ln_p):
    found, error = counted(hits)
    assert abs(found - ln_p) < LIMIT * error


def assert_mean(values, mean):
    assert abs(values.mean() - mean) < LIMIT * values.std() / math.sqrt(len(values))


def draw(blocks, count, diagonal_density=1, link_density=1):
    laws = Law("normal", density=diagonal_density), Law("normal", density=link_density)
    source = from_laws(blocks.size, *laws, blocks.symmetric, blocks.mean, blocks.scale)
    return source.draw(np.random.default_rng(0), (count,))


def unstable(matrices):
    return np.linalg.eigvals(matrices).real.max(1) > 0


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("density", [0.5, 1])
def test_hub_has_its_probability(symmetric, density):
    hub = Hub(4, 2, 1, symmetric, density).with_ln_p(-2)
    assert_share(unstable(draw(Blocks((hub,)), 10_000, link_density=density)), -2)


def test_hub_with_two_pairs_of_links_has_the_far_tail_of_laplaces_law():
    assert Hub(3, 6, 1, False, density=1).ln_p() == pytest.approx(-(6**2) - math.log(2))


def test_diluted_entry_has_its_probability():
    diluted = DilutedEntry(1, 2, 1, True, density=0.3).with_ln_p(-3)
    assert_share(unstable(draw(Blocks((diluted,)), 10_000, diagonal_density=0.3)), -3)


@pytest.mark.parametrize("name", block_problems.FAMILIES)
def test_family_of_blocks_has_its_answer_at_a_mild_depth(name):
    _, family = block_problems.FAMILIES[name]
    rng = np.random.default_rng(list(name.encode()))
    problem = replace(family, sizes=(6,))(rng, depths=(3.5, 4))
    (question,) = problem.questions
    assert_share(unstable(question.source.draw(rng, (10_000,))), problem.answer[0])


def test_first_problem_of_blocks_is_mays_matrix_with_a_slow_species():
    problem = parts.problem(parts.FIRST_OF_BLOCKS)
    entries = problem.questions[0].source.entries
    assert (entries.mean == np.diag([-0.065] + [-1] * 11)).all()
    assert (entries.scale == np.pad(np.full((11, 11), 0.13), (1, 0), constant_values=0.01)).all()
    assert problem.answer[0] == pytest.approx(-18.83, abs=0.005)


@pytest.mark.parametrize("make", dict.fromkeys(DISTRIBUTIONS))
def test_distribution_has_its_tails_bins_and_means(make):
    rng = np.random.default_rng(0)
    known = make(rng)
    matrices = known.source.draw(rng, (5000,))
    values = judges.values(known.source, MEASURES[known.statistic], matrices)
    for side in (-1, 1):
        near, far = known.quantile(side, -1), known.quantile(side, -2.5)
        assert_share(side * values > side * far, -2.5)
        assert_mean(values[side * values > side * far], known.mean_beyond(side, far))
        between = math.log(math.exp(-1) - math.exp(-2.5))
        assert known.ln_between(*sorted((near, far))) == pytest.approx(between)


def test_blocks_have_their_mean_traces_given_the_event():
    blocks = Blocks((entry(0.3).with_ln_p(-2), goe(3, 1).with_ln_p(-2.5)))
    matrices = draw(blocks, 10_000)
    traces = np.array([derived.traces(blocks, each) for each in matrices[unstable(matrices)]])
    for values, mean in zip(traces.T, derived.mean_traces(blocks), strict=True):
        assert_mean(values, mean)
