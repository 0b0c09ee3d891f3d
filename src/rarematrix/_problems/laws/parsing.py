"""Laws of entries, from the forms in which users give them."""

import math
import numbers
import reprlib
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from rarematrix._inputs import InputError, check_keys, number, positive
from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.law import Law
from rarematrix._problems.laws.basic import diluted, discrete

FORMS = ("constant", "choice", "scipy")

LARGEST_SCALE = 1e30
"""Beyond this scale, or below its inverse, products of entries leave the range of a float."""


def parse(name: str, given: object) -> Law:
    """A law from a number, a collection of values, a SciPy distribution or a mapping."""
    if isinstance(given, Mapping):
        law = _from_mapping(name, given)
    elif isinstance(given, numbers.Real | str):
        law = discrete([number(name, given)])
    elif _is_array(given):
        law = _from_choice(name, {"choice": given})
    else:
        law = _from_scipy(name, {"scipy": given})
    size = abs(law.centre) + law.scale
    if size and not 1 / LARGEST_SCALE < size < LARGEST_SCALE:
        raise InputError(f"{name}: entries of size {size:g} cannot be handled; rescale them")
    return law


def _from_mapping(name: str, block: Mapping[Any, Any]) -> Law:
    """A law from a mapping with one of `FORMS` as a key, diluted if it has a ``density``."""
    forms = [form for form in FORMS if form in block]
    if len(forms) != 1:
        if not forms:  # A misspelt key is the likely cause, and gets its own message.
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
    else:
        law = _from_scipy(name, block)
    return diluted(law, density)


def _is_array(given: object) -> bool:
    """Whether this holds several values, as an array, a list or a set does."""
    return hasattr(given, "__array__") or (
        isinstance(given, Collection) and not isinstance(given, str | bytes | Mapping)
    )


def _numbers(name: str, given: Any) -> Floats:
    """The finite numbers in a list, an array, a pandas Series or a table of one column."""
    if not _is_array(given):
        raise InputError(f"{name}: {given!r} is not a list; write one like [-1, 0, 1]")
    if hasattr(given, "__array__"):
        array = np.ma.asarray(given)
        is_one_column = array.size == max(array.shape, default=1)
        if array.size > 0 and not is_one_column:
            raise InputError(f"{name}: the values have the shape {array.shape}; give one column")
        if array.dtype.kind in "mM":  # NumPy's codes for timedelta and datetime
            raise InputError(f"{name}: the values are dates or times; convert them to numbers")
        given = array.ravel().tolist()
    values = list(given)
    if not values:
        raise InputError(f"{name}: the list is empty; give at least one value")
    if missing := [place for place, value in enumerate(values) if _is_missing(value)]:
        raise InputError(
            f"{name}: {len(missing)} of the {len(values)} values are missing or NaN, and so not "
            f"finite, the first at position {missing[0]}; drop them, as with dropna()"
        )
    return np.array([number(name, value) for value in values])


def _is_missing(value: object) -> bool:
    """Whether a value is NaN, the NA of pandas, or None, which a masked value becomes."""
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    return value is None or type(value).__name__ == "NAType"


def _from_choice(name: str, block: Mapping[Any, Any]) -> Law:
    """The law on the values under ``choice``: equally likely, unless there are ``weights``."""
    values = _numbers(f"{name}.choice", block["choice"])
    if "weights" not in block:
        return discrete(values)
    if any(isinstance(block[key], set | frozenset) for key in ("choice", "weights")):
        raise InputError(f"{name}: a set has no order to pair values with weights; give lists")
    weights = _numbers(f"{name}.weights", block["weights"])
    if len(weights) != len(values) or weights.min() < 0 or weights.max() == 0:
        raise InputError(
            f"{name}.weights: {reprlib.repr(weights.tolist())} do not fit; give one for each of "
            f"the {len(values)} values, none negative and not all zero"
        )
    with np.errstate(divide="ignore"):
        return discrete(values, np.log(weights))


def _from_scipy(name: str, block: Mapping[Any, Any]) -> Law:
    """The law under the key ``scipy``, which holds a distribution or the name of one."""
    # Importing scipy.stats takes most of a second, so only those who need it wait.
    from rarematrix._problems.laws.from_scipy import by_name, from_scipy

    if isinstance(block["scipy"], str):
        return from_scipy(name, by_name(name, block))
    check_keys(name, block, ("scipy", "density"))
    return from_scipy(name, block["scipy"])
