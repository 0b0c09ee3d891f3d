"""What users stored with release 0.1.0 loads, resumes and merges. Only public names are used.

The last bits of a run depend on the processor, so a resumed run is compared statistically.
"""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from comparisons import LIMIT, assert_agrees
from release_cases import CASES, FINISHED, run

import rarematrix

SAMPLES = Path(__file__).with_name("0.1.0")
ANSWERS = json.loads((SAMPLES / "answers.json").read_text())


def stored(name):
    return rarematrix.load(SAMPLES / f"{name}.npz")


@pytest.mark.parametrize("name", CASES)
def test_result_opens_whole(tmp_path, name):
    answer = ANSWERS[name]
    stored(name).save(tmp_path / "again.npz")
    for result in (stored(name), rarematrix.load(tmp_path / "again.npz")):
        row = result.to_dict() | {"format_version": 1}
        assert {key: row[key] for key in answer["result"]} == pytest.approx(answer["result"])
        assert len(result.to_pandas()) == answer["rows"]
        assert result.diagnostics()["visits"].sum() == answer["visits"]
        assert result.trace.sum() == pytest.approx(answer["trace_sum"])
        if name != "density":
            assert abs(result.matrices).sum() == pytest.approx(answer["matrices_sum"])
            beyond = result.ln_p_below if result.above is None else result.ln_p_above
            threshold = result.below if result.above is None else result.above
            assert beyond(threshold) == pytest.approx((result.ln_p, result.ln_p_error))


@pytest.mark.parametrize("name", CASES)
def test_checkpoint_keeps_its_work_and_goes_on(tmp_path, name):
    file = shutil.copy(SAMPLES / f"{name}.checkpoint.npz", tmp_path)
    kept = run(name, checkpoint=file, max_steps=1).steps
    assert kept >= ANSWERS[name]["checkpoint_steps"] > run(name, max_steps=1).steps
    resumed, released = run(name, checkpoint=file), stored(name)
    assert resumed.steps >= kept
    if name == "density":
        assert resumed.converged
        (new, error), (old, other) = resumed.ln_p_below(0), released.ln_p_below(0)
        assert abs(new - old) <= LIMIT * math.hypot(error, other)
    else:
        assert_agrees(resumed, released.ln_p, released.ln_p_error)
        assert resumed.matrices.shape == released.matrices.shape


@pytest.mark.parametrize("name", FINISHED)
def test_finished_checkpoint_gives_its_answer_without_sampling(tmp_path, name):
    file = shutil.copy(SAMPLES / f"{name}.finished.npz", tmp_path)
    again, released = run(name, checkpoint=file), stored(name)
    assert again.converged
    assert again.steps == released.steps
    assert (again.ln_p, again.ln_p_error) == pytest.approx((released.ln_p, released.ln_p_error))
    assert np.array_equal(again.matrices, released.matrices)


@pytest.mark.parametrize("name", [name for name in CASES if name != "density"])
def test_result_merges_with_a_new_run(name):
    old, new = stored(name), run(name, seed=1)
    assert_agrees(new, old.ln_p, old.ln_p_error)
    merged = rarematrix.merge([old, new])
    assert merged.converged
    assert merged.ln_p == pytest.approx((old.ln_p + new.ln_p) / 2)
    assert merged.steps == old.steps + new.steps
    assert merged.to_dict()["replicas"] == 2 * old.to_dict()["replicas"]


def test_stored_run_of_another_law_is_refused(tmp_path):
    file = shutil.copy(SAMPLES / "own-t-scipy-1.13.checkpoint.npz", tmp_path)
    other = {"diagonal": {"scipy": "t", "df": 5}, "off_diagonal": {"scipy": "t", "df": 5.1}}
    with pytest.raises(rarematrix.InputError, match="law"):
        rarematrix.probability(other, 4, matrices=4, checkpoint=file)
    new = rarematrix.probability(other, 4, seed=1, max_steps=1)
    with pytest.raises(rarematrix.InputError, match="law"):
        rarematrix.merge([stored("own-t-scipy-1.13"), new])
