"""The ensemble of a series: a built-in name, a function, or laws with perhaps a given matrix."""

import hashlib
import io
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import Any

import numpy as np

from rarematrix import _files, _inputs
from rarematrix._inputs import InputError, errors_within
from rarematrix._kernel.arrays import Matrix
from rarematrix._paper import catalog
from rarematrix._problems.ensembles.built_in import BUILT_IN, MATRICES
from rarematrix._problems.ensembles.own import MATRIX_KEYS, OWN_KEYS, Ensemble
from rarematrix._problems.ensembles.wishart import Wishart
from rarematrix._problems.functions import loading
from rarematrix._workflow import own_files

MAX_TEXT = 100_000
"""Characters of a matrix that is written out. Linux limits a job's command to 128 kB."""

WRITTEN_OUT = Path(".snakemake", "rarematrix")
"""Where a list of rows becomes a file, named by its content."""


class Form(Enum):
    """The way in which an ensemble is given."""

    BUILT_IN = auto()
    LAWS = auto()
    FUNCTION = auto()


@dataclass(frozen=True)
class SeriesEnsemble:
    """The checked ensemble of a series."""

    form: Form
    name: str
    """A built-in name, ``model.py:function``, or for laws the name of the series."""
    laws: str = ""
    """An own ensemble's block as JSON."""
    files: tuple[str, ...] = ()
    """All of the user's files that it reads."""
    size: int | None = None
    """That of a given matrix."""
    matrix_files: Mapping[str, str] = field(default_factory=dict)
    """The covariance and the mean of a built-in ensemble, by their keys."""


def parse(where: str, name: str, entry: Mapping[str, Any]) -> SeriesEnsemble:
    """Check the keys of the series ``name`` that say which matrices are meant."""
    block = {key: entry[key] for key in (*OWN_KEYS, *MATRICES) if key in entry}
    if block and block.keys() <= MATRICES.keys():
        return _with_matrices(where, entry.get("ensemble", name), block)
    if block and "ensemble" in entry:
        raise InputError(
            key=f"{where}.ensemble",
            cause=f"{entry['ensemble']!r} stands beside {next(iter(block))!r}",
            remedy="keep either the name or the laws",
        )
    given, folder = str(entry.get("ensemble", name)), Path()
    is_function = "ensemble" in entry and loading.names_a_function(given)
    if own_files.is_ensemble_file(given):
        block, folder = _inputs.read_yaml(given), Path(given).parent
    elif not (block or is_function):
        return SeriesEnsemble(Form.BUILT_IN, _inputs.choice(f"{where}.ensemble", given, BUILT_IN))

    if name in catalog.ENSEMBLES:  # The paper's figures would take the series for theirs.
        raise InputError(
            key=where, cause=f"{name!r} is a built-in ensemble", remedy="give yours another name"
        )
    if is_function:
        function = own_files.portable_function(given, f"{where}.ensemble")
        return SeriesEnsemble(Form.FUNCTION, function, files=(function,))
    with errors_within(where):
        return _of_laws(name, block, folder)


def _of_laws(name: str, block: Mapping[str, Any], folder: Path) -> SeriesEnsemble:
    """An own ensemble, whose files lie in ``folder``. It is built once here, to check it."""
    named = own_files.matrix_files(block)
    files = {key: own_files.portable(file, folder) for key, file in named.items()}
    block = {**block, **files, "name": name}
    size = Ensemble.from_mapping(block, name)._definition().own_size()
    if len(json.dumps([block.get(key) for key in MATRIX_KEYS])) > MAX_TEXT:
        raise InputError(
            cause="mean and scale are too long to write out", remedy="name a file, as mean: web.csv"
        )
    laws = json.dumps(block, sort_keys=True)
    return SeriesEnsemble(Form.LAWS, name, laws=laws, files=tuple(files.values()), size=size)


def _with_matrices(where: str, ensemble: object, block: Mapping[str, Any]) -> SeriesEnsemble:
    """A built-in ensemble with a covariance or a mean. A job takes each as a file."""
    takers = [name for name, each in BUILT_IN.items() if each.matrix_parameters]
    try:
        name = _inputs.choice("ensemble", ensemble, takers)
    except InputError:
        raise InputError(
            key=f"{where}.{next(iter(block))}",
            cause=f"it does not apply to {ensemble}",
            remedy=f"choose the ensemble {' or '.join(takers)}, or give a mean beside the laws "
            "diagonal and off_diagonal",
        ) from None
    files = {key: own_files.portable(file) for key, file in own_files.matrix_files(block).items()}
    with errors_within(where):
        given = BUILT_IN[name].given({**block, **files})
    assert isinstance(given, Wishart)
    for key in block.keys() - files.keys():
        files[key] = _write_out(given.matrices[key])
    files = dict(sorted(files.items()))
    return SeriesEnsemble(
        Form.BUILT_IN, name, files=tuple(files.values()), size=given.own_size(), matrix_files=files
    )


def _write_out(matrix: Matrix) -> str:
    """Save a matrix that the configuration gives as a list of rows, and return the file's name."""
    content = io.BytesIO()
    np.save(content, matrix)
    file = WRITTEN_OUT / f"{hashlib.sha256(content.getvalue()).hexdigest()[:16]}.npy"
    with _files.atomic(file) as stream:
        stream.write(content.getvalue())
    return str(file)
