"""The user's files that a series reads, models and matrices: where they are, and what they hold.

A job's arguments carry a digest of each, so that an edit makes its runs stale. A file inside the
project is named relative to it, so that moving the project does not.
"""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rarematrix import _inputs
from rarematrix._inputs import InputError
from rarematrix._problems.ensembles.built_in import MATRICES
from rarematrix._problems.ensembles.own import MATRIX_KEYS
from rarematrix._problems.functions import loading
from rarematrix._problems.matrix_names import file_and_name
from rarematrix._workflow.values import is_null

FLAG = "--reads="
"""Stands before DIGEST:FILE among a job's arguments. The job checks it, and does not pass it on."""


def is_ensemble_file(value: object) -> bool:
    """Whether this value of ``ensemble`` is a file of laws."""
    return Path(str(value)).suffix.lower() in (".yaml", ".yml", ".json")


def matrix_files(block: Mapping[str, Any]) -> dict[str, str]:
    """The keys of a series that name a file, and not a number or a list."""
    files = {}
    for key in (*MATRIX_KEYS, *MATRICES):
        if isinstance(block.get(key), str | os.PathLike):
            try:
                _inputs.number(key, block[key])
            except InputError:
                files[key] = os.fspath(block[key])
    return files


def portable(name: str | os.PathLike[str], folder: Path = Path()) -> str:
    """The path from the working folder if it lies below that, and else from the root."""
    path = Path(os.path.abspath(folder / os.path.expanduser(name)))
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def portable_function(text: str, key: str) -> str:
    """The same for ``model.py:name``, whose file must exist."""
    file, name = _split(text)
    loading.locate(text, key)
    return f"{portable(file)}:{name}"


def _split(text: str) -> tuple[str, str]:
    end = text.lower().rindex(".py") + len(".py")
    return text[:end].strip(), text[end:].strip(": ")


def beside(entry: Mapping[Any, Any], folder: Path) -> dict[Any, Any]:
    """A series of a configuration file in this folder, with its files named from the working one.

    A file is looked for in both. For an ensemble file the working folder comes first, as in 0.1.0.
    """

    def found(name: str, folder_first: bool = True) -> str:
        there, here = portable(name, folder), portable(name)
        is_there, is_here = (os.path.exists(file_and_name(each)[0]) for each in (there, here))
        return here if is_here and not (folder_first and is_there) else there

    moved = {key: found(name) for key, name in matrix_files(entry).items() if not is_null(name)}
    for key in ("ensemble", "statistic"):
        if loading.names_a_function(entry.get(key)):
            file, name = _split(entry[key])
            moved[key] = f"{found(file)}:{name}"
    if is_ensemble_file(entry.get("ensemble")):
        moved["ensemble"] = found(str(entry["ensemble"]), folder_first=False)
    return {**entry, **moved}


def stamp(name: str) -> str:
    """The argument that stands for the content of a matrix's file, or of a function's."""
    if loading.names_a_function(name):
        digest = loading.digest(name)
    else:
        try:
            digest = hashlib.sha256(file_and_name(name)[0].read_bytes()).hexdigest()
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror}") from None
    return f"{FLAG}{digest[:16]}:{name}"


def check_unchanged(stamps: list[str]) -> None:
    """Refuse to sample from a file that was edited after the job was planned."""
    for planned in stamps:
        name = planned.partition(":")[2]
        if stamp(name) != planned:
            raise InputError(
                cause=f"{name} has changed since the workflow started", remedy="start it again"
            )
