"""From rows of cells to a matrix: which cells are titles, which are names, and which numbers.

Numbers are taken for names only on evidence, never just because that would make a square: they
alone are in quotes, as R writes them; or they number both the rows and the columns, beside an empty
or named corner; or they are one row or column more than a square and run 0, 1, 2, ..., as pandas
writes them, or 1, 2, 3, ... beside entries with decimals.
"""

import cmath
import re
import statistics
from dataclasses import replace
from decimal import Decimal
from itertools import chain

import numpy as np

from rarematrix._inputs import InputError
from rarematrix._problems.matrix_files import limits, notes, triangles
from rarematrix._problems.matrix_files.arrays import (
    Demands,
    Matrix,
    check_order,
    narrowed,
    symmetrised,
)
from rarematrix._problems.matrix_files.cells import Cell, Row, Table

ROUNDED_DIGITS = 6
"""From this many digits, which %g writes, a difference of one in the last is rounding."""

LEAST_NUMBERING = 3
"""A run of 0, 1, 2 is taken for a numbering. A shorter one is common among whole-number entries."""

LEAST_NUMBERING_BESIDE_DECIMALS = 2
"""Beside entries with decimals, whole numbers stand out, and 0, 1 is enough."""

_SPELLING = str.maketrans(",di", ".ej", " ()")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
"""A number such as 1,234, whose mark may group thousands."""


def _texts(cells: Row) -> list[str]:
    return [cell.text for cell in cells]


def _counts_from(start: int, cells: Row) -> bool:
    return _texts(cells) == [str(start + k) for k in range(len(cells))]


def _counts(cells: Row) -> bool:
    """Whether the cells run 0, 1, 2, ... or 1, 2, 3, ...."""
    return _counts_from(0, cells) or _counts_from(1, cells)


def _has_decimals(cell: Cell) -> bool:
    return "." in cell.text or "," in cell.text


def _mostly_words(cells: Row) -> bool:
    return sum(cell.is_word for cell in cells) > sum(cell.is_number for cell in cells)


def _alone_are_quoted(cells: Row, others: list[Row]) -> bool:
    """Whether these alone are in quotes, and not for the sake of a decimal comma."""
    return (
        bool(cells)
        and all(cell.quoted and "," not in cell.text for cell in cells)
        and any(not cell.quoted for cell in chain(*others))
    )


def _is_extra_numbering(cells: Row, others: list[Row]) -> bool:
    """Whether an extra row or column counts for longer than entries would by chance."""
    if not any(map(_has_decimals, chain(*others))):
        return _counts_from(0, cells) and len(cells) >= LEAST_NUMBERING
    if _counts_from(0, cells):
        return len(cells) >= LEAST_NUMBERING_BESIDE_DECIMALS
    return _counts_from(1, cells) and len(cells) >= LEAST_NUMBERING


def _usual_width(rows: list[Row]) -> int:
    """The commonest length of a row, and the longer of two that are equally common."""
    return max(statistics.multimode(len(row) for row in rows))


def _padded(rows: list[Row], width: int) -> list[Row]:
    """The rows, filled up with empty cells."""
    limits.check_fields(len(rows) * width)
    padded = []
    for row in rows:
        last = row[-1]
        fields = range(last.field + 1, last.field + 1 + width - len(row))
        padded.append(row + [replace(last, text="", quoted=False, field=k) for k in fields])
    return padded


def _is_footnote(row: Row, width: int) -> bool:
    """Whether this is text below the table, and not a last row whose entries are missing.

    A sentence may have a dash or a "none" in it, but not more of them than it has other words.
    """
    if len(row) == width or any(cell.is_number for cell in row):
        return False
    missing = [cell for cell in row if cell.text and cell.is_missing]
    return len(missing) <= max(1, sum(cell.is_word for cell in row))


def _is_title_or_header(row: Row, width: int) -> bool:
    """Whether this is a title or column names, and not a row of entries with a fault in it."""
    if len(row) == width:
        return _mostly_words(row) and _mostly_words(row[1:] or row)
    return sum(cell.is_word for cell in row) >= max(1, sum(cell.is_number for cell in row))


def _is_named_by(header: Row, row: Row) -> bool:
    """Whether the row is a column's name and then numbers. However short, it is then no title."""
    name, *entries = row
    is_named = name.is_word and name.text in _texts(header)
    return is_named and bool(entries) and all(cell.is_number for cell in entries)


