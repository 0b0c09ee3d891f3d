"""The ensemble of a series: a built-in name, a function, or laws with perhaps a given matrix."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import rarematrix
from rarematrix import _inputs
from rarematrix._catalog import ENSEMBLES, MATRIX_KEYS, OWN_KEYS
from rarematrix._inputs import InputError
from rarematrix._paper import catalog
from rarematrix._problems.functions import loading
from rarematrix._workflow import own_files

MAX_TEXT = 100_000
"""Characters of a matrix that is written out. Linux limits a job's command to 128 kB."""


@dataclass(frozen=True)
class Subject:
    """``laws`` is an own ensemble's block as JSON. ``size`` is that of a given matrix."""

    name: str
    laws: str = ""
    files: tuple[str, ...] = ()
    size: int | None = None
    built_in: bool = False
    is_function: bool = False


def parse(where: str, name: str, entry: Mapping[str, Any]) -> Subject:
    """Check the keys of the series ``name`` that say which matrices are meant."""
    block = {key: entry[key] for key in OWN_KEYS if key in entry}
    if block and "ensemble" in entry:
        raise InputError(
            f"{where}.ensemble: {entry['ensemble']!r} stands beside {next(iter(block))!r}; "
            "keep either the name or the laws"
        )
    given, folder = str(entry.get("ensemble", name)), Path()
    is_function = "ensemble" in entry and loading.names_a_function(given)
    if own_files.is_ensemble_file(given):
        block, folder = _inputs.read_yaml(given), Path(given).parent
    elif not (block or is_function):
        return Subject(_inputs.choice(f"{where}.ensemble", given, ENSEMBLES), built_in=True)

    if name in catalog.ENSEMBLES:
        raise InputError(f"{where}: {name!r} is a built-in ensemble; give yours another name")
    if is_function:
        function = own_files.portable_function(given, f"{where}.ensemble")
        return Subject(function, files=(function,), is_function=True)
    try:
        return _of_laws(name, block, folder)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _of_laws(name: str, block: Mapping[str, Any], folder: Path) -> Subject:
    named = own_files.matrix_files(block)
    files = {key: own_files.portable(file, folder) for key, file in named.items()}
    block = {**block, **files, "name": name}
    size = rarematrix.Ensemble.from_mapping(block, name)._definition().own_size()
    if len(json.dumps([block.get(key) for key in MATRIX_KEYS])) > MAX_TEXT:
        raise InputError("mean and scale are too long to write out; name a file, as mean: web.csv")
    return Subject(name, json.dumps(block, sort_keys=True), tuple(files.values()), size)
