"""A user's script, written against releases 0.1.0 to 0.3.0: every flag, exit code and JSON key."""

import json
import math
import os
import resource
import runpy
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from comparisons import LIMIT
from release_keys import DENSITY_COLUMNS, DENSITY_KEYS, PROBABILITY_KEYS
from scipy import stats

import rarematrix
from rarematrix.exact import goe_ln_p

COMMAND = Path(sys.executable).with_name("rarematrix")


@pytest.fixture
def shell(tmp_path, monkeypatch, capsys):
    """`python -m rarematrix` in this process, which saves a second of imports on each line."""
    monkeypatch.chdir(tmp_path)

    def call(line, status=0):
        monkeypatch.setattr(sys, "argv", ["rarematrix", *line.split()])
        with pytest.raises(SystemExit) as ended:
            runpy.run_module("rarematrix", run_name="__main__")
        printed = capsys.readouterr()
        assert ended.value.code == status, printed.err
        return json.loads(printed.out) if "--json" in line else printed.out + printed.err

    return call


def test_probability_and_merge(shell):
    line = (
        "probability goe --size 4 --statistic largest --below -1e-1 --error 0.2 --method fast "
        "--max-steps 1e9 --replicas 2 --matrices 3 --checkpoint-every 5 --json"
    )
    rows = [shell(f"{line} --seed {k} --checkpoint c{k}.npz --save {k}.npz") for k in (1, 2)]
    rows.append(shell("merge 1.npz 2.npz --json --save both.npz"))
    for row in rows:
        assert {*row} >= PROBABILITY_KEYS
        assert abs(row["ln_p"] - goe_ln_p(4, below=-0.1)) <= LIMIT * row["ln_p_error"]
        assert (row["below"], row["above"], row["converged"]) == (-0.1, None, True)
    assert [(row["seed"], row["replicas"]) for row in rows] == [(1, 2), (2, 2), (1, 4)]
    assert rarematrix.load("both.npz").matrices.shape == (6, 4, 4)
    assert shell(f"{line} --seed 1 --checkpoint c1.npz") == rows[0]
    assert "goe" in shell("merge 1.npz 2.npz")


def test_density(shell):
    row = shell(
        "density goe --size 3 --statistic smallest --depth 1e-4 --tail upper --error 0.2 --seed 1 "
        "--method fast --max-steps 1e9 --checkpoint c.npz --checkpoint-every 5 "
        "--output d.csv --save d.npz --json"
    )
    table = pd.read_csv("d.csv")
    assert {*row} >= DENSITY_KEYS
    assert {*table} >= DENSITY_COLUMNS | {"converged", "format_version"}
    assert (row["depth"], row["tail"], row["bins"]) == (1e-4, "upper", len(table))
    assert row["largest_error"] == pytest.approx(table["ln_density_error"].max())
    assert rarematrix.load("d.npz").statistic == "smallest"


@pytest.mark.parametrize("command", ["probability", "density --output d.csv"])
@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("sparse-fixed --gamma 2", {"gamma": 2}),
        ("wishart --aspect 1.5 --statistic spacing", {"aspect": 1.5}),
        ("may --sigma 2 --connectance 0.5", {"sigma": 2, "connectance": 0.5}),
        ("goe --method paper --range -2 6 --bins 8 --proposal random-walk", {"method": "paper"}),
        ("mine.yaml", {"ensemble": "mine"}),
    ],
)
def test_flags_of_both_commands(shell, command, flags, expected):
    Path("mine.yaml").write_text("diagonal: -2\noff_diagonal: {scipy: norm, density: 0.3}\n")
    event = "--above 5" * (command == "probability")
    row = shell(f"{command} {flags} {event} --size 4 --max-steps 1 --error 0.01 --json", status=3)
    assert row.items() >= (expected | {"converged": False}).items()
    assert row["reason"]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("goe --size 2 --kernel entries --progress", {"kernel": "entries"}),
        ("goe --size 2 --kernel spectrum --statistic smallest:2", {"kernel": "spectrum"}),
        ("goe --size 2 --method growth", {"method": "growth"}),
        ("model.py:goe --size 2 --statistic model.py:top", {"size": 2}),
        ("given.yaml", {"size": 2}),
    ],
)
def test_flags_that_came_with_0_2_0(shell, flags, expected):
    Path("model.py").write_text(
        "import rarematrix\ntop = rarematrix.Spectral(max)\n"
        "def goe(size, rng):\n    g = rng.normal(size=(size, size))\n    return (g + g.T) / 2\n"
    )
    Path("scale.csv").write_text(f"1,{0.5**0.5}\n{0.5**0.5},1\n")
    Path("given.yaml").write_text(
        "{diagonal: {scipy: norm}, off_diagonal: {scipy: norm}, mean: 0, scale: scale.csv}"
    )
    row = shell(f"probability {flags} --error 0.3 --json")
    assert row.items() >= expected.items()
    assert abs(row["ln_p"] - goe_ln_p(2)) <= LIMIT * row["ln_p_error"]


