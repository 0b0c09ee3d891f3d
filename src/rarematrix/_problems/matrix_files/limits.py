"""How large a file may be. Each limit is checked before the work that it bounds."""

import math
import re
from collections.abc import Sequence
from itertools import islice
from typing import AnyStr

from rarematrix._inputs import MAX_SIZE, InputError

MAX_BYTES = 100_000_000
"""Room for the largest matrix with every digit, in any encoding."""

MAX_FIELDS = 5 * MAX_SIZE**2
"""Room for the widest matrix, with names. Each field takes some microseconds and 200 bytes."""

MAX_ENTRIES = 4 * MAX_SIZE**2
"""Wishart's factor is the widest matrix that is of use."""


def _too_large(finding: str) -> InputError:
    return InputError(f"{finding}, which is too large: the limit is {MAX_SIZE} rows")


def check_bytes(count: int) -> None:
    if count > MAX_BYTES:
        raise _too_large(f"it holds over {MAX_BYTES // 10**6} MB")


def check_fields(count: int) -> None:
    if count > MAX_FIELDS:
        raise _too_large(f"it has over {MAX_FIELDS:,} fields")


def count_fields(mark: AnyStr, text: AnyStr) -> int:
    """How often the pattern that marks a field occurs. Counting stops just beyond the limit."""
    return sum(1 for _ in islice(re.finditer(mark, text), MAX_FIELDS + 1))


def check_shape(shape: Sequence[int]) -> None:
    if max(math.prod(shape), *shape, 0) > MAX_ENTRIES:
        raise _too_large(f"it has the shape {tuple(shape)}")
