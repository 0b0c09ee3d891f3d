"""The built-in ensembles, and the way from any form of an ensemble to its definition."""

import os
from collections.abc import Mapping
from pathlib import Path

from rarematrix._inputs import choice, read_yaml
from rarematrix._problems.ensembles.base import Definition
from rarematrix._problems.ensembles.nonsymmetric import Ginibre, May
from rarematrix._problems.ensembles.sparse import SparseBernoulli, SparseFixed
from rarematrix._problems.ensembles.wigner import Goe, Gue, Uniform
from rarematrix._problems.ensembles.wishart import Wishart, WishartComplex
from rarematrix._problems.functions import loading

BUILT_IN: dict[str, Definition] = {
    each.name: each
    for each in (
        Goe(), Uniform(), SparseFixed(), SparseBernoulli(), Gue(), Wishart(), WishartComplex(),
        Ginibre(), May(),
    )
}  # fmt: skip

PARAMETERS = {each.name: each for ensemble in BUILT_IN.values() for each in ensemble.parameters}
"""Every parameter that some ensemble takes."""


def resolve(ensemble: object) -> Definition:
    """Look up a name, read a file, load ``model.py:name``, or take an `Ensemble` or a function."""
    from rarematrix._problems.ensembles.own import Ensemble

    if isinstance(ensemble, str | os.PathLike) and loading.names_a_function(str(ensemble)):
        ensemble = loading.load(str(ensemble), "ensemble")
    if callable(ensemble):
        from rarematrix._problems.ensembles.function import OwnFunction

        return OwnFunction(ensemble)
    if isinstance(ensemble, Mapping):
        ensemble = Ensemble.from_mapping(ensemble)
    elif isinstance(ensemble, str | os.PathLike) and _names_a_file(str(ensemble)):
        file = Path(ensemble)
        ensemble = Ensemble.from_mapping(read_yaml(ensemble), file.stem, file.parent)
    if isinstance(ensemble, Ensemble):
        return ensemble._definition()
    return BUILT_IN[choice("ensemble", ensemble, BUILT_IN)]


def _names_a_file(text: str) -> bool:
    """A built-in name wins over a file of that name."""
    return text.lower() not in BUILT_IN and bool(Path(text).suffix or os.path.isfile(text))
