"""Bring .venv up to date: the pinned dependencies, then this checkout, compiled.

Usage: python3 scripts/install.py [EXTRA ...], with extras as in pyproject.toml.
Needs only the standard library, and does nothing when nothing has changed.
"""

import fcntl
import hashlib
import os
import subprocess
import sys
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
PINS = ROOT / "requirements.txt"

PACKAGED = (
    *("pyproject.toml", "meson.build", "meson.options", "src"),
    *("workflow", "config", "profiles"),
)
"""What goes into the wheel, and so makes the installed copy stale."""


def digest(paths: Iterable[Path]) -> str:
    """A hash of the names and contents of these files, and of all below these folders."""
    total = hashlib.sha256()
    for path in paths:
        for file in sorted([path, *path.rglob("*")]):
            if file.is_file() and "__pycache__" not in file.parts:
                total.update(os.fsencode(file.relative_to(ROOT)) + b"\0" + file.read_bytes())
    return total.hexdigest()


def run(command: list[str | Path], remedy: str) -> None:
    """Run a command with the tools of .venv on the path, or stop with the remedy."""
    path = f"{PYTHON.parent}{os.pathsep}{os.environ.get('PATH', os.defpath)}"
    if subprocess.run(command, cwd=ROOT, env=os.environ | {"PATH": path}).returncode:
        sys.exit(f"error: {remedy}")


@cache
def constraints() -> list[str | Path]:
    """The pins, unless the Python of .venv is newer than they are: some would have no wheel."""
    if subprocess.run([PYTHON, ROOT / "scripts" / "versions.py", "pinned"]).returncode == 0:
        return ["--constraint", PINS]
    print(
        "This Python is newer than the pins in requirements.txt, so the newest versions that "
        "pyproject.toml allows are installed. Numbers may differ within their errors.",
        file=sys.stderr,
    )
    return ["--prefer-binary"]


def install(step: str, state: str, arguments: list[str | Path], remedy: str) -> None:
    """Call pip, unless this step last succeeded in the same state."""
    stamp = VENV / f"installed-{step}"
    if stamp.exists() and stamp.read_text() == state:
        return
    print(f"Installing {step} into .venv", file=sys.stderr)
    stamp.unlink(missing_ok=True)
    run([PYTHON, "-m", "pip", "install", "--quiet", *constraints(), *arguments], remedy)
    stamp.write_text(state)


@contextmanager
def alone() -> Iterator[None]:
    """Wait for any other installation into this .venv."""
    VENV.mkdir(exist_ok=True)
    with (VENV / "install.lock").open("w") as lock:
        fcntl.lockf(lock, fcntl.LOCK_EX)
        yield


def main(extras: list[str]) -> None:
    """Install the package with these extras."""
    metadata = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    optional = metadata["project"]["optional-dependencies"]
    if unknown := set(extras) - set(optional):
        sys.exit(f"error: no extra {min(unknown)!r}; choose from {', '.join(optional)}")
    needed = [*metadata["build-system"]["requires"], "ninja", *metadata["project"]["dependencies"]]
    groups = {"dependencies": needed} | {f"{extra}-tools": optional[extra] for extra in extras}

    with alone():
        origin = VENV / "origin"
        if origin.exists() and origin.read_bytes() != os.fsencode(VENV):
            sys.exit("error: .venv was made in another folder and cannot be moved; delete it")
        origin.write_bytes(os.fsencode(VENV))
        if not (PYTHON.exists() and (PYTHON.parent / "pip").exists()):
            run(
                [sys.executable, "-m", "venv", VENV],
                "cannot create .venv; on Debian or Ubuntu, install python3-venv",
            )
        for name, requirements in groups.items():
            state = f"{digest([PINS])} {requirements}"
            install(name, state, requirements, "pip failed; its message is above")
        install(
            "rarematrix",
            digest([PINS, *(ROOT / name for name in PACKAGED)]),
            # Keeping the build folder spares the compiler when only Python files have changed.
            ["--no-deps", "--no-build-isolation", f"--config-settings=build-dir={VENV}/build", "."],
            "cannot build rarematrix; it needs GCC or Clang, and Python's headers "
            "(on Debian or Ubuntu: gcc and python3-dev)",
        )


if __name__ == "__main__":
    main(sys.argv[1:])