def _names_empty_columns(above: Row, body: list[Row], width: int, usual_fields: int) -> bool:
    """Whether a line that is longer than the rows below it is their header, and not a title.

    ``width`` counts a row's fields up to its last entry, and ``usual_fields`` also counts the empty
    ones after that: 2 and 3 for ``1,2,``. A header shows itself by an empty corner, by quotes, by
    being no longer than such a row, by starting with the rows' names, or by standing above numbered
    rows.
    """
    if len(above) <= width:
        return False
    firsts = [row[0] for row in body]
    if not above[0].text or above[-1].quoted or len(above) <= usual_fields:
        return True
    if _texts(above[1:width]) == _texts(firsts):
        return True
    is_numbered = _counts(firsts) and any(map(_has_decimals, chain(*body)))
    return is_numbered and len(above) == width + 1 and all(cell.is_word for cell in above)


def _blank_columns(header: Row, body: list[Row]) -> int:
    """The number of blank columns to the left of the table.

    If the header's names begin further left than the entries, the empty columns below them belong
    to the table. They are kept, so that they are reported and not dropped.
    """
    blank = min(next(k for k, cell in enumerate(row) if cell.text) for row in body)
    while 0 < blank < len(header) and header[blank].text and header[blank - 1].text:
        blank -= 1
    return blank


def _without_text(rows: list[Row], usual_fields: int) -> tuple[Row | None, list[Row]]:
    """The line of column names if it has words, and the rows between titles and footnotes."""
    numeric = [row for row in rows if any(cell.is_number for cell in row)]
    if not numeric:
        raise InputError("it holds no numbers; separate them by commas, semicolons, tabs or spaces")
    tabular = [row for row in numeric if not _mostly_words(row[1:] or row)] or numeric
    width = _usual_width(tabular)
    start, stop = 0, len(rows)
    while start < stop - 1 and _is_title_or_header(rows[start], width):
        if start and _is_named_by(rows[start - 1], rows[start]):
            line = rows[start][0].line
            raise InputError(f"line {line} has fewer entries than the rows below it; complete it")
        start += 1
    while stop - 1 > start and _is_footnote(rows[stop - 1], width):
        stop -= 1
    above, body = rows[:start], rows[start:stop]
    if above and _names_empty_columns(above[-1], body, width, usual_fields):
        width = len(above[-1])
        body = _padded(body, width)
    headers = [row for row in above if len(row) in (width, width - 1)]
    blank = _blank_columns(above[-1] if above and len(above[-1]) == width else [], body)
    header = next((row[blank:] for row in headers[::-1] if len(row[blank:]) > 1), None)
    return header, [row[blank:] for row in body]


def _numbers_as_header(rows: list[Row]) -> bool:
    """Whether a first row without words holds the column names, above a column of row names.

    Such a row has an empty corner or a word there, or it lacks the corner. The comments give a
    header for each case.
    """
    first, below = rows[0], rows[1:]
    if not below or len(below[0]) < 2:
        return False
    lacks_corner = len(first) == len(below[0]) - 1
    corner, names = ("", first) if lacks_corner else (first[0].text, first[1:])
    labels, entries = [row[0] for row in below], [row[1:] for row in below]
    if corner and not (first[0].is_word and corner[0].isalpha()):
        return False
    if _alone_are_quoted(names, entries):  # "","1","2"
        return True
    if _mostly_words(labels):
        # With a word in the corner, the first row is a named row like the others.
        return not corner
    if corner and len(names) < 2:  # x,5 is a name with its value.
        return False
    texts = sorted(_texts(names))
    same_on_both_sides = texts == sorted(_texts(labels)) and len(set(texts)) == len(texts)
    # ,1,2,3 numbers the columns if the rows are numbered too, in any order. ,0,1,2 always does.
    if _counts(names) and (same_on_both_sides or _counts(labels) or _counts_from(0, names)):
        return True
    if not same_on_both_sides:
        return False
    if corner:
        # Whole numbers such as 101 and 205 are names if the entries have decimals.
        return all(map(str.isdecimal, texts)) and any(map(_has_decimals, chain(*entries)))
    if len(names) > 1:
        raise InputError(
            f"line {first[0].line}, field 1 is empty, so that line may hold names or lack an "
            "entry; fill in the entry, or give the rows and columns names with letters"
        )
    return False


