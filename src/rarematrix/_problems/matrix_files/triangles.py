"""A table that holds one triangle of a symmetric matrix."""

from rarematrix._inputs import InputError
from rarematrix._problems.matrix_files.cells import BLANKS, Row, Table


def _given(row: Row) -> Row:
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


def completed(table: Table) -> list[Row] | None:
    """The rows with the other triangle filled in, or None if they hold no lone triangle."""
    rows = table.rows
    for lower in (True, False):
        stairs = _staircase(rows, 1 if lower else -1)
        if len(stairs) < 3:  # One empty cell is a missing entry.
            continue
        tip, beyond = (stairs[0], stairs[0] - 1) if lower else (stairs[-1], stairs[-1] + 1)
        body, names = [rows[k] for k in stairs], len(_given(rows[tip])) - 1
        if names > 1 or not _in_place(body, names, lower):
            continue
        if 0 <= beyond < len(rows) and len(_given(rows[beyond])) == names:
            raise InputError(
                f"the triangle from line {body[0][0].line} on seems to lack its diagonal, for the "
                "line next to its tip has no entry; write the diagonal too, or delete that line"
            )
        parts, size = [_given(row)[names:] for row in body], len(body)
        # Between blanks, the line above may be a title of any length.
        above = rows[: stairs[0]][-1:] * (table.separator != BLANKS)
        wide = max(([cell for cell in row if cell.text] for row in above + body), key=len)
        if len(wide) > size + names:
            raise InputError(
                f"line {wide[0].line} has more fields than the triangle has rows, so that is cut "
                "short or lacks its diagonal; complete it"
            )
        full = [
            row[: _given(row)[0].field] * names
            + [
                parts[max(i, j)][min(i, j)] if lower else parts[min(i, j)][abs(i - j)]
                for j in range(size)
            ]
            for i, row in enumerate(body)
        ]
        return [*rows[: stairs[0]], *full, *rows[stairs[-1] + 1 :]]
    return None
