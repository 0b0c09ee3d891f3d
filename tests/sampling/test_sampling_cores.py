"""A run keeps to the cores that it was granted."""

import os
import threading

import pytest
import threadpoolctl

import rarematrix
from rarematrix import _cores


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Sixteen visible cores, no scheduler, and control groups in a folder."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: set(range(16)), raising=False)
    monkeypatch.setattr(_cores, "CGROUPS", tmp_path)
    monkeypatch.setattr(_cores, "MEMBERSHIP", tmp_path / "membership")
    for name in _cores.SCHEDULER_VARIABLES:
        monkeypatch.delenv(name, raising=False)
    return tmp_path


@pytest.mark.parametrize(("text", "cores"), [("1", 1), ("64", 16), ("0", 16), ("many", 16)])
@pytest.mark.parametrize("name", ["SLURM_CPUS_PER_TASK", "NSLOTS", "NCPUS"])
def test_scheduler(machine, monkeypatch, name, text, cores):
    monkeypatch.setenv(name, text)
    assert _cores.granted() == cores


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "max 100000"}, 16),
        ({"cpu.max": "150000 100000"}, 2),
        ({"cpu.max": "1000 100000"}, 1),
        ({"membership": "0::/a/b", "a/cpu.max": "300000 100000", "a/b/cpu.max": "max 100000"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16),
        (
            {
                "membership": "5:memory:/x\n3:cpu,cpuacct:/docker/1",
                "cpu,cpuacct/cpu.cfs_quota_us": "400000",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
            },
            4,
        ),
    ],
)
def test_container(machine, files, cores):
    for name, text in files.items():
        (machine / name).parent.mkdir(parents=True, exist_ok=True)
        (machine / name).write_text(text + "\n")
    assert _cores.granted() == cores


def test_blas_has_one_thread_during_a_run_and_its_own_afterwards():
    controller, seen = threadpoolctl.ThreadpoolController().select(user_api="blas"), set()

    def threads():
        return {library["num_threads"] for library in controller.info()}

    def statistic(a):
        seen.update(threads())
        return a[0, 0]

    with controller.limit(limits=2):
        rarematrix.probability("goe", 2, statistic=statistic, max_steps=1)
        assert (seen, threads()) == ({1}, {2})


def test_overlapping_runs_leave_blas_as_it_was():
    controller = threadpoolctl.ThreadpoolController().select(user_api="blas")
    begun, ended = threading.Event(), threading.Event()

    def run(statistic):
        rarematrix.probability("goe", 2, statistic=statistic, max_steps=1)

    later = threading.Thread(target=run, args=[lambda a: (begun.set(), ended.wait(), a[0, 0])[2]])

    def first(a):
        if not later.ident:
            later.start()
            begun.wait()
        return a[0, 0]

    with controller.limit(limits=2):
        run(first)
        ended.set()
        later.join()
        assert {library["num_threads"] for library in controller.info()} == {2}
