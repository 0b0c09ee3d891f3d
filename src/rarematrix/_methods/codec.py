"""Dataclasses to and from the plain data and arrays that a checkpoint holds.

The dataclasses are the format: each field is stored under its own name, and its annotation says how
to read it back. So whoever renames or adds a stored field must add a step to `upgrade`.
"""

from collections.abc import Mapping
from dataclasses import Field, fields, is_dataclass
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import numpy as np

SHARED = {"stored": False}
"""Metadata for a field that follows from the problem. It is not stored, but given to `decode`."""

Kind = TypeVar("Kind")


def encode(value: Any) -> Any:
    """A copy that is made only of dictionaries, lists, numbers, text and arrays."""
    if is_dataclass(value):
        return snapshot(type(value), value)
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, dict):
        return {key: encode(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [encode(item) for item in value]
    if isinstance(value, np.ndarray):
        return value.copy()
    return value


def decode(kind: type[Kind], stored: Any, **shared: Any) -> Kind:
    """The inverse of `encode`. The keywords fill the fields that are `SHARED`."""
    decoded: Kind = _decode(kind, stored, shared)
    return decoded


def snapshot(layout: type, owner: object) -> dict[str, Any]:
    """Encode those attributes of the owner that the dataclass ``layout`` lists."""
    return {
        each.name: encode(getattr(owner, each.name)) for each in fields(layout) if _is_stored(each)
    }


def restore(layout: type, owner: object, stored: Mapping[str, Any], **shared: Any) -> None:
    """Set the owner's attributes from a `snapshot`."""
    for name, value in _decode_fields(layout, stored, shared).items():
        setattr(owner, name, value)


def _is_stored(field: Field[Any]) -> bool:
    return field.metadata != SHARED


@cache
def _annotations(layout: type) -> dict[str, Any]:
    return get_type_hints(layout)


def _decode_fields(
    layout: type, stored: Mapping[str, Any], shared: Mapping[str, Any]
) -> dict[str, Any]:
    values = {}
    for each in fields(layout):
        if _is_stored(each):
            values[each.name] = _decode(_annotations(layout)[each.name], stored[each.name], shared)
        else:
            values[each.name] = shared[each.name]
    return values


def _decode(annotation: Any, stored: Any, shared: Mapping[str, Any]) -> Any:
    if stored is None:
        return None
    container, contents = get_origin(annotation), get_args(annotation)
    if container is UnionType:  # The only unions are those with None.
        [present] = [each for each in contents if each is not NoneType]
        return _decode(present, stored, shared)
    if container is list:
        return [_decode(contents[0], item, shared) for item in stored]
    if container is dict:
        return {key: _decode(contents[1], item, shared) for key, item in stored.items()}
    if isinstance(annotation, type) and is_dataclass(annotation):
        return annotation(**_decode_fields(annotation, stored, shared))
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return annotation(stored)
    return encode(stored)  # It is plain already, and this copies it.
