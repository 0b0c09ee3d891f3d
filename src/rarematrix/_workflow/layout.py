"""``rarematrix init``: a copy of the workflow, for those who installed the package alone."""

from pathlib import Path

from rarematrix import _files
from rarematrix._inputs import InputError

TEMPLATE = Path(__file__).parent / "template"
"""The Snakefile, workflow/, config/ and profiles/ of the repository, put here by the build."""


def lay_out(folder: Path) -> None:
    """Copy the workflow into a folder. If any file there would change, nothing is written."""
    contents = {
        folder / file.relative_to(TEMPLATE): file.read_bytes()
        for file in sorted(TEMPLATE.rglob("*"))
        if file.is_file() and "__pycache__" not in file.parts
    }
    if not contents:
        raise InputError("this installation lacks the workflow; install it without --editable")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; name a folder")
    for target, content in contents.items():
        if target.exists() and (target.is_dir() or target.read_bytes() != content):
            raise InputError(f"{target} exists and differs; move it away or name another folder")
    for target, content in contents.items():
        if not target.exists():
            with _files.atomic(target) as stream:
                stream.write(content)
