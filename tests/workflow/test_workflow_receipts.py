"""When a job that starts again keeps its checkpoint, and the receipt that decides this."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from rarematrix._workflow import job

JOB = job.Job(["probability", "goe", "--size=3"], "", "0123456789ab", 0.2, None)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, "Starting anew"),
        ({"error": 0.3}, "Starting anew"),
        ({"identity": "ba9876543210"}, "Starting anew"),
        ({"error": 0.1}, "Going on from"),
        ({"max_steps": 10**9}, "Going on from"),
    ],
)
def test_finished_checkpoint_is_kept_only_to_be_extended(tmp_path, capsys, change, expected):
    assert job.run(JOB, tmp_path / "N3.npz") == 0
    capsys.readouterr()
    assert job.run(replace(JOB, **change), tmp_path / "N3.npz") == 0
    assert capsys.readouterr().out.startswith(expected)


def test_damaged_checkpoint_fails_the_job_and_stays(tmp_path, capsys):
    checkpoint = tmp_path / "checkpoints" / f"N3-{JOB.identity}.npz"
    checkpoint.parent.mkdir()
    checkpoint.write_bytes(b"PK")
    assert job.run(JOB, tmp_path / "N3.npz") == 2
    assert checkpoint.name in capsys.readouterr().err
    assert checkpoint.read_bytes() == b"PK"


def test_stored_receipt_can_be_read(tmp_path):
    shutil.copy(Path(__file__).with_name("receipt-format-1.json"), tmp_path / "N3.json")
    assert job.finished_job(tmp_path / "N3.npz") == JOB
