"""The parameters of a row. Gamma has a column of its own, and ``parameters`` has the rest as JSON.

Those two tell the points of a scan apart. In a file, each of the rest also gets a column.
"""

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd

COLUMNS = ["gamma", "parameters"]


def cells(given: Mapping[str, Any]) -> dict[str, Any]:
    """The two columns. A function's own gamma need not be a number."""
    rest = dict(given)
    gamma = rest.pop("gamma") if is_number(rest.get("gamma")) else None
    return {"gamma": gamma, "parameters": json.dumps(rest, sort_keys=True) if rest else ""}


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def of_rows(rows: pd.DataFrame) -> list[dict[str, Any]]:
    """Those of each row, by name."""
    return [
        ({} if pd.isna(gamma) else {"gamma": gamma}) | json.loads(rest or "{}")
        for gamma, rest in zip(rows["gamma"], rows["parameters"], strict=True)
    ]


def distinct(rows: pd.DataFrame) -> dict[str, list[Any]]:
    """The values that each parameter has in these rows, in order."""
    found: dict[str, dict[str, Any]] = {}
    for point in of_rows(rows.drop_duplicates(COLUMNS)):
        for name, value in point.items():
            found.setdefault(name, {})[repr(value)] = value
    return {name: sorted(found[name].values(), key=_order) for name in sorted(found)}


def varying(rows: pd.DataFrame) -> list[str]:
    """The names of those with several values."""
    return [name for name, values in distinct(rows).items() if len(values) > 1]


def _order(value: object) -> tuple[float, str]:
    return (float(str(value)), "") if is_number(value) else (float("inf"), str(value))


def sort_key(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Any column, for sorting. As text, sigma = 10 would come before sigma = 2."""
    if column.name != "parameters":
        return column
    texts = sorted(
        set(column),
        key=lambda text: [(name, _order(each)) for name, each in json.loads(text or "{}").items()],
    )
    return column.map({text: place for place, text in enumerate(texts)})


def spread(table: pd.DataFrame) -> pd.DataFrame:
    """With a column for each, after the first four. A name that is taken gets a prefix."""
    points = [json.loads(text or "{}") for text in table["parameters"]]
    table = table.copy()
    for name in sorted({name for point in points for name in point}, reverse=True):
        column = pd.Series([point.get(name) for point in points], table.index, dtype=object)
        table.insert(4, f"parameter_{name}" if name in table else name, column)
    return table


def in_words(value: object) -> str:
    return f"{value:.12g}" if is_number(value) else str(value)


def named(point: Mapping[str, Any], between: str = " = ") -> list[str]:
    """Such as ``sigma = 0.3``, for each."""
    return [f"{name}{between}{in_words(value)}" for name, value in point.items()]
