"""The container of results and checkpoints: a NumPy .npz archive with a JSON header."""

import json
import os
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from rarematrix._files import atomic
from rarematrix._inputs import InputError

FORMAT_VERSIONS = {"result": 1, "checkpoint": 2}
"""The version that is written for each kind of file, and the newest that is read."""


def write(path: str | os.PathLike[str], kind: str, content: Mapping[str, Any]) -> None:
    """Store nested plain data and arrays. Each array becomes ``{"array": its member's name}``."""
    arrays: dict[str, Any] = {}

    def set_aside(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        name = f"array{len(arrays)}"
        arrays[name] = value
        return {"array": name}

    header = {"format": f"rarematrix-{kind}", "format_version": FORMAT_VERSIONS[kind], **content}
    text = json.dumps(header, default=set_aside)
    with atomic(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        # A ZipInfo has a fixed date, so that equal content gives equal bytes.
        archive.writestr(zipfile.ZipInfo("header.json"), text)
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def read(path: str | os.PathLike[str], kind: str) -> dict[str, Any]:
    """Read a whole file, checking every member against its checksum."""
    try:
        with zipfile.ZipFile(path) as archive:

            def fetch(block: dict[str, Any]) -> Any:
                if list(block) != ["array"]:
                    return block
                with archive.open(f"{block['array']}.npy") as member:
                    return np.lib.format.read_array(member, allow_pickle=False)

            if archive.testzip():
                raise zipfile.BadZipFile
            content: dict[str, Any] = json.loads(archive.read("header.json"), object_hook=fetch)
        found, version = content.pop("format"), int(content["format_version"])
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (
        zipfile.BadZipFile, zlib.error, EOFError, KeyError, OSError, RuntimeError, TypeError,
        ValueError,
    ):  # fmt: skip
        raise InputError(
            cause=f"{path} is truncated or damaged, or is no rarematrix {kind}",
            remedy="it was left as it is. Name another file, or delete this one to start again",
        ) from None
    if found != f"rarematrix-{kind}":
        raise InputError(
            cause=f"{path} is a {found}, not a rarematrix-{kind}", remedy="name another file"
        )
    if version > FORMAT_VERSIONS[kind]:
        raise InputError(
            cause=f"{path} has the newer format version {version}", remedy="upgrade rarematrix"
        )
    return content
