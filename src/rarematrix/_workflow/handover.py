"""The checked configuration, handed from the process that plans the jobs to those on the nodes.

Each job reads the Snakefile again. By then the files may have been edited, and Snakemake does not
pass on every flag that says how to merge them. So the environment names a copy of what was planned.
``scope`` tells apart several uses of the workflow as a module.
"""

import hashlib
import os
import pickle
from pathlib import Path

from rarematrix import _files
from rarematrix._inputs import InputError
from rarematrix._workflow.config import Config

FOLDER = Path(".snakemake", "rarematrix")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def variable(scope: str) -> str:
    """The environment variable that names the copy."""
    return f"RAREMATRIX_CONFIG_{_digest(scope.encode())}"


def send(scope: str, config: Config) -> None:
    """Store the configuration for the jobs that this process starts."""
    content = pickle.dumps(config)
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
        config: Config = pickle.loads(file.read_bytes())
    except OSError as error:
        raise InputError(
            f"cannot read the planned configuration {file}: {error.strerror}; "
            "run the workflow in a folder that the nodes share"
        ) from None
    return config
