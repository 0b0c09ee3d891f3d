"""How a stored run recognises a user's function.

Each of three means sees an edit that the other two miss:

- the code: one that shows only in a narrow range of arguments;
- the values on far arguments: one of arrays and other data, or under another version of Python;
- in a checkpoint, `Witnesses`: one of data that shows only where the run has been.
"""

import dis
import functools
import hashlib
import math
import sys
import sysconfig
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

TOLERANCE = 1e-6
"""Values may differ by this share between two machines."""

_Seen = dict[tuple[int, frozenset[str]], object]
_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_ASSIGNMENTS = ("STORE_GLOBAL", "STORE_DEREF", "STORE_ATTR")


def fingerprint(
    function: object, evaluate: Callable[[Any], float], arguments: Iterable[Any]
) -> dict[str, Any]:
    """Plain data. A function may refuse a far argument, which is recorded as None."""
    values: list[float | None] = []
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        for argument in arguments:
            try:
                values.append(float(evaluate(argument)))
            except Exception:
                values.append(None)
    code = hashlib.sha256(repr(list(_parts(function, frozenset(), {}))).encode()).hexdigest()
    return {"python": sys.implementation.cache_tag, "code": code[:16], "values": values}


def same_fingerprint(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    if first["python"] == second["python"] and first["code"] != second["code"]:
        return False
    sizes = [abs(value) for value in first["values"] if value]
    floor = TOLERANCE**2 * float(np.median(sizes)) if sizes else 0.0
    return all(
        a is b if a is None or b is None else math.isclose(a, b, rel_tol=TOLERANCE, abs_tol=floor)
        for a, b in zip(first["values"], second["values"], strict=False)
    )


def _parts(value: object, names: frozenset[str], seen: _Seen) -> Iterator[object]:
    """The code that a value leads to, and the constants that this code reads.

    ``names`` are those that the code at hand reads and never assigns, for what it assigns is its
    own state, such as a count of calls. Containers that can change are left out for that reason.
    """
    if isinstance(value, bool | int | str | bytes | None):
        yield value
    elif isinstance(value, float | complex | np.number):
        yield f"{value:.12g}"
    elif isinstance(value, tuple):
        yield [list(_parts(item, names, seen)) for item in value]
    elif isinstance(value, frozenset):
        yield sorted(repr(list(_parts(item, names, seen))) for item in value)
    elif isinstance(value, ModuleType) and _is_library(getattr(value, "__file__", None)):
        yield value.__name__
    elif (key := (id(value), frozenset() if callable(value) else names)) not in seen:
        seen[key] = value  # Held, so that its id is not used again.
        yield from _parts_of_object(value, names, seen)


def _parts_of_object(value: object, names: frozenset[str], seen: _Seen) -> Iterator[object]:
    if isinstance(value, functools.partial):
        yield from _parts((value.func, value.args, (*sorted(value.keywords.items()),)), names, seen)
    elif isinstance(value, MethodType):
        yield from _parts(value.__func__, names, seen)
        if isinstance(value.__func__, FunctionType):
            yield from _parts(value.__self__, _names_read(value.__func__.__code__), seen)
    elif hasattr(value, "__wrapped__") and not isinstance(value, FunctionType):
        yield from _parts(value.__wrapped__, names, seen)
    elif isinstance(value, FunctionType) and not _is_library(value.__code__.co_filename):
        yield from _parts_of_function(value, seen)
    elif callable(value) and hasattr(value, "__name__") and not isinstance(value, type):
        yield value.__name__
    else:
        attributes = {
            name: item
            for owner in (*type(value).__mro__[-2::-1], value)
            for name, item in getattr(owner, "__dict__", {}).items()
        }
        for name in sorted(_names_reached(names | {"__call__"}, attributes)):
            yield from _parts(attributes[name], names, seen)


def _names_reached(names: frozenset[str], attributes: Mapping[str, object]) -> frozenset[str]:
    """The attributes with these names, and those that the methods among them read in turn."""
    found = names.intersection(attributes)
    methods = [item for item in map(attributes.get, found) if isinstance(item, FunctionType)]
    more = names.union(*(_names_read(method.__code__) for method in methods))
    return found if more == names else _names_reached(more, attributes)


def _parts_of_function(function: FunctionType, seen: _Seen) -> Iterator[object]:
    code, names = function.__code__, _names_read(function.__code__)
    for step in _instructions(code):
        # Local names and the places of constants do not count, so neither does a docstring.
        constant = step.opcode in dis.hasconst and not isinstance(step.argval, CodeType)
        named = step.argval if step.opcode in dis.hasname else step.arg
        yield (
            step.opname,
            list(_parts(step.argval, names, seen))
            if constant
            else (None if isinstance(step.argval, CodeType) else named),
        )
    read = {name: function.__globals__[name] for name in names & function.__globals__.keys()}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        if name in names and cell != type(cell)():
            read[name] = cell.cell_contents
    defaults = function.__defaults__, (*sorted((function.__kwdefaults__ or {}).items()),)
    yield from _parts((*(read[name] for name in sorted(read)), defaults), names, seen)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    for step in dis.get_instructions(code):
        if step.opname not in ("NOP", "EXTENDED_ARG"):
            yield step
        if isinstance(step.argval, CodeType):
            yield from _instructions(step.argval)


def _names_read(code: CodeType) -> frozenset[str]:
    steps = [step for step in _instructions(code) if step.opcode in (*dis.hasname, *dis.hasfree)]
    assigned = {step.argval for step in steps if step.opname in _ASSIGNMENTS}
    return frozenset(step.argval for step in steps) - assigned


def _is_library(file: str | None) -> bool:
    return file is None or file.startswith(_LIBRARIES) or "site-packages" in file
