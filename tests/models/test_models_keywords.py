"""A function's own keywords reach it, and belong to the result."""

import functools
import inspect
import json

import numpy as np
import pytest
from comparisons import LIMIT
from scipy import stats

import rarematrix
from rarematrix import InputError, density, merge, probability
from rarematrix._cli import main
from rarematrix._problems.ensembles.built_in import MATRICES, PARAMETERS
from rarematrix._problems.keywords import RESERVED, from_text


def web(size, rng, sigma=1.0, terms=1, law="normal", flip=False):
    total = sum(getattr(rng, law)(0, sigma, (size, size)) for _ in range(terms))
    return -total if flip else total


GIVEN = {"sigma": 0.3, "terms": 4, "law": "normal", "flip": True}
BRIEF = {"above": 1.5, "max_steps": 1}


def test_keywords_reach_the_function_and_are_recorded(tmp_path):
    result = probability(web, 1, above=1.5, error=0.2, **GIVEN | {"terms": np.int64(4)})
    assert abs(result.ln_p - stats.norm.logsf(1.5, 0, 0.6)) < LIMIT * result.ln_p_error
    result.save(tmp_path / "run.npz")
    for each in (
        result,
        rarematrix.load(tmp_path / "run.npz"),
        density(web, 1, max_steps=1, **GIVEN),
    ):
        assert repr(each.parameters) == repr(GIVEN)
        assert each.to_dict().items() >= GIVEN.items()
        assert "sigma = 0.3, terms = 4, law = 'normal', flip = True" in repr(each)
        # A function may have a keyword "confirmation", which then takes that key of the result.
        others = each.to_dict().keys() - GIVEN.keys() - {"confirmation"}
        assert others <= {*RESERVED, *PARAMETERS, *MATRICES}


def test_every_setting_is_reserved():
    for door in (probability, density):
        named = inspect.signature(door).parameters.keys() - {"parameters"}
        assert named <= {*RESERVED, *PARAMETERS, *MATRICES}


def test_keywords_belong_to_the_identity(tmp_path):
    def idle(size, rng, label):
        return rng.normal(size=(size, size))

    options = BRIEF | {"checkpoint": tmp_path / "state.npz"}
    first = probability(idle, 1, label="a", **options)
    assert merge([first, probability(idle, 1, label="a", seed=1, **BRIEF)]).parameters == {
        "label": "a"
    }
    with pytest.raises(InputError, match="label"):
        probability(idle, 1, label="b", **options)
    with pytest.raises(InputError, match="parameters"):
        merge([first, probability(idle, 1, label="b", seed=1, **BRIEF)])


def measured(size, rng, error=0.5):
    return rng.normal(0, error, (size, size))


@pytest.mark.parametrize(
    ("function", "given", "message"),
    [
        (web, {"sigm": 1}, "no such keyword; did you mean 'sigma'"),
        (web, {"eror": 1}, "did you mean 'error'"),
        (web, {"aspect": 1}, "its keywords are sigma, terms, law, flip"),
        (web, {"rng": 1}, "no such keyword"),
        (web, {"sigma": [1, 2]}, "cannot be recorded.*partial"),
        (web, {"sigma": np.nan}, "not finite"),
        (lambda n, rng, c: 0, {}, "needs a value for c"),
        (lambda n, rng, bins: 0, {}, "bins: .* clashes"),
        (lambda n, rng, steps=1: 0, {"steps": 2}, "steps: .* clashes"),
    ],
)
def test_faults_are_named(function, given, message):
    with pytest.raises(InputError, match=message):
        probability(function, 1, **given)


@pytest.mark.filterwarnings("error")
def test_setting_that_the_function_has_too_is_ours_with_a_warning():
    with pytest.warns(UserWarning, match="error: .* clashes.*partial") as caught:
        assert probability(measured, 1, error=0.3, **BRIEF).error == 0.3
    assert caught[0].filename == __file__
    assert probability(measured, 1, seed=3, **BRIEF).seed == 3
    assert probability(functools.partial(measured, error=2), 1, error=0.3, **BRIEF).error == 0.3


@pytest.mark.parametrize("ensemble", ["goe", web])
def test_unknown_keyword_is_a_type_error(ensemble):
    with pytest.raises(TypeError, match="colour"):
        probability(ensemble, 2, colour=1)


@pytest.mark.parametrize("value", [3, -3, 10**30, 3.0, 1e-7, True, None, "3", "a b", "true", ""])
def test_text_of_a_value_gives_it_back(value):
    assert repr(from_text(json.dumps(value))) == repr(value)


def test_command_line(tmp_path, capsys):
    (tmp_path / "model.py").write_text(inspect.getsource(web))
    command = ["probability", f"{tmp_path}/model.py:web", "--size=1", "--max-steps=1", "--json"]
    main([*command, "--sigma=.3", "--set", "terms=4", "--set=law=normal", "--set", "flip = True"])
    row = json.loads(capsys.readouterr().out)
    assert repr({key: row[key] for key in GIVEN}) == repr(GIVEN)
    for words, message in [
        (["--set=term=4"], "did you mean 'terms'"),
        (["--set=seed=4"], "clashes"),
        (["--set=terms"], "KEY=VALUE"),
        (["--set=sigma=1", "--sigma=2"], "twice"),
    ]:
        assert main([*command, *words]) == 2
        assert message in capsys.readouterr().err
    assert main(["probability", "goe", "--size=2", "--set=colour=1"]) == 2
