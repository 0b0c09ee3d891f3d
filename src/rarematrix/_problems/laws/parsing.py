"""Laws of entries, from the forms in which users give them."""

import numbers
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

import numpy as np

from rarematrix._inputs import InputError, check_keys, number, positive, suggestion
from rarematrix._kernel.model import Law
from rarematrix._problems.laws.basic import diluted, discrete, normal, uniform

FORMS = ("constant", "choice", "scipy")

LARGEST_SCALE = 1e30
"""Beyond this scale, or below its inverse, products of entries leave the range of a float."""


def parse(name: str, given: object) -> Law:
    """A law from a number, a collection of values, a SciPy distribution or a mapping."""
    if isinstance(given, Mapping):
        law = _from_mapping(name, given)
    elif isinstance(given, numbers.Real | str):
        law = discrete([number(name, given)])
    elif isinstance(given, Sequence | Set | np.ndarray):
        law = _from_choice(name, {"choice": given})
    else:
        law = _from_scipy(name, given)
    size = abs(law.centre) + law.scale
    if size and not 1 / LARGEST_SCALE < size < LARGEST_SCALE:
        raise InputError(f"{name}: entries of size {size:g} cannot be handled; rescale them")
    return law


def _from_mapping(name: str, block: Mapping[Any, Any]) -> Law:
    forms = [form for form in FORMS if form in block]
    if len(forms) != 1:
        if not forms:
            check_keys(name, block, (*FORMS, "density", "weights", "loc", "scale"))
        raise InputError(f"{name}: give exactly one of {', '.join(FORMS)}")
    density = positive(f"{name}.density", block.get("density", 1))
    if density > 1:
        raise InputError(f"{name}.density: {density:g} is a share of entries; give at most 1")
    if "constant" in block:
        check_keys(name, block, ("constant", "density"))
        law = discrete([number(f"{name}.constant", block["constant"])])
    elif "choice" in block:
        check_keys(name, block, ("choice", "weights", "density"))
        law = _from_choice(name, block)
    elif isinstance(block["scipy"], str):
        law = _from_scipy(name, _freeze(name, block))
    else:
        check_keys(name, block, ("scipy", "density"))
        law = _from_scipy(name, block["scipy"])
    return diluted(law, density)


def _numbers(name: str, given: Any) -> list[float]:
    if isinstance(given, str) or not isinstance(given, Sequence | Set | np.ndarray):
        raise InputError(f"{name}: {given!r} is not a list; write one like [-1, 0, 1]")
    if not len(given):
        raise InputError(f"{name}: the list is empty; give at least one value")
    return [number(name, value) for value in given]


def _from_choice(name: str, block: Mapping[Any, Any]) -> Law:
    values = _numbers(f"{name}.choice", block["choice"])
    weights = _numbers(f"{name}.weights", block.get("weights", [1] * len(values)))
    if len(weights) != len(values) or min(weights) < 0 or max(weights) == 0:
        raise InputError(
            f"{name}.weights: {weights} do not fit; give one for each of the {len(values)} "
            "values, none negative and not all zero"
        )
    with np.errstate(divide="ignore"):
        return discrete(values, np.log(weights))


def _freeze(name: str, block: Mapping[Any, Any]) -> object:
    """Look the name up among SciPy's distributions, and give it numbers only."""
    from scipy import stats

    families = {
        key: family
        for key, family in vars(stats).items()
        if isinstance(family, stats.rv_continuous | stats.rv_discrete)
    }
    word = block["scipy"].strip().lower()
    if word not in families:
        raise InputError(f"{name}.scipy: {word!r} is not known; {suggestion(word, families)}")
    family = families[word]
    shapes = (family.shapes or "").replace(",", " ").split()
    keys = [*shapes, "loc"] + ["scale"] * isinstance(family, stats.rv_continuous)
    check_keys(name, block, ("scipy", "density", *keys))
    if missing := [shape for shape in shapes if shape not in block]:
        raise InputError(f"{name}: {word} needs a value for {', '.join(missing)}")
    return family(**{key: number(f"{name}.{key}", block[key]) for key in keys if key in block})


def _from_scipy(name: str, frozen: Any) -> Law:
    from scipy import stats

    from rarematrix._problems.laws.tabulation import enumerate_values, tabulate

    # A distribution without shape parameters, such as stats.laplace, needs no freezing.
    if isinstance(frozen, stats.rv_continuous | stats.rv_discrete) and not frozen.shapes:
        frozen = frozen()
    family = getattr(frozen, "dist", None)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        raise InputError(
            f"{name}: {frozen!r} is not a law; give a number, a list of values, a frozen "
            "scipy.stats distribution, or a mapping with constant, choice or scipy"
        )
    with np.errstate(all="ignore"):
        lower, upper = frozen.support()
    if np.ndim(lower) or not lower <= upper:
        raise InputError(f"{name}: the parameters of {family.name} are not valid; see scipy.stats")
    if isinstance(family, stats.rv_discrete):
        values, log_masses, ln_omitted = enumerate_values(name, frozen)
        return replace(discrete(values, log_masses), ln_omitted=ln_omitted)
    if type(family) is type(stats.norm):
        return normal(float(frozen.std()), float(frozen.mean()))
    if type(family) is type(stats.uniform):
        return uniform(float(lower), float(upper))
    return tabulate(name, frozen)