def _has_row_names(header: Row | None, rows: list[Row], width: int, square: bool) -> bool:
    """Whether the first column holds names: words, or numbers that something shows to be names."""
    labels, entries = [row[0] for row in rows], [row[1:] for row in rows]
    if width < 2:
        return False
    if _mostly_words(labels) or _alone_are_quoted(labels, entries):
        return True
    if header is not None:
        if not header[0].text or _texts(header[1 - width :]) == _texts(labels):
            return True
        # R writes no cell above its row numbers. But a title may be one word short as well, so
        # the numbers must also differ from the entries, or be a column more than a square has.
        stand_out = len(rows) < width or all(map(_has_decimals, chain(*entries)))
        if len(header) < width and _counts(labels) and stand_out:
            return True
    return square and len(rows) == width - 1 and _is_extra_numbering(labels, entries)


def _checked_width(rows: list[Row]) -> int:
    """The number of columns, with that of the names. A row that is longer is refused."""
    # Rows that end in empty cells look short, so the longest counts if it fits into a square.
    square_width = len(rows) + 1 if _mostly_words([row[0] for row in rows]) else len(rows)
    longest = max(map(len, rows))
    width = longest if longest <= square_width else _usual_width(rows)
    for row in rows:
        if len(row) > width:
            raise InputError(
                f"line {row[0].line} has {len(row)} fields, where others have {width}; put a "
                f"name in quotes if it contains the separator. {notes.REMEDY}"
            )
    return width


def _names_and_entries(table: Table, square: bool) -> tuple[Row | None, Row | None, list[Row]]:
    """The header and the rows' names, where there are any, and rows of entries of one length."""
    header, rows = _without_text([row for row in table.rows if row], table.usual_fields)
    # A line of words that was taken for the header is a title if numbers below it name the columns.
    is_numbered = _numbers_as_header(rows)
    if is_numbered:
        header, rows = rows[0], rows[1:]
    width = _checked_width(rows)
    has_row_names = is_numbered or _has_row_names(header, rows, width, square)
    labels, rows = None, _padded(rows, width)
    if has_row_names:
        labels, rows = [row[0] for row in rows], [row[1:] for row in rows]
    if is_numbered:
        return header, labels, rows
    first, *below = rows
    has_extra_row = square and len(below) == len(first)
    if _alone_are_quoted(first, below) or (has_extra_row and _is_extra_numbering(first, rows)):
        return first, labels[1:] if labels else None, below
    return header, labels, rows


def _entries(table: Table, demands: Demands, text_columns: list[notes.Column]) -> list[Row]:
    """The checked cells of the matrix itself. ``text_columns`` stood to its right."""
    header, labels, rows = _names_and_entries(table, demands.square)
    width = len(rows[0])
    # Empty cells come last: they may be the other triangle of a table with a fault.
    for cell in sorted(chain(*rows), key=lambda cell: not cell.text):
        _check_number(cell, demands, is_last=cell.field == rows[-1][-1].field)
    if demands.square and len(rows) != width:
        raise InputError(
            f"the matrix is not square: from {rows[0][0].place} on, it has {len(rows)} rows and "
            f"{width} columns. If some of these numbers are names, put them in quotes"
        )
    if demands.square and header:
        # In a mirrored triangle, the diagonal entry is sure to stand on the row's own line.
        lines = [row[k].line for k, row in enumerate(rows)]
        beside = [[column.get(line, "") for line in lines] for column in text_columns]
        if labels:
            beside.insert(0, _texts(labels))
        # The names may stand on any line above the entries, as when a line of units follows them.
        for above in (row for row in table.rows if row and row[0].line < lines[0]):
            names = _texts(above)
            if text_columns and notes.is_heading(names[-1]):
                names.pop()  # Without a corner cell, it stands one field left of its notes.
            if len(names) >= width:
                _check_row_names(beside, names[-width:])
    _check_no_numbering(rows, names_above=header is not None, names_beside=labels is not None)
    return rows


def _check_row_names(text_columns: list[list[str]], column_names: list[str]) -> None:
    """Any column of text may name the rows, until one is found that has the columns' names."""
    for texts in text_columns:
        if texts == column_names:
            return
        check_order(texts, column_names)


def _check_no_numbering(rows: list[Row], names_above: bool, names_beside: bool) -> None:
    """Refuse a table that still has what looks like pandas' numbering."""
    for named, lines, kind in (
        (names_above, rows, "row"),
        (names_beside, [list(column) for column in zip(*rows, strict=True)], "column"),
    ):
        numbered = not named and len(lines) >= LEAST_NUMBERING and _counts_from(0, lines[0])
        if numbered and all(map(_has_decimals, chain(*lines[1:]))):
            raise InputError(
                f"the {kind} 0, 1, 2, ... from {rows[0][0].place} is ambiguous: the shape "
                "does not show it to be names. Leave names out, or write entries as 0.0, 1.0"
            )


