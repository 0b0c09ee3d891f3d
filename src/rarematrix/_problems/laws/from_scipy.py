"""Laws from SciPy's two styles of distribution, and from users' subclasses of them."""

import math
import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from rarematrix._inputs import InputError, check_keys, number, suggestion
from rarematrix._kernel.law import Law
from rarematrix._problems.laws import basic, stable
from rarematrix._problems.laws.distributions import Density, Distribution
from rarematrix._problems.laws.enumeration import enumerate_values
from rarematrix._problems.laws.tabulation import tabulate


def by_name(name: str, block: Mapping[Any, Any]) -> object:
    """Look the name up among SciPy's distributions, and give it numbers only."""
    families = {
        key: family
        for key, family in vars(stats).items()
        if isinstance(family, stats.rv_continuous | stats.rv_discrete)
    }
    word = block["scipy"].strip().lower()
    if word not in families:
        raise InputError(f"{name}.scipy: {word!r} is not known; {suggestion(word, families)}")
    family = families[word]
    shapes = _shape_names(family)
    keys = [*shapes, "loc"] + ["scale"] * isinstance(family, stats.rv_continuous)
    check_keys(name, block, ("scipy", "density", *keys))
    if missing := [shape for shape in shapes if shape not in block]:
        raise InputError(f"{name}: {word} needs a value for {', '.join(missing)}")
    return family(**{key: number(f"{name}.{key}", block[key]) for key in keys if key in block})


def from_scipy(name: str, given: Any) -> Law:
    if isinstance(given, stats.rv_continuous | stats.rv_discrete) and given.shapes:
        raise InputError(f"{name}: {given.name} needs a value for {given.shapes}; call it with one")
    if isinstance(given, type) and hasattr(given, "logpdf"):
        raise InputError(f"{name}: {given.__name__} is a class; call it, with its parameters")
    if not (_is_old_style(given) or _is_new_style(given)):
        raise InputError(
            f"{name}: {given!r} is not a law; give a number, a list of values, a scipy.stats "
            "distribution of one variable, or a mapping with constant, choice or scipy"
        )
    # Far in the tails, overflow and inaccurate quadrature are expected, and are dealt with.
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        law = (_from_old_style if _is_old_style(given) else _from_new_style)(name, given)
        return _exact(given, law) or (enumerate_values if law.discrete else tabulate)(law)


def _exact(given: Any, law: Distribution) -> Law | None:
    """The normal, the uniform and listed values need no table."""
    family = getattr(given, "dist", given)
    while _is_affine(family):
        family = getattr(family, "_dist", None)
    kind = type(family)
    new_name = kind.__name__ if kind.__module__.startswith("scipy.") else ""
    if kind is type(stats.norm):
        return basic.normal(float(_parameters(given).get("scale", 1)), law.loc)
    if new_name in ("Normal", "StandardNormal"):
        return basic.normal(abs(float(given.standard_deviation())), float(given.mean()))
    if kind is type(stats.uniform) or new_name == "Uniform":
        return basic.uniform(law.lower, law.upper)
    if law.discrete and hasattr(family, "xk"):
        return basic.discrete(family.xk + law.loc, np.log(family.pk))
    return None


def _is_old_style(given: object) -> bool:
    """Frozen, or else without shape parameters, such as stats.laplace."""
    return isinstance(getattr(given, "dist", given), stats.rv_continuous | stats.rv_discrete)


def _is_new_style(given: object) -> bool:
    """A random variable of SciPy 1.15 or later. Their common class is not public."""
    return all(hasattr(given, method) for method in ("support", "logpdf", "icdf", "ccdf"))


def _from_old_style(name: str, given: Any) -> Distribution:
    """The family is never frozen here: that makes a copy, without what a subclass's own
    constructor was given.
    """
    family, shapes = getattr(given, "dist", given), _parameters(given)
    own = not type(family).__module__.startswith("scipy.")
    histogram = isinstance(family, stats.rv_histogram)
    label = f"{name}: {type(family).__name__ if own or histogram else family.name}"
    if not own and family.name == "vonmises":
        raise InputError(f"{label} is a law on a circle; use vonmises_line")
    support = _checked(label, *given.support())
    loc, scale = float(shapes.pop("loc", 0)), float(shapes.pop("scale", 1))
    discrete = isinstance(family, stats.rv_discrete)
    # SciPy finds no mass at k + loc unless subtracting loc gives k back exactly.
    parameters = shapes if discrete else shapes | {"loc": loc, "scale": scale}
    if discrete:
        support = _checked(label, *family.support(**shapes))
    base = stats.rv_discrete if discrete else stats.rv_continuous
    closed = any(getattr(type(family), m) is not getattr(base, m) for m in ("_cdf", "_ppf"))
    function: Any = partial(family.logpmf if discrete else family.logpdf, **parameters)
    if not own and family.name == "levy_stable":
        function = stable.with_series(label, given, **parameters)

    def pointwise(x: float) -> Any:
        """SciPy passes only arrays to a subclass's formula, which may be written with `math`."""
        values = [shapes[key] for key in _shape_names(family)]
        if discrete:
            return family._logpmf(int(x), *values)
        return family._logpdf((x - loc) / scale, *values) - math.log(scale)

    landmarks = np.empty(0)
    if histogram:
        edges = loc + scale * np.asarray(getattr(family, "_hbins", ()), float)
        step = 2 * np.spacing(np.maximum(abs(edges), abs(loc))) + 1e-60 * np.ptp(edges)
        landmarks = np.concatenate([edges - step, edges + step])
    return Distribution(
        label,
        discrete,
        *support,
        Density(label, function, pointwise if own else None),
        partial(family.ppf, **parameters) if closed or (discrete and not own) else None,
        loc,
        # pearson3 is bounded on one side, and does not say so.
        catalogued=not (own or histogram or family.name == "pearson3"),
        landmarks=landmarks,
    )


def _from_new_style(name: str, variable: Any) -> Distribution:
    label = f"{name}: {' '.join(str(variable).split())}"
    lower, upper = _checked(label, *variable.support())
    discrete = any(kind.__name__ == "DiscreteDistribution" for kind in type(variable).__mro__)
    parts = getattr(variable, "components", ())
    levels = np.linspace(0, 1, 9)
    return Distribution(
        label,
        discrete,
        lower,
        upper,
        Density(label, variable.logpmf if discrete else variable.logpdf),
        variable.icdf,
        0.0 if discrete else max(abs(_shift(part)) for part in (variable, *parts)),
        landmarks=np.concatenate([np.empty(0), *(part.icdf(levels) for part in parts)]),
    )


def _shift(variable: Any) -> float:
    """The b of a X + b."""
    return float(variable.loc) if _is_affine(variable) else 0.0


def _is_affine(variable: object) -> bool:
    return type(variable).__name__ == "ShiftedScaledDistribution"


def _parameters(frozen: Any) -> dict[str, Any]:
    if not hasattr(frozen, "dist"):
        return {}
    names = [*_shape_names(frozen.dist), "loc", "scale"]
    return {**dict(zip(names, frozen.args, strict=False)), **frozen.kwds}


def _shape_names(family: Any) -> list[str]:
    return str(family.shapes or "").replace(",", " ").split()


def _checked(label: str, lower: Any, upper: Any) -> tuple[float, float]:
    """A support, by which SciPy also tells of bad parameters."""
    if np.ndim(lower):
        raise InputError(f"{label} has an array for a parameter, and so is many laws; give one")
    if not lower <= upper or math.inf in (lower, -upper):
        raise InputError(f"{label} has parameters that are not valid; see scipy.stats")
    return float(lower), float(upper)
