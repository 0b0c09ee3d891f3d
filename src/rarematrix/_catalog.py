"""The names of the built-in ensembles and statistics, and their parameters. Imports no NumPy."""

from collections.abc import Mapping

from rarematrix._inputs import MAX_SIZE, InputError, positive

_DEFAULTS: dict[str, dict[str, float | None]] = {
    "goe": {},
    "uniform": {},
    "sparse-fixed": {"gamma": None},
    "sparse-bernoulli": {"gamma": None},
    "gue": {},
    "wishart": {"aspect": 1.0},
    "wishart-complex": {"aspect": 1.0},
    "ginibre": {},
    "may": {"sigma": 1.0, "connectance": 1.0},
}

NAMES = tuple(_DEFAULTS)
PARAMETERS = ("gamma", "aspect", "sigma", "connectance")
STATISTICS = ("largest", "smallest", "spacing", "ipr", "condition")
METHODS = ("fast", "paper", "simple")
TAILS = ("both", "lower", "upper")
PROPOSALS = ("independent", "random-walk")


def parameters(name: str, size: int, given: Mapping[str, object]) -> dict[str, float]:
    """The checked parameters of an ensemble at one size. An own ensemble takes none."""
    defaults = _DEFAULTS.get(name, {})
    for key, value in given.items():
        if value is not None and key not in defaults:
            raise InputError(f"{key}: {value!r} does not apply to {name}; leave it out")
    found = {}
    for key, default in defaults.items():
        value = default if given.get(key) is None else given[key]
        if value is None:
            raise InputError(f"{name} needs {key}, the mean number of nonzero entries in a row")
        found[key] = positive(key, value)
    if found.get("gamma", 0) > size:
        raise InputError(
            f"gamma: {found['gamma']:g} nonzero entries do not fit in a row of {size}; "
            "lower gamma or raise the size"
        )
    if found.get("connectance", 0) > 1:
        raise InputError(f"connectance: {found['connectance']:g} is a share; give at most 1")
    if name == "sparse-fixed":
        pairs(size, found["gamma"])
    if "aspect" in found:
        samples(size, found["aspect"])
    return found


def _is_whole(count: float) -> bool:
    return abs(count - round(count)) < 1e-9


def pairs(size: int, gamma: float) -> int:
    """Nonzero pairs of sparse-fixed: gamma N entries, less the diagonal, in two triangles."""
    count = (gamma - 1) * size / 2
    if count < 0 or not _is_whole(count):
        raise InputError(
            f"gamma: {gamma:g} at size {size} gives (gamma - 1) N / 2 = {count:g} pairs; "
            "choose a gamma of at least 1 and a size that make this a whole number"
        )
    return round(count)


def samples(size: int, aspect: float) -> int:
    """M, where a Wishart matrix is G G* and G is N x M."""
    count = aspect * size
    if not size <= count <= 4 * MAX_SIZE or not _is_whole(count):
        raise InputError(
            f"aspect: {aspect:g} at size {size} gives M = {count:g} columns; "
            f"choose it so that M is a whole number from N to {4 * MAX_SIZE}"
        )
    return round(count)