@pytest.mark.parametrize("command", ["probability --above 0.9", "density --output d.csv"])
@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("hermite --size 2 --beta 4 --statistic trace", {"beta": 4, "statistic": "trace"}),
        ("laguerre --size 2 --samples 2.5", {"samples": 2.5, "beta": 1}),
        ("jacobi --size 2 --samples 3 --residual 4", {"samples": 3, "residual": 4}),
        ("wishart --covariance matrix.csv --samples 3", {"size": 2, "samples": 3}),
        ("wishart-complex --mean matrix.csv", {"size": 2, "samples": 2}),
        ("model.py:f --size 2 --set shift=0.5 --set label=a", {"shift": 0.5, "label": "a"}),
    ],
)
def test_flags_that_came_with_0_3_0(shell, command, flags, expected):
    Path("matrix.csv").write_text("2,1\n1,2\n")
    Path("model.py").write_text(
        "def f(size, rng, shift, label):\n    return rng.normal(shift, size=(size, size))\n"
    )
    row = shell(f"{command} {flags} --max-steps 1 --error 0.01 --json", status=3)
    assert row.items() >= expected.items()


def test_annealing(shell):
    row = shell("probability goe --size 1 --above 4 --method annealing --error 0.3 --json")
    assert (row["method"], row["confirmed_by"]) == ("annealing", "")
    assert abs(row["ln_p"] - stats.norm.logsf(4)) <= LIMIT * row["ln_p_error"]


@pytest.mark.parametrize(("side", "sign"), [("above", 1), ("below", -1)])
def test_critical_values(shell, side, sign):
    for line in (
        "density goe --size 1 --depth 1e-5 --output d.csv",
        f"probability goe --size 1 --{side} {4 * sign} --save run.npz",
        "merge run.npz",
    ):
        row = shell(f"{line} --threshold-{side} 1e-3 --json")
        found, error = row[f"threshold_{side}"], row[f"threshold_{side}_error"]
        assert abs(found - sign * stats.norm.isf(1e-3)) <= LIMIT * error


def test_null_stands_for_what_is_not_finite(shell):
    assert shell("probability uniform --size 3 --below -5 --json")["ln_p"] is None
    assert shell("probability goe --size 12 --max-steps 1 --json", status=3)["ln_p"] is None


def test_version_help_and_bad_input(shell):
    assert shell("--version").strip() == rarematrix.__version__
    for command in ("probability", "density", "merge", "init"):
        assert command in shell("--help")
        assert "usage" in shell(f"{command} --help")
    assert "size" in shell("probability goe --size 0", status=2)
    assert "--sise" in shell("probability goe --size 3 --sise 3", status=2)


def test_file_that_cannot_be_written(tmp_path):
    """A limit on the size of files stands for a full disk."""
    done = subprocess.run(
        [COMMAND, "probability", "goe", "--size", "2", "--json", "--save", "run.npz"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (512, 512)),
        cwd=tmp_path,
        capture_output=True,
        env=os.environ | {"RAREMATRIX_KERNEL": "baseline", "PYTHONDONTWRITEBYTECODE": "1"},
    )
    row = json.loads(done.stdout)
    assert (done.returncode, row["kernel_build"]) == (1, "baseline")
    assert abs(row["ln_p"] - math.log((2 - 2**0.5) / 4)) <= LIMIT * row["ln_p_error"]


def test_interrupt(tmp_path):
    file = tmp_path / "state.npz"
    process = subprocess.Popen(
        [COMMAND, "probability", "goe", "--size", "30", "--error", "0.001", "--checkpoint", file],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not file.exists():
        assert process.poll() is None
        time.sleep(0.01)
    process.send_signal(signal.SIGINT)
    assert process.wait(timeout=60) == 130
