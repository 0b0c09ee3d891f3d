"""Recognises a list of edges. It is not read, for it leaves the nodes and their order open."""

import re
from dataclasses import replace

from rarematrix._problems.matrix_files.arrays import is_numbering
from rarematrix._problems.matrix_files.cells import BLANKS, Cell, Row, Table

MAX_HEADERS = 4
"""Lines of titles and names above the links."""

MAX_COLUMNS = 4
"""The two ends of a link, its weight, and one more such as a time."""

_ENDS = re.compile(
    r"(source|src|from|start|origin|tail|row|i|u)\w{0,7} "
    r"(target|tgt|dst|dest|to|end|head|col|j|v)\w{0,8}"
    r"|(node|id|vertex|var)[ _]?[1a] \3[ _]?[2b]",
    re.IGNORECASE,
)
_WEIGHT = re.compile(r"(edge_?|link_?)?(weights?|wt|values?|val|strength|flow|freq)", re.IGNORECASE)


def _is_header(names: list[str]) -> bool:
    """Whether the names are those of a link's two ends, or the third is that of its weight."""
    if names == ["i", "j", "k"]:  # These are as likely to name the columns of a matrix.
        return False
    return bool(_ENDS.fullmatch(" ".join(names[:2])) or any(map(_WEIGHT.fullmatch, names[2:3])))


def _without_index(table: Table) -> Table:
    """The table without the first column, if pandas or R has numbered the links there."""
    rows = [row for row in table.rows if row]
    for k, header in enumerate(rows[:MAX_HEADERS]):
        body = rows[k + 1 :]
        names = [cell.text for cell in header if cell.text]
        is_extra = bool(body) and len(body[0]) == len(names) + 1
        if is_extra and _is_header(names) and is_numbering([row[0].text for row in body]):
            header = [cell for cell in header if cell.text]
            return replace(table, rows=[header, *(row[1:] for row in body)])
    return table


def is_headed(table: Table) -> bool:
    """Whether columns such as source and target stand above pairs of nodes, in any number.

    Their names may follow a title, or stand in the last comment, as ``np.savetxt`` writes them.
    """
    table = _without_index(table)
    rows = [row for row in table.rows if row][:MAX_HEADERS]
    lines = [[cell.text for cell in row] for row in rows]
    lines += [re.findall(r"\w+", comment) for comment in table.comments[-1:]]
    headers = [names for names in lines if len(names) <= MAX_COLUMNS and _is_header(names)]
    return bool(headers) and bool(_edges(table))


def _edges(table: Table) -> list[Row]:
    """The rows below the headers, if each starts with two nodes: whole numbers, or else names."""
    rows = [row for row in table.rows if row]
    if len(rows) < 2 or not 2 <= len(rows[-1]) <= MAX_COLUMNS:
        return []
    numbered, weighted = _is_whole(rows[-1][0]), _has_weight(rows[-1])

    def links(row: Row) -> bool:
        nodes = [_is_whole(cell) if numbered else cell.is_word for cell in row[:2]]
        return 2 <= len(row) <= MAX_COLUMNS and all(nodes)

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
    edges = _edges(_without_index(table))
    if not edges:
        return ""
    may_be_a_matrix = len(edges) <= len(edges[0]) and edges[0][0].is_number
    if may_be_a_matrix and not is_headed(table):
        return ""
    entry, meaning = ("e[2]", "column 3") if _has_weight(edges[-1]) else ("1", "1")
    if len(edges[-1]) == 4 and edges[-1][2].text == "{'weight':":  # As networkx writes it.
        entry, meaning = "e[3].str.rstrip('}').astype(float)", "its weight"
    if table.separator is None:
        call = f"read_excel({file!r}, {sheet or 0!r}"
    else:
        separator = r"\s+" if table.separator == BLANKS else table.separator
        call = f"read_csv({file!r}, sep={separator!r}, comment='#', skipinitialspace=True"
        if any("," in cell.text for row in edges for cell in row[2:3]):
            call += ", decimal=','"
    steps = [
        "import numpy as np, pandas as pd",
        f"e = pd.{call}, header=None, skiprows={edges[0][0].line - 1}).dropna(how='all')",
        f"e = e.iloc[:, {edges[0][0].field - 1}:]",
        "e.columns = range(e.shape[1])",
        "nodes, ends = np.unique(e[[0, 1]].to_numpy().ravel(), return_inverse=True)",
        "a = np.zeros((len(nodes), len(nodes)))",
        f"a[ends[::2], ends[1::2]] = {entry}",
        f"np.save('matrix.npy', {'np.where(a, a, a.T)' if symmetric else 'a'})",
    ]
    return (
        f"It looks like an edge list. This line makes a matrix of it, with {meaning} for each "
        f"link, a row for each source and the nodes in sorted order:\n{'; '.join(steps)}"
    )
