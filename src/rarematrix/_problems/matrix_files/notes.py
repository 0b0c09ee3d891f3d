"""Columns to the right of a table's numbers, which hold the names of its rows or notes on them."""

from dataclasses import replace
from itertools import islice

from rarematrix._problems.matrix_files.arrays import is_numbering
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

    A last column of entries that are all spoilt or empty looks like notes. So a column that could
    hold entries is taken away only if it names each row differently. In a square matrix that is
    the column where the square would end, and in a matrix of any width it is every column.
    """
    rows = [row for row in table.rows if _holds_entries(row)]
    if len(rows) < 2:
        return table, {}
    firsts = [row[0] for row in rows]
    has_names = is_numbering([cell.text for cell in firsts]) or all(cell.is_word for cell in firsts)
    end_of_square = len(rows) + 1 if has_names else len(rows)
    notes = {}
    for field, cells in _columns_beyond_numbers(rows).items():
        prose = {cell.text for cell in cells if _is_prose(cell)}
        may_be_entries = not square or field == end_of_square
        names_each_row = len(prose) == len(rows)
        if names_each_row or (prose and not may_be_entries):
            notes[field] = {cell.line: cell.text for cell in cells}
    if not notes:
        return table, {}
    emptied = [
        trimmed([replace(cell, text="") if cell.field in notes else cell for cell in row])
        for row in table.rows
    ]
    return replace(table, rows=emptied), notes[min(notes)]
