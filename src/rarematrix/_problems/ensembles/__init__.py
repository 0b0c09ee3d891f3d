"""The way from any form of an ensemble to its definition."""

import os
from collections.abc import Mapping
from pathlib import Path

from rarematrix._inputs import choice, read_yaml
from rarematrix._problems.ensembles.base import Definition
from rarematrix._problems.ensembles.built_in import BUILT_IN
from rarematrix._problems.ensembles.own import Ensemble
from rarematrix._problems.functions import loading


def resolve(ensemble: object) -> Definition:
    """Look up a name, read a file, load ``model.py:name``, or take an `Ensemble` or a function."""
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
