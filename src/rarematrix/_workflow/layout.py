"""``rarematrix init``: a project folder, for those who installed the package alone."""

from pathlib import Path

from rarematrix import _files
from rarematrix._inputs import InputError

TEMPLATE = Path(__file__).parent / "template"
"""The workflow/, config/ and profiles/ of the repository, put here by the build."""


def lay_out(folder: Path) -> None:
    """Write the settings, and a Snakefile that includes the installed rules.

    If any file in the folder would change, nothing is written.
    """
    if not TEMPLATE.is_dir():
        raise InputError(
            cause="this installation lacks the workflow", remedy="install it without --editable"
        )
    contents = {folder / "Snakefile": (TEMPLATE / "workflow" / "project.smk").read_bytes()}
    for part in ("config", "profiles"):
        for file in sorted((TEMPLATE / part).rglob("*")):
            if file.is_file():
                contents[folder / file.relative_to(TEMPLATE)] = file.read_bytes()
    if folder.exists() and not folder.is_dir():
        raise InputError(cause=f"{folder} is a file", remedy="name a folder")
    for target, content in contents.items():
        if target.exists() and (target.is_dir() or target.read_bytes() != content):
            raise InputError(
                cause=f"{target} exists and differs", remedy="move it away or name another folder"
            )
    for target, content in contents.items():
        if not target.exists():
            with _files.atomic(target) as stream:
                stream.write(content)
