"""An InputError is a key, a cause and a remedy, and still an ordinary ValueError."""

import copy
import pickle

import pytest

from rarematrix import Ensemble, InputError, probability
from rarematrix._workflow import config


def parts(error):
    return error.key, error.cause, error.remedy


def raised(function, *arguments, **keywords):
    with pytest.raises(InputError) as caught:
        function(*arguments, **keywords)
    return caught.value


@pytest.mark.parametrize("args", [(), ("",), ("size: too large; lower it",), (3,), ("a", 2)])
def test_whole_message_is_that_of_a_value_error(args):
    for error in (InputError(*args), pickle.loads(pickle.dumps(InputError(*args)))):
        assert (error.args, str(error)) == (args, str(ValueError(*args)))
        assert parts(error) == ("", str(error), "")


@pytest.mark.parametrize(
    ("key", "remedy", "message"),
    [("k", "r", "k: c; r"), ("", "r", "c; r"), ("k", "", "k: c"), ("", "", "c")],
)
def test_parts_make_the_message_and_survive_copies(key, remedy, message):
    made = InputError(key=key, cause="c", remedy=remedy)
    for error in (made, copy.copy(made), pickle.loads(pickle.dumps(made))):
        assert (error.args, str(error), parts(error)) == ((message,), message, (key, "c", remedy))


def test_changing_one_part_leaves_punctuation_in_the_others():
    error = InputError(key="k", cause="'a: b; c' is odd", remedy="do x; or y")
    assert str(error.with_key("j")) == "j: 'a: b; c' is odd; do x; or y"
    assert str(error.with_remedy("do z")) == "k: 'a: b; c' is odd; do z"
    assert parts(error.within("goe")) == ("goe", "k: 'a: b; c' is odd", "do x; or y")


def test_library_gives_the_parts():
    error = raised(probability, "goe", 3, method="fst")
    assert parts(error) == ("method", "'fst' is not known", "did you mean 'fast'?")


def test_only_an_own_ensemble_is_told_to_give_up_symmetry():
    matrix = [[1, 2], [3, 4]]
    own, covariance = (
        raised(Ensemble, 1, 1, mean=matrix),
        raised(probability, "wishart", covariance=matrix),
    )
    assert (own.key, own.remedy) == ("mean", "make them equal, or set symmetric to false")
    assert parts(covariance) == ("covariance", own.cause, "make them equal")


def test_workflow_renames_the_key_and_changes_the_remedy():
    direct = raised(probability, "gue", 4, method="growth")
    error = raised(config.parse, {"probabilities": {"gue": {"sizes": 4, "growth_check": True}}})
    assert (direct.key, direct.remedy) == ("method", "use method fast")
    assert parts(error) == ("probabilities.gue", f"growth_check: {direct.cause}", "remove this key")
