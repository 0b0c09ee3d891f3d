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
    keys = (*MATRIX_KEYS, *MATRICES)
    return {key: os.fspath(block[key]) for key in keys if _inputs.is_path(block.get(key))}


def portable(name: str | os.PathLike[str], folder: Path = Path()) -> str:
    """The path from the working folder if it lies below that, and else from the root."""
    path = Path(os.path.abspath(folder / os.path.expanduser(name)))
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def portable_function(text: str, key: str) -> str:
    """``model.py:name`` with a `portable` path. The file must exist."""
    file, name = _split(text)
    loading.locate(text, key)
    return f"{portable(file)}:{name}"


def _split(text: str) -> tuple[str, str]:
    """The file and the name in ``model.py:name``."""
    end = text.lower().rindex(".py") + len(".py")
    return text[:end].strip(), text[end:].strip(": ")


def beside(entry: Mapping[Any, Any], folder: Path) -> dict[Any, Any]:
    """A series of a configuration file in this folder, with its files named from the working one.

    A file is looked for in both folders. If both have it, that beside the configuration is taken,
    except for an ensemble file, which projects have always taken from the working folder.
    """

    def found(name: str, folder_first: bool = True) -> str:
        in_folder, in_working = portable(name, folder), portable(name)
        for path in (in_folder, in_working) if folder_first else (in_working, in_folder):
            if os.path.exists(file_and_name(path)[0]):
                return path
        return in_folder

    moved = {key: found(name) for key, name in matrix_files(entry).items() if not is_null(name)}
    for key in ("ensemble", "statistic"):
        if loading.names_a_function(entry.get(key)):
            file, name = _split(entry[key])
            moved[key] = f"{found(file)}:{name}"
    if is_ensemble_file(entry.get("ensemble")):
        moved["ensemble"] = found(str(entry["ensemble"]), folder_first=False)
    return {**entry, **moved}


def digest_argument(name: str) -> str:
    """The argument that stands for the content of a matrix's file, or of a function's."""
    if loading.names_a_function(name):
        digest = loading.digest(name)
    else:
        try:
            digest = hashlib.sha256(file_and_name(name)[0].read_bytes()).hexdigest()
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror}") from None
    return f"{FLAG}{digest[:16]}:{name}"


def check_unchanged(digest_arguments: list[str]) -> None:
    """Refuse to sample from a file that was edited after the job was planned."""
    for planned in digest_arguments:
        name = planned.partition(":")[2]
        if digest_argument(name) != planned:
            raise InputError(
                cause=f"{name} has changed since the workflow started", remedy="start it again"
            )
