"""Stored files open whole. The samples stand for users' files: never remake or edit them."""

import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from comparisons import assert_agrees

import rarematrix
from rarematrix import InputError, _storage, exact

SAMPLES = Path(__file__).with_name("format-1")


def test_stored_probability():
    result = rarematrix.load(SAMPLES / "probability.npz")
    printed = json.loads((SAMPLES / "probability.json").read_text())
    assert {key: result.to_dict()[key] for key in printed} == pytest.approx(printed)
    assert result.ln_p_below(0) == pytest.approx((printed["ln_p"], printed["ln_p_error"]))
    assert result.matrices.shape == (16, 4, 4)
    assert np.linalg.eigvalsh(result.matrices).max() < 0


def test_stored_probability_merges_with_a_new_run():
    new = rarematrix.probability("sparse-bernoulli", 4, gamma=3, seed=1, error=0.3)
    merged = rarematrix.merge([rarematrix.load(SAMPLES / "probability.npz"), new])
    assert merged.converged
    assert merged.to_dict()["replicas"] == 2


def test_stored_density():
    table = rarematrix.load(SAMPLES / "density.npz").to_pandas()
    written = pd.read_csv(SAMPLES / "density.csv").drop(columns=["converged", "format_version"])
    pd.testing.assert_frame_equal(table[written.columns], written)


@pytest.mark.parametrize("phase", ["pilot", "tuning", "appendix", "production"])
def test_stored_checkpoint_goes_on(tmp_path, phase):
    file = shutil.copy(SAMPLES / f"checkpoint-{phase}.npz", tmp_path)
    [state] = _storage.read(file, "checkpoint")["runs"]
    assert state["phase"] == phase
    options = {"method": "paper", "range": (-2, 5), "bins": 14} if phase == "appendix" else {}
    options |= {"ensemble": "goe", "size": 3, "checkpoint": file}
    assert rarematrix.probability(**options, max_steps=1).steps == state["steps"] > 0
    assert_agrees(rarematrix.probability(**options), exact.goe_ln_p(3, below=0))


@pytest.mark.parametrize(
    "make",
    [
        lambda: rarematrix.probability("gue", 2, replicas=2),
        lambda: rarematrix.probability("uniform", 3, below=-5),
        lambda: rarematrix.probability("goe", 9, max_steps=1),
        lambda: rarematrix.probability("goe", 3, statistic="smallest", above=0, seed=2**64 - 1),
        lambda: rarematrix.density("goe", 3, depth=1e-4),
    ],
)
def test_save_and_load(tmp_path, make):
    result = make()
    result.save(tmp_path / "first.npz")
    loaded = rarematrix.load(tmp_path / "first.npz")
    np.testing.assert_equal(loaded.to_dict(), result.to_dict())
    pd.testing.assert_frame_equal(loaded.to_pandas(), result.to_pandas())
    loaded.save(tmp_path / "second.npz")
    assert (tmp_path / "second.npz").read_bytes() == (tmp_path / "first.npz").read_bytes()
    with np.load(tmp_path / "first.npz", allow_pickle=False) as archive:
        assert json.loads(archive["header.json"])["format_version"] == 1
        assert all(archive[name].dtype != object for name in archive if name != "header.json")


def test_newer_format_and_wrong_kind_are_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "new.npz", "w") as archive:
        archive.writestr("header.json", '{"format": "rarematrix-result", "format_version": 99}')
    with pytest.raises(InputError, match="upgrade rarematrix"):
        rarematrix.load(tmp_path / "new.npz")
    with pytest.raises(InputError, match="is a rarematrix-checkpoint"):
        rarematrix.load(SAMPLES / "checkpoint-pilot.npz")
