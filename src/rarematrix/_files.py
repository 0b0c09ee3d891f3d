"""Writing files so that nothing is lost: a reader finds the old file or the new one, never a part.

A symbolic link is followed, and a file that is replaced keeps its mode. A device, a pipe and an
open descriptor such as /dev/stdout cannot be replaced, and are written through.
"""

import errno
import io
import os
import re
import stat
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from rarematrix._inputs import InputError

_MAX_LINKS = 40
"""As many links as Linux follows in one path."""


@contextmanager
def atomic(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a stream whose content reaches ``path`` only once it is complete."""
    try:
        opened = _through(Path(path)) if is_stream(path) else _replacing(Path(path))
        with opened as stream:
            yield stream
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic(path) as stream:
        stream.write(text.encode())


def is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether this is a device, a pipe or an open descriptor, from which nothing is read back."""
    if _descriptor(Path(path)) is not None:
        return True
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def check_writable(name: str, path: str | os.PathLike[str]) -> None:
    """Find out before a run, not after it, that ``path`` cannot take its result.

    ``name`` is the flag or the key that gave the path. Nothing is created or opened.
    """
    try:
        _check(Path(path))
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            key=name,
            cause=f"cannot write a file at {os.fspath(path)!r} ({cause})",
            remedy="choose another path",
        ) from None


def _check(path: Path) -> None:
    """Raise the OSError that writing would meet, as far as that can be told without writing."""
    if (descriptor := _descriptor(path)) is not None:
        os.write(descriptor, b"")
        return
    if (old := _status(path)) is not None:
        if stat.S_ISDIR(old.st_mode) or stat.S_ISSOCK(old.st_mode):
            raise OSError(errno.EINVAL, "it is a folder" if path.is_dir() else "it is a socket")
        if not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")
    if not is_stream(path):
        folder = next(parent for parent in path.resolve().parents if parent.exists())
        if not os.access(folder, os.W_OK | os.X_OK):
            raise OSError(errno.EACCES, f"{folder} is read-only")


def _status(path: Path) -> os.stat_result | None:
    """That of what the path leads to, or None if it is yet to be made. A loop of links raises."""
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def _descriptor(path: Path) -> int | None:
    """The number of this process's descriptor that the path leads to, as /dev/stdout does to 1."""
    for _ in range(_MAX_LINKS):
        folder = os.path.realpath(path.parent)
        if found := re.fullmatch(rf"/(?:dev|proc/{os.getpid()})/fd/(\d+)", f"{folder}/{path.name}"):
            return int(found[1])
        if not os.path.islink(path):
            break
        path = Path(folder, os.readlink(path))
    return None


@contextmanager
def _through(path: Path) -> Iterator[BinaryIO]:
    """Write to a device, a pipe or a descriptor.

    The content is collected first, for an archive seeks while it is written, and a pipe cannot.
    """
    content = io.BytesIO()
    yield content
    descriptor = _descriptor(path)
    if descriptor == 1:
        sys.stdout.flush()
    # Opened anew by its name, a redirected stdout would lose what has been printed to it.
    with open(path if descriptor is None else os.dup(descriptor), "wb") as stream:
        stream.write(content.getvalue())


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    """Write to a hidden file beside the target, and then rename that to the target."""
    old = _status(path)
    target = path.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    # The name is cut, since the target's own may be as long as a name can be.
    partial = target.with_name(f".{target.name[:40]}.{uuid.uuid4().hex[:8]}.part")
    try:
        with partial.open("wb") as stream:
            if old is not None:
                _inherit(stream.fileno(), old)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _inherit(descriptor: int, old: os.stat_result) -> None:
    """Give a new file the old one's group, owner and mode, as far as the system allows."""
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
        with suppress(OSError):
            os.fchown(descriptor, owner, group)
    with suppress(OSError):
        os.fchmod(descriptor, stat.S_IMODE(old.st_mode))
