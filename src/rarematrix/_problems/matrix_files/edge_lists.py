"""Recognises a list of edges. It is not read, for it leaves the nodes and their order open."""

import re

from rarematrix._problems.matrix_files.cells import BLANKS, Cell, Row, Table

MAX_HEADERS = 4
"""Lines of titles and names above the links."""

_ENDS = re.compile(
    r"(source|src|from|row|i|u)\w{0,5} (target|dst|dest|to|col|j|v)\w{0,8}"
    r"|(node|id|vertex)[ _]?[1a] \3[ _]?[2b]",
    re.IGNORECASE,
)


def _names_ends(row: Row) -> bool:
    return _ENDS.fullmatch(" ".join(cell.text for cell in row[:2])) is not None


def is_headed(table: Table) -> bool:
    """Whether columns such as source and target stand above pairs of nodes, in any number."""
    rows = [row for row in table.rows if row]
    return bool(rows) and len(rows[0][0].text) > 1 and _names_ends(rows[0]) and bool(_edges(table))


def _edges(table: Table) -> list[Row]:
    """The rows below the headers, if each starts with two nodes: whole numbers, or else names."""
    rows = [row for row in table.rows if row]
    if len(rows) < 2 or not 2 <= len(rows[-1]) <= 4:
        return []
    numbered, weighted = _is_whole(rows[-1][0]), _has_weight(rows[-1])

    def links(row: Row) -> bool:
        nodes = [_is_whole(cell) if numbered else cell.is_word for cell in row[:2]]
        return 2 <= len(row) <= 4 and all(nodes)

    def is_header(k: int) -> bool:
        """Above names, only words that occur nowhere else show one."""
        nodes = {cell.text for row in rows[k + 1 :] for cell in row[:2]}
        strange = not nodes & {cell.text for cell in rows[k][:2]} and not _has_weight(rows[k])
        return not links(rows[k]) or (not numbered and strange and (weighted or not k))

    start = next((k for k in range(len(rows))[: MAX_HEADERS + 1] if not is_header(k)), len(rows))
    return rows[start:] if all(map(links, rows[start:])) else []


def _is_whole(cell: Cell) -> bool:
    """MATLAB and NumPy write 2 as 2.0000000e+00."""
    return bool(re.fullmatch(r"\d+(\.\d*)?(e\+\d+)?", cell.text)) and float(cell.text).is_integer()


def _has_weight(row: Row) -> bool:
    return len(row) > 2 and row[2].is_number


def advice(table: Table, file: str, sheet: str, symmetric: bool) -> str:
    """The line of code that converts an edge list, or nothing for another table."""
    edges = _edges(table)
    if not edges or (
        len(edges) <= len(edges[0]) and edges[0][0].is_number and not is_headed(table)
    ):
        return ""
    entry, meaning = ("e[2]", "column 3") if _has_weight(edges[-1]) else ("1", "1")
    if len(edges[-1]) == 4 and edges[-1][2].text == "{'weight':":  # As networkx writes it.
        entry, meaning = "e[3].str.rstrip('}').astype(float)", "its weight"
    if table.separator is None:
        call = f"read_excel({file!r}, {sheet or 0!r}"
    else:
        separator = r"\s+" if table.separator == BLANKS else table.separator
        call = f"read_csv({file!r}, sep={separator!r}, comment='#', skipinitialspace=True"
        call += ", decimal=','" * any("," in cell.text for row in edges for cell in row[2:3])
    steps = [
        "import numpy as np, pandas as pd",
        f"e = pd.{call}, header=None, skiprows={edges[0][0].line - 1}).dropna(how='all')",
        "nodes, ends = np.unique(e[[0, 1]].to_numpy().ravel(), return_inverse=True)",
        "a = np.zeros((len(nodes), len(nodes)))",
        f"a[ends[::2], ends[1::2]] = {entry}",
        f"np.save('matrix.npy', {'np.where(a, a, a.T)' if symmetric else 'a'})",
    ]
    return (
        f"it looks like an edge list. This line makes a matrix of it, with {meaning} for each "
        f"link, a row for each source and the nodes in sorted order:\n{'; '.join(steps)}"
    )
