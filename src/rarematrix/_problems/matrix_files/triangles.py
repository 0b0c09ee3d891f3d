"""A table that holds one triangle of a symmetric matrix."""

from rarematrix._inputs import InputError
from rarematrix._problems.matrix_files.arrays import is_numbering
from rarematrix._problems.matrix_files.cells import Row, Table

LEAST_ROWS = 3
"""With two rows, the other triangle would be one empty cell, which may be a missing entry."""


def _given(row: Row) -> Row:
    """The cells that are not left out. An infinite entry is given, and is refused later."""
    return [cell for cell in row if not cell.is_missing or "inf" in cell.text.lower()]


def _staircase(rows: list[Row], step: int) -> list[int]:
    """The last rows with numbers, as far up as each has ``step`` cells more than the one above."""
    numeric = [k for k, row in enumerate(rows) if any(cell.is_number for cell in row)]
    stairs = numeric[-1:]
    for k in [k for k in range(max(numeric, default=0)) if _given(rows[k])][::-1]:
        if k not in numeric or len(_given(rows[stairs[0]])) - len(_given(rows[k])) != step:
            break
        stairs.insert(0, k)
    return stairs


def _in_place(body: list[Row], names: int, lower: bool) -> bool:
    """Whether the cells stand flush left, or in an upper triangle each under its column."""
    margin = body[0][0].field if not names else _given(body[0])[0].field
    fields = [[cell.field - margin for cell in _given(row)] for row in body]
    flush = [list(range(len(row))) for row in fields]
    aligned = [flush[0][:names] + flush[0][names + k :] for k in range(len(body))]
    return fields == flush or (not lower and fields == aligned)


def _check_not_cut_short(above: list[Row], body: list[Row], names: int) -> None:
    """Refuse a triangle with fewer rows than it has columns, or than its header has names."""
    widths = [(row, len(body) + names) for row in body]
    if header := next((row for row in above[::-1] if row), None):
        filled, first = [cell for cell in header if cell.text], _given(body[0])[0]
        # Above the names of the rows, a header may have an empty cell, or no cell at all.
        lacks_corner = (
            filled[0].field > first.field
            or filled[0].text == first.text
            or is_numbering([cell.text for cell in filled])
        )
        widths.insert(0, (header, len(body) if lacks_corner else len(body) + names))
    for row, width in widths:
        if sum(1 for cell in row if cell.text) > width:
            raise InputError(
                f"line {row[0].line} has more fields than the triangle has rows, so that is cut "
                "short or lacks its diagonal; complete it. If that line is a title, start it with #"
            )


def _mirrored(body: list[Row], names: int, lower: bool) -> list[Row]:
    """The full rows, each behind its name if ``names`` is 1."""
    parts = [_given(row)[names:] for row in body]
    full = []
    for i, row in enumerate(body):
        cells = row[: _given(row)[0].field] if names else []
        for j in range(len(body)):
            cells.append(parts[max(i, j)][min(i, j)] if lower else parts[min(i, j)][abs(i - j)])
        full.append(cells)
    return full


def completed(table: Table) -> list[Row] | None:
    """The rows with the other triangle filled in, or None if they hold no lone triangle."""
    rows = table.rows
    for lower in (True, False):
        stairs = _staircase(rows, 1 if lower else -1)
        if len(stairs) < LEAST_ROWS:
            continue
        # The tip is the row with one entry. Any other cell there is the row's name.
        tip, beyond = (stairs[0], stairs[0] - 1) if lower else (stairs[-1], stairs[-1] + 1)
        body, names = [rows[k] for k in stairs], len(_given(rows[tip])) - 1
        if names > 1 or not _in_place(body, names, lower):
            continue
        if 0 <= beyond < len(rows) and len(_given(rows[beyond])) == names:
            raise InputError(
                f"the triangle from line {body[0][0].line} on seems to lack its diagonal, for the "
                "line next to its tip has no entry; write the diagonal too, or delete that line"
            )
        above, below = rows[: stairs[0]], rows[stairs[-1] + 1 :]
        _check_not_cut_short(above, body, names)
        return [*above, *_mirrored(body, names, lower), *below]
    return None
