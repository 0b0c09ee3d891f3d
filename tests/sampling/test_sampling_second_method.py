"""The second method: as a check, as a way out, and in what a result says."""

from dataclasses import replace

import numpy as np
import pytest
from comparisons import assert_agrees
from measured_matrices import MEASURED
from scipy import stats

import rarematrix
from rarematrix import Ensemble
from rarematrix._methods.checks import second_method
from rarematrix._methods.multicanonical import watchdog
from rarematrix._methods.multicanonical.fast import Fast
from rarematrix._problems import laws

NOISE = stats.norm()
TWO_ROUTES = Ensemble(NOISE, NOISE, mean=np.diag([-6.0, -5.0]), scale=np.eye(2), symmetric=False)
LN_P = np.logaddexp(NOISE.logsf(6), NOISE.logsf(5))


@pytest.fixture
def blind(monkeypatch):
    """Lets the chain see another model, which stands for one that never crosses a barrier."""
    start = Fast.__init__

    def to(**changes):
        def init(self, problem, *rest):
            start(self, replace(problem, model=replace(problem.model, **changes)), *rest)
            self.problem = problem

        monkeypatch.setattr(Fast, "__init__", init)

    return to


def test_a_sound_chain_is_confirmed_everywhere(tmp_path):
    result = rarematrix.probability(TWO_ROUTES, above=0, replicas=2)
    assert_agrees(result, LN_P)
    result.save(tmp_path / "run.npz")
    for each in (result, rarematrix.load(tmp_path / "run.npz")):
        assert (each.method, each.to_dict()["confirmed_by"]) == ("fast", "annealing")
        assert "\nconfirmed: method annealing finds ln P = -1" in str(each)
    unchecked = replace(rarematrix.probability(TWO_ROUTES, above=0, seed=1), _opinions=())
    assert rarematrix.merge([result, unchecked]).confirmed_by == ""


def test_where_routes_cannot_differ_none_is_asked():
    result = rarematrix.probability("ginibre", 2, above=5, error=0.3)
    assert result.converged and str(result).endswith("not confirmed by a second method")


def test_a_check_that_cannot_finish_says_so(monkeypatch):
    monkeypatch.setattr(second_method, "LEAST_SECONDS", 0)
    monkeypatch.setattr(second_method, "SHARE", 1e-3)
    result = rarematrix.probability(TWO_ROUTES, above=0, error=0.3)
    assert result.converged and not result.confirmed_by
    assert "annealing could not tell: it needs more time" in str(result)


def test_the_method_that_takes_over_is_not_thereby_confirmed(blind, tmp_path):
    blind(mean=np.diag([-6.0, -50.0]))
    options = {"above": 0, "error": 0.2, "checkpoint": tmp_path / "state.npz"}
    result = rarematrix.probability(TWO_ROUTES, **options)
    assert_agrees(result, LN_P)
    assert (result.method, result.confirmed_by) == ("annealing", "")
    assert "missed a part of the event" in result.note
    again = rarematrix.probability(TWO_ROUTES, **options)
    np.testing.assert_equal(again.to_dict(), result.to_dict())


def test_a_density_that_misses_a_route_has_not_converged(blind):
    blind(mean=np.diag([-6.0, -50.0]))
    result = rarematrix.density(TWO_ROUTES, tail="upper", depth=1e-6, error=0.2)
    assert "method annealing finds ln P" in result.reason


def test_replicas_together_see_what_each_alone_cannot():
    runs = [rarematrix.probability(TWO_ROUTES, above=0, error=0.2, seed=seed) for seed in range(4)]
    low = [
        replace(run, _opinions=(replace(each, own_ln_p=each.ln_p - 2.9 * each.own_error),))
        for run in runs
        for each in run._opinions
    ]
    assert all(run.confirmed_by for run in low)
    assert "has missed a kind of matrix" in rarematrix.merge(low).reason


def test_a_slow_chain_gives_way(monkeypatch):
    monkeypatch.setattr(watchdog, "SHORTEST_SLOW", 0.5)
    monkeypatch.setattr(watchdog, "HEALTHY_SOLVES", 1)
    case = MEASURED[0]
    result = rarematrix.probability(case.ensemble(), above=0)
    assert_agrees(result, case.ln_p, case.error)
    assert result.method == "annealing"


def test_a_chain_on_discrete_entries_is_checked_by_growth(monkeypatch, blind):
    monkeypatch.setitem(second_method.SHALLOW, "growth", 5)
    sound = rarematrix.probability(Ensemble(0, [-1, 1]), 6, below=1.5, error=0.3)
    assert_agrees(sound, (5 - 15) * np.log(2))
    assert (sound.method, sound.confirmed_by) == ("fast", "growth")
    blind(off_diagonal=laws.discrete([-1, 1]))
    result = rarematrix.probability(Ensemble(0, [-1, 0, 0, 0, 1]), 6, below=1.5, error=0.3)
    assert result.method == "growth" and result.ln_p > sound.ln_p + 3


@pytest.mark.parametrize("method", ["fast", "growth"])
def test_the_caller_s_floating_point_traps_do_not_matter(method):
    with np.errstate(all="raise"):
        result = rarematrix.probability("goe", 8, below=-12, method=method, error=0.3)
        tail = rarematrix.density("goe", 2, depth=1e-300, tail="upper", error=0.5)
        assert result.converged and len(result.to_pandas()) and str(result)
        assert tail.converged and len(tail.to_pandas()) and str(tail)
