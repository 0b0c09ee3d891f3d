"""The commands, with input as people write it and at its edges."""

import json
import math
import os
import pty
import subprocess
import sys
import termios

import pandas as pd
import pytest

import rarematrix
from rarematrix._cli import main


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_json_is_the_librarys_answer(command):
    status, out, err = command("probability sparse-bernoulli --size 6 --gamma 3 --seed 7 --json")
    assert (status, err) == (0, "")
    expected = rarematrix.probability("sparse-bernoulli", 6, gamma=3, seed=7)
    assert json.loads(out) == expected.to_dict()
    assert {"ln_p", "ln_p_error", "converged", "ln_p_conditional"} <= json.loads(out).keys()


def test_density_is_written_as_a_table(command):
    assert command("density goe --size 4 --depth 1e-4 --output new/d.csv")[0] == 0
    expected = rarematrix.density("goe", 4, depth=1e-4).to_pandas()
    pd.testing.assert_frame_equal(pd.read_csv("new/d.csv")[expected.columns], expected)


def test_saved_runs_are_merged(command):
    for seed in (1, 2):
        command(f"probability goe --size 5 --seed {seed} --save {seed}.npz")
    merged = json.loads(command("merge 1.npz 2.npz --json")[1])
    assert merged["ln_p"] == pytest.approx(sum(rarematrix.load(f"{s}.npz").ln_p for s in "12") / 2)


@pytest.mark.parametrize(
    "spelling",
    ["Sparse_Fixed --size 6.0 --gamma 3.0 --below -1e-3", "SPARSE-FIXED --gamma=3 --size=6e0 "
     "--below=\N{MINUS SIGN}.001"],
)  # fmt: skip
def test_spellings(command, spelling):
    plain = command("probability sparse-fixed --size 6 --gamma 3 --below -0.001")
    assert plain[0] == 0
    assert command(f"probability {spelling}") == plain


def test_unconverged_run_says_why_and_fails(command):
    status, out, err = command("probability goe --size 12 --max-steps 1e4 --json")
    assert status == 3
    assert json.loads(out)["converged"] is False
    assert "budget" in json.loads(out)["reason"]
    assert "not converged" in err


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ("uniform --size 6 --below -5", "P = 0 (the event is impossible)"),
        ("uniform --size 6 --above 100", "P = 0 (the event is impossible)"),
        ("uniform --size 6 --below 100", "P = 1 (the event is certain)"),
        ("sparse-fixed --size 6 --gamma 3 --below -1", "P = 0 (the event is impossible)"),
        ("sparse-fixed --size 6 --gamma 1 --below -1", "P = 0 (the event is impossible)"),
        ("sparse-fixed --size 6 --gamma 1", "P = 1 (the event is certain)"),
        ("wishart --size 4 --below 0", "P = 0 (the event is impossible)"),
        ("goe --size 6 --below 1000", "P = 1.0"),
    ],
)
def test_certain_or_impossible_event(command, line, answer):
    status, out, _ = command(f"probability {line}")
    assert status == 0
    assert out.startswith(answer)


def test_impossible_event_in_python_and_json(command):
    assert rarematrix.probability("uniform", 4, below=-5).ln_p == -math.inf
    row = json.loads(command("probability uniform --size 4 --below -5 --json")[1])
    assert (row["ln_p"], row["ln_p_error"], row["converged"]) == (None, 0, True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        *(
            (f"probability goe --size {n}", "size: ")
            for n in ["0", "-3", "2.5", "nan", "inf", "ten", "501"]
        ),
        *((f"probability goe --size 4 --error {e}", "error: ") for e in ["0", "-1", "nan", "1e-9"]),
        *(
            (f"density goe --size 4 --output d --depth {d}", "depth: ")
            for d in ("0", "1", "1e-400")
        ),
        ("probability goe --size 4 --below -inf", "not finite"),
        ("probability goe --size 4 --below 0 --above 1", "not both"),
        ("probability goe --size 4 --seed -1", "seed: "),
        ("probability goe --size 4 --eror 1", "did you mean '--error'"),
        ("probability goe --size 4 --gamma 3", "does not apply"),
        ("probability goe --size 4 --bins 30", "belong to method paper"),
        ("probability goe --size 4 --save .", "cannot write"),
        ("probability goe --size 10 --below -1000", "rarer than the limit"),
        ("probability goe --size 200", "rarer than the limit"),
        ("density goe --size 4 --output d --method simple", "matrices by simple sampling"),
        ("probability gue --size 101 --kernel entries", "at most 100"),
        ("probability goe", "size: it is missing"),
        ("probability uniform --size 4 --kernel spectrum", "no known joint density"),
        ("probability goe --size 4 --kernel spectrum --statistic ipr", "more than the eigenvalues"),
        ("probability goe --size 4 --kernel spectrum --method paper", "cannot use the spectrum"),
        ("probability goe --size 4 --kernel spectra", "did you mean 'spectrum'"),
        ("probability goe --size 4 --statistic largest:5", "give at least 5"),
        ("probability goe --size 4 --statistic largest:0", "the K of largest:K"),
        ("probability goe --size 4 --statistic gap:2", "only largest and smallest"),
        ("probability goe --size 4 --statistic none.py:f", "there is no file"),
        ("probability goe --size 4 --checkpoint /dev/null", "name a plain file"),
        ("probability unifrom --size 4", "did you mean 'uniform'"),
        ("probability missing.yaml --size 4", "cannot read missing.yaml"),
        ("probability sparse-fixed --size 4", "needs gamma"),
        ("probability sparse-fixed --size 5 --gamma 4", "whole number"),
        ("probability sparse-bernoulli --size 4 --gamma 5", "do not fit"),
    ],
)
def test_bad_input_is_named(command, line, message):
    status, out, err = command(line)
    assert (status, out) == (2, "")
    assert message in err
    assert len(err.splitlines()) == 1


def test_progress_bar_on_a_terminal():
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    line = [sys.executable, "-m", "rarematrix", "probability", "goe", "--size=6"]
    subprocess.run(line, stderr=theirs, stdout=subprocess.DEVNULL, check=True)
    os.close(theirs)
    with open(ours, "rb", buffering=0) as terminal:
        assert b"%|" in terminal.read(10_000)
