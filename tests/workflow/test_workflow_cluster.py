"""What a cluster needs, without one. .ci/slurm tries the whole on real ones."""

import asyncio
import logging
import os

import pytest
import snakemake_executor_plugin_slurm as plugin

from rarematrix._workflow import slurm


@pytest.fixture
def states(tmp_path, monkeypatch):
    """Ask the plugin for the jobs' states, of commands that print these lines, or fail on None."""
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(plugin, "query_job_status", plugin.job_status_query.query_job_status)
    slurm.mend_plugin()

    def ask(**answers):
        for name, lines in answers.items():
            body = "exit 1" if lines is None else f"echo '{lines}'"
            (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
            (tmp_path / name).chmod(0o755)
        command = plugin.query_job_status_sacct("run")
        return asyncio.run(plugin.query_job_status(command, logging.getLogger()))[0]

    return ask


@pytest.mark.parametrize(
    ("sacct", "squeue", "expected"),
    [
        ("7|CANCELLED by 1000", "", "CANCELLED"),
        ("7|RUNNING", None, "RUNNING"),
        ("7|PREEMPTED", "7|PREEMPTED", "CANCELLED"),
        ("7|PREEMPTED", "", "CANCELLED"),
        ("7|PREEMPTED", "7|PENDING", "PENDING"),  # requeued by SLURM itself
        ("7|PREEMPTED", None, "PENDING"),
        ("7|NODE_FAIL", "7|PENDING", "PENDING"),
        ("7|NODE_FAIL", "7|RUNNING", "RUNNING"),
        ("7|NODE_FAIL", None, "PENDING"),
        ("7|NODE_FAIL", "", "NODE_FAIL"),
        (None, "7|NODE_FAIL", "NODE_FAIL"),
        (None, "7|PREEMPTED", "CANCELLED"),
        (None, "7|COMPLETED", "COMPLETED"),
    ],
)
def test_state_is_one_that_the_plugin_acts_on(states, sacct, squeue, expected):
    assert states(sacct=sacct, squeue=squeue) == {"7": expected}


def test_job_that_the_queue_forgot_is_retried_but_not_while_the_queue_is_down(states):
    assert states(sacct=None, squeue="7|RUNNING") == {"7": "RUNNING"}
    assert states(sacct=None, squeue=None) is None
    assert states(sacct=None, squeue="8|PENDING") == {"7": "FAILED", "8": "PENDING"}
