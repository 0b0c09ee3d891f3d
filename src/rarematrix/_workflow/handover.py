"""The checked configuration, handed from the process that plans the jobs to those on the nodes.

Each job reads the Snakefile again. By then the files may have been edited, and Snakemake does not
pass on every flag that says how to merge them. So the environment names a copy of what was planned.
``scope`` tells apart several uses of the workflow as a module.
"""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from rarematrix import _files
from rarematrix._inputs import InputError
from rarematrix._workflow.config import Config
from rarematrix._workflow.scan import Point
from rarematrix._workflow.series import Series
from rarematrix._workflow.values import Errors

FOLDER = Path(".snakemake", "rarematrix")

_CLASSES = {each.__name__: each for each in (Config, Series, Point, Errors)}
"""The dataclasses that a configuration is made of. Reading a copy can build no other."""


def _encoded(value: Any) -> Any:
    """Data for JSON. What is no number, text, boolean or None becomes ``[its kind, content]``."""
    if is_dataclass(value):
        content = {field.name: _encoded(getattr(value, field.name)) for field in fields(value)}
        return [type(value).__name__, content]
    if isinstance(value, Mapping):
        return ["mapping", {key: _encoded(item) for key, item in value.items()}]
    if isinstance(value, tuple):
        return ["tuple", [_encoded(item) for item in value]]
    if isinstance(value, Path):
        return ["path", str(value)]
    return value


def _decoded(data: Any) -> Any:
    """The inverse of `_encoded`."""
    if not isinstance(data, list):
        return data
    kind, content = data
    if kind == "path":
        return Path(content)
    if kind == "tuple":
        return tuple(_decoded(item) for item in content)
    items = {key: _decoded(item) for key, item in content.items()}
    return items if kind == "mapping" else _CLASSES[kind](**items)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def variable(scope: str) -> str:
    """The environment variable that names the copy."""
    return f"RAREMATRIX_CONFIG_{_digest(scope.encode())}"


def send(scope: str, config: Config) -> None:
    """Store the configuration for the jobs that this process starts."""
    content = json.dumps(_encoded(config)).encode()
    file = FOLDER / _digest(content)
    if not file.exists():
        with _files.atomic(file) as stream:
            stream.write(content)
    os.environ[variable(scope)] = file.name


def receive(scope: str) -> Config | None:
    """What was sent, or None if the environment has not come along."""
    if variable(scope) not in os.environ:
        return None
    file = FOLDER / os.environ[variable(scope)]
    try:
        config: Config = _decoded(json.loads(file.read_bytes()))
    except OSError as error:
        raise InputError(
            cause=f"cannot read the planned configuration {file}: {error.strerror}",
            remedy="run the workflow in a folder that the nodes share",
        ) from None
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(
            cause=f"the planned configuration {file} is damaged, or is of another release of "
            "rarematrix",
            remedy="delete it, and start the workflow again",
        ) from None
    return config
