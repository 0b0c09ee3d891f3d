"""``web.mat:A`` names one matrix in a file of several."""

import os
from pathlib import Path


def file_and_name(path: str | os.PathLike[str]) -> tuple[Path, str]:
    """The name is empty if there is none. A file whose own name has a colon comes first."""
    file, _, name = os.fspath(path).rpartition(":")
    if os.path.isfile(file) and not os.path.exists(path):
        return Path(file), name if name.strip() else ""
    return Path(path), ""
