"""Columns to the right of a table's numbers, which hold the names of its rows or notes on them."""

from dataclasses import replace
from itertools import islice

from rarematrix._problems.matrix_files.cells import Cell, Row, Table, trimmed


def _holds_entries(row: Row) -> bool:
    """Whether it has a number with at most one word, the row's name, before it."""
    filled = (cell for cell in row if not cell.is_missing)
    return any(cell.is_number for cell in islice(filled, 2))


def _is_prose(cell: Cell) -> bool:
    """Unlike ``5%`` or ``<0.01``, which are entries with a fault."""
    return cell.is_word and cell.text.lstrip("#(*")[:1].isalpha()


def _columns_beyond_numbers(rows: list[Row]) -> dict[int, Row]:
    """The cells that hold anything to the right of the last column with a number, by field."""
    last = max(next(cell.field for cell in row[::-1] if cell.is_number) for row in rows)
    columns: dict[int, Row] = {}
    for row in rows:
        for cell in row[last:]:
            if cell.text:
                columns.setdefault(cell.field, []).append(cell)
    return columns


def split_off(table: Table, square: bool) -> tuple[Table, dict[int, str]]:
    """The table without such columns, and the text in the first of them, by line.

    A last column of entries that are all spoilt looks like notes. In a square matrix it is then
    missed. Another matrix may have any width, so there a column must name each row differently.
    """
    rows = [row for row in table.rows if _holds_entries(row)]
    if not rows:
        return table, {}
    notes = {}
    for field, cells in _columns_beyond_numbers(rows).items():
        prose = {cell.text for cell in cells if _is_prose(cell)}
        if (square and prose) or len(prose) == len(rows) > 1:
            notes[field] = {cell.line: cell.text for cell in cells}
    if not notes:
        return table, {}
    emptied = [
        trimmed([replace(cell, text="") if cell.field in notes else cell for cell in row])
        for row in table.rows
    ]
    return replace(table, rows=emptied), notes[min(notes)]
