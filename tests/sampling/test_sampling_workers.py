"""Replicas of a Python function run in other processes, and give what they give on one core."""

import multiprocessing
import os
import signal
import threading

import pytest

from rarematrix import _cores, probability
from rarematrix._methods import driver

OPTIONS = {"size": 1, "above": 3, "max_steps": 9000, "replicas": 3}


def plain(size, rng):
    return rng.normal(size=(size, size))


def outline(result):
    return repr((result.ln_p, result.steps, result.acceptance, result.matrices.tolist()))


@pytest.fixture(scope="module")
def expected():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_cores, "granted", lambda: 1)
        return outline(probability(plain, **OPTIONS))


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(_cores, "granted", lambda: 2)
    monkeypatch.setattr(driver, "TURN", 0.02)


def test_interrupted_workers_leave_a_checkpoint_and_no_process(tmp_path, expected, caplog):
    parent, folder = os.getpid(), str(tmp_path)

    def function(size, rng):
        mark = f"{folder}/{os.getpid()}.pid"
        if not os.path.exists(mark):
            open(mark, "w").close()
            if os.getpid() != parent:
                os.kill(os.getpid(), signal.SIGINT)
                os.kill(parent, signal.SIGINT)
        return rng.normal(size=(size, size))

    with pytest.raises(KeyboardInterrupt):
        probability(function, **OPTIONS, checkpoint=tmp_path / "state.npz")
    assert len(list(tmp_path.glob("*.pid"))) == 3
    assert not multiprocessing.active_children()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_cores, "granted", lambda: 1)
        resumed = probability(function, **OPTIONS, checkpoint=tmp_path / "state.npz")
    assert outline(resumed) == expected
    assert not caplog.text


def test_function_from_a_file_runs_to_the_end_in_workers(tmp_path, expected, caplog):
    source = (
        "import os\ndef f(n, rng, to):\n    os.makedirs(f'{to}/{os.getpid()}.pid', 0o700, True)\n"
    )
    (tmp_path / "model.py").write_text(source + "    return rng.normal(size=(n, n))\n")
    assert outline(probability(f"{tmp_path}/model.py:f", **OPTIONS, to=str(tmp_path))) == expected
    assert len(list(tmp_path.glob("*.pid"))) == 3
    assert not caplog.text


def test_function_that_cannot_be_sent_runs_here(expected, caplog):
    lock = threading.Lock()
    assert outline(probability(lambda n, rng: lock and plain(n, rng), **OPTIONS)) == expected
    assert "share one core" in caplog.text


def test_run_goes_on_here_when_its_worker_dies(expected, caplog):
    parent, calls = os.getpid(), []

    def function(size, rng):
        if os.getpid() != parent and (calls.append(0) or len(calls) > 2000):
            os._exit(1)
        return rng.normal(size=(size, size))

    assert outline(probability(function, **OPTIONS)) == expected
    assert "share one core" in caplog.text


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_inside_a_pool_of_daemons(expected):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert outline(pool.apply(probability, (plain,), OPTIONS)) == expected
