"""Functions that are named as ``model.py:predator_prey``.

A file's neighbours are the modules and packages in its folder, which it may import. Throughout,
``key`` is the setting that named the function, with which error messages begin.
"""

import ast
import contextlib
import hashlib
import importlib
import os
import re
import sys
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from rarematrix._inputs import InputError, suggestion

Folder = str | os.PathLike[str] | None

_NAMED = re.compile(r"(?P<file>.+\.py)(?:\s*::?\s*(?P<name>[^:/\\]*))?", re.IGNORECASE | re.DOTALL)
"""A Python file, and then perhaps one or two colons and a name."""

_modules: dict[Path, tuple[str, ModuleType]] = {}
"""The digest and the module of each file that has been imported. So an ensemble and a statistic in
one file share one import, and the file is imported again only after an edit."""

_neighbours: set[str] = set()
"""The neighbours that the latest file imported. They are forgotten before the next import, since
they may have been edited, or the next file may have other neighbours of the same names."""


def names_a_function(text: object) -> bool:
    """Whether this is meant as ``file.py:name``, even if the name was forgotten."""
    return isinstance(text, str) and _NAMED.fullmatch(text.strip()) is not None


def locate(text: str, key: str, folder: Folder = None) -> tuple[Path, str]:
    """The file, which exists, and the name in it. A relative path starts from the folder."""
    match = _NAMED.fullmatch(text.strip())
    if match is None:
        raise InputError(f"{key}: {text!r} names no function; write it like model.py:my_function")
    path = Path(folder or "", os.path.expanduser(match["file"])).absolute()
    if not os.path.isfile(path):
        others = [file.name for file in path.parent.glob("*.py") if file.is_file()]
        advice = f"; {suggestion(path.name, others)}" if others else ""
        raise InputError(f"{key}: there is no file {path}{advice}")
    return path.resolve(), match["name"] or ""


def _read(path: Path, key: str) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{key}: cannot read {path}: {error.strerror}") from None


def _imported_files(source: bytes, file: Path, root: Path) -> list[Path]:
    """The files that the source's import statements name, found without running it.

    An absolute import is looked for in the folder ``root``, and a relative one from ``file``.
    """
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return []
    named = []  # Each import, as the folder where it starts and a dotted name.
    for node in nodes:
        if isinstance(node, ast.Import):
            named += [(root, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.level <= len(file.parents):
            start = file.parents[node.level - 1] if node.level else root
            named += [(start, f"{node.module or ''}.{alias.name}") for alias in node.names]
    files = []
    # Importing a.b runs a as well, and either may be a module or a package.
    for place, name in named:
        for part in filter(None, name.split(".")):
            files += [place / f"{part}.py", place / part / "__init__.py"]
            place /= part
    return [file for file in files if os.path.isfile(file)]


def _digest(path: Path, key: str) -> str:
    """A hash of the file and of all neighbours that it imports, directly or through others."""
    files, total = [path], hashlib.sha256()
    for file in files:  # The list grows as imports are found.
        source = _read(file, key)
        total.update(hashlib.sha256(source).digest())
        for imported in _imported_files(source, file, path.parent):
            if imported not in files:
                files.append(imported)
    return total.hexdigest()


def digest(text: str, folder: Folder = None, key: str = "function") -> str:
    """A hash of the file's content and of the neighbours that it imports. Nothing is run."""
    return _digest(locate(text, key, folder)[0], key)


def _run(path: Path, module: ModuleType, key: str) -> None:
    """Run the file's source in the module, and turn any failure into an InputError.

    Python's own import might run cached bytecode, which misses an edit within the same second.
    """
    source = _read(path, key)
    try:
        exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    except SyntaxError as error:
        place = f"line {error.lineno} of " if error.lineno else ""
        raise InputError(
            f"{key}: {place}{error.filename or path} is not valid Python: {error.msg}"
        ) from None
    except (Exception, SystemExit) as error:
        steps = traceback.extract_tb(error.__traceback__)
        lines = [step.lineno for step in steps if step.filename == str(path)]
        place = f" in line {lines[-1]}" if lines else ""
        raise InputError(
            f"{key}: importing {path} raised {error!r}{place}; code that should run only as a "
            "script goes under if __name__ == '__main__':"
        ) from error


def _import(path: Path, key: str) -> ModuleType:
    """Import the file afresh, with its neighbours, under a name that no other module has."""
    module = ModuleType(f"_rarematrix_model_{hashlib.sha256(bytes(path)).hexdigest()[:12]}")
    module.__file__ = str(path)
    while _neighbours:
        sys.modules.pop(_neighbours.pop(), None)
    importlib.invalidate_caches()
    sys.modules[module.__name__] = module  # Dataclasses and pickle look it up.
    known = set(sys.modules)
    try:
        with _importing_from(str(path.parent)):
            _run(path, module, key)
    finally:
        _neighbours.update(name for name in set(sys.modules) - known if _is_neighbour(name, path))
    return module


@contextlib.contextmanager
def _importing_from(folder: str) -> Iterator[None]:
    """Let imports look in the folder first, and keep them from leaving bytecode that goes stale."""
    former_setting = sys.dont_write_bytecode
    sys.dont_write_bytecode = True
    sys.path.insert(0, folder)
    try:
        yield
    finally:
        sys.dont_write_bytecode = former_setting
        # Imports inside the user's functions will still need the folder. So it stays on the path,
        # but at the end, where it hides no installed package, unless it was on the path before.
        if folder in sys.path:
            sys.path.remove(folder)
        if folder not in sys.path:
            sys.path.append(folder)


def _is_neighbour(name: str, path: Path) -> bool:
    """Whether the loaded module of this name is Python source from beside the file at the path."""
    top_level = path.parent / name.partition(".")[0]
    file = Path(getattr(sys.modules[name], "__file__", None) or "")
    if file.suffix != ".py":
        return False
    return file == top_level.with_suffix(".py") or top_level in file.parents


def load(text: str, key: str, folder: Folder = None) -> Callable[..., Any]:
    """The named function, from the file as it is now. The name may have dots, as in A.f."""
    path, name = locate(text, key, folder)
    current = _digest(path, key)
    if path not in _modules or _modules[path][0] != current:
        _modules[path] = current, _import(path, key)
    module = _modules[path][1]
    found: Any = module
    try:
        for part in name.split("."):
            found = getattr(found, part)
    except AttributeError:
        own = [
            other
            for other, value in vars(module).items()
            if callable(value) and getattr(value, "__module__", None) == module.__name__
        ]
        advice = suggestion(name, own) if own else "it defines none"
        fault = f"has no function {name!r}" if name else "needs a colon and a function's name"
        raise InputError(f"{key}: {path} {fault}; {advice}") from None
    if not callable(found):
        raise InputError(
            f"{key}: {name} in {path} is of type {type(found).__name__}, not a function"
        )
    function: Callable[..., Any] = found
    return function
