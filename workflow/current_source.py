"""In a checkout, make the workflow run the code in src/, even if an older copy is installed.

An editable install would do that too, but it rebuilds on import, and jobs that start together
then break each other's builds. Here each state of the source gets a copy of its own, which never
changes, and the user's environment is left alone. This file cannot be part of the package,
because it decides which copy of the package is imported.
"""

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

COMPILED = {".pyx", ".pxi", ".pxd", ".c", ".h"}
SOURCE = COMPILED | {".py", ".mplstyle"}


def digest(package: Path, suffixes: set[str]) -> str:
    """A hash of the package's files of these kinds."""
    total = hashlib.sha256()
    for file in sorted(package.rglob("*")):
        name = file.relative_to(package)
        if file.suffix in suffixes and "template" not in name.parts and file.name[0] != ".":
            total.update(name.as_posix().encode() + b"\0" + file.read_bytes())
    return total.hexdigest()[:12]


def cached(folder: Path, fill: Callable[[Path], None]) -> Path:
    """A folder that is filled once, and that appears only when it is complete."""
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            fill(Path(scratch, "new"))
            try:
                Path(scratch, "new").rename(folder)
            except OSError:
                if not folder.exists():
                    raise
    return folder


def build(root: Path, target: Path) -> None:
    """Compile the checkout into a folder, with this environment's build tools if it has them."""
    print("Compiling the kernel, which differs from the installed one.", file=sys.stderr)
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", target]
    if all(importlib.util.find_spec(tool) for tool in ("mesonpy", "Cython")):
        command.append("--no-build-isolation")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', os.defpath)}"
    if subprocess.run([*command, root], env=os.environ | {"PATH": path}).returncode:
        sys.exit(f"error: cannot compile the source in {root}; the cause is shown above")


def activate(root: Path) -> bool:
    """Put the source below ``root`` first on Snakemake's and the jobs' path. False if none."""
    source = root / "src" / "rarematrix"
    if not source.is_dir():
        return False
    spec = importlib.util.find_spec("rarematrix")
    installed = Path(spec.origin).parent if spec and spec.origin else None
    state = digest(source, SOURCE)
    if installed and digest(installed, SOURCE) == state:
        return True

    cache = Path(".snakemake", "source", sys.implementation.cache_tag).resolve()
    kernel = digest(source, COMPILED)
    folders = []
    if not installed or digest(installed, COMPILED) != kernel:
        # This folder stays on the path for the package's metadata.
        folders.append(cached(cache / f"kernel-{kernel}", lambda target: build(root, target)))
        installed = folders[0] / "rarematrix"

    def copy(target: Path) -> None:
        shutil.copytree(
            source, target / "rarematrix", ignore=shutil.ignore_patterns("__pycache__", ".*")
        )
        for module in installed.rglob("*.so"):
            shutil.copy(module, target / "rarematrix" / module.relative_to(installed))

    paths = [str(folder) for folder in (cached(cache / state, copy), *folders)]
    sys.path[:0] = paths
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [*paths, os.environ.get("PYTHONPATH")]))
    return True