def _check_number(cell: Cell, demands: Demands, is_last: bool) -> None:
    """Refuse an entry that is no finite number. One in the last column may be meant as a note."""
    is_complex = cell.is_number and "j" in _literal(cell) and complex(_literal(cell)).imag != 0
    if cell.is_number and not (demands.real and is_complex):
        return
    if cell.text:
        kind = "real number" if demands.real else "number"
        message = (
            f"{cell.place} is {cell.text[:40]!r}, which is not a finite {kind}; "
            "write one like -1234.5 or 1e-3"
        )
    else:
        message = f"{cell.place} is empty; write 0 if the entry is zero"
        if demands.symmetric:
            message += ". If the table is one triangle, look for a row that does not fit it"
    if is_last and (not cell.text or notes.is_prose(cell)):
        message += f". {notes.REMEDY}"
    raise InputError(message)


def _check_no_errors(table: Table) -> None:
    """Refuse a failed formula anywhere, for it could pass for a name, a note or an absent entry."""
    for cell in chain(*table.rows):
        if cell.is_error:
            raise InputError(f"{cell.place} is {cell.text!r}, an error of a formula; mend that")


def _check_decimal_mark(rows: list[Row], separator: str | None) -> None:
    """Refuse points or commas that may group thousands."""
    points, commas = ([cell for cell in chain(*rows) if mark in cell.text] for mark in ".,")
    if points and commas:
        raise InputError(
            f"{points[0].place} is {points[0].text!r} but {commas[0].place} is "
            f"{commas[0].text!r}; use one decimal mark, and no separator of thousands"
        )
    # Semicolons go with decimal commas, and other separators with points.
    unusual = points if separator == ";" else commas
    if unusual and all(_GROUPED.fullmatch(cell.text) for cell in unusual):
        text = unusual[0].text
        ungrouped = re.sub("[.,]", "", text)
        raise InputError(
            f"{unusual[0].place} is {text!r}, which is ambiguous; write {ungrouped} "
            f"if it groups thousands, and {text}0 if it has decimals"
        )


def _literal(cell: Cell) -> str:
    """The number as Python writes it. Fortran's exponent is a D, and MATLAB's unit an i."""
    text = cell.text.lower()
    return {"true": "1", "false": "0"}.get(text) or text.translate(_SPELLING)


def _differ_by_rounding(first: Cell, second: Cell) -> bool:
    """Whether two numbers with many digits are one unit apart in the last."""
    if "j" in _literal(first) + _literal(second):
        return False
    a, b = (Decimal(_literal(cell)) for cell in (first, second))
    finer = min(a.as_tuple(), b.as_tuple(), key=lambda number: int(number.exponent))
    return (
        (_has_decimals(first) or _has_decimals(second))
        and len(finer.digits) >= ROUNDED_DIGITS
        and abs(a - b) <= Decimal(1).scaleb(int(finer.exponent))
    )


def matrix(table: Table, demands: Demands) -> Matrix:
    """The matrix in a table, with cells named by their line and field."""
    _check_no_errors(table)
    table, text_columns = notes.split_off(table, demands.square)
    full = triangles.completed(table) if demands.square else None
    if full and not demands.symmetric:
        raise InputError(
            "it holds only a triangle, and the other one is empty; set symmetric to true to "
            "mirror it, or write the missing entries"
        )
    entries = _entries(replace(table, rows=full or table.rows), demands, text_columns)
    _check_decimal_mark(entries, table.separator)
    values = narrowed(np.array([[complex(_literal(cell)) for cell in row] for row in entries]))
    for cell, value in zip(chain(*entries), values.flat, strict=True):
        if not cmath.isfinite(value):
            raise InputError(f"{cell.place} is {cell.text!r}, which is too large")
    if full and np.iscomplexobj(values):
        raise InputError("it holds only a triangle of a complex matrix; write both")
    if not demands.symmetric:
        return values
    return symmetrised(
        values,
        lambda i, j: f"row {i + 1}, column {j + 1} ({entries[i][j].place}) is {entries[i][j].text}",
        excused=lambda i, j: _differ_by_rounding(entries[i][j], entries[j][i]),
    )
