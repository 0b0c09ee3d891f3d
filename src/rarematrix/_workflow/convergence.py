"""Fail the workflow, once the figures are drawn, if a table holds a run that did not converge.

Usage: python -m rarematrix._workflow.convergence TABLE.csv...
"""

import sys
from pathlib import Path

from rarematrix import _process
from rarematrix._paper import schema, selection


def unconverged(paths: list[Path]) -> list[str]:
    """One line for each such run, with its reason."""
    tables = schema.read(paths)
    return [
        f"{selection.run_name(rows)}: {rows['reason'].iloc[0]}"
        for table in (tables.probabilities, tables.densities)
        for rows in selection.groups(table[~table["converged"]], *selection.RUN)
    ]


def main() -> int | str:
    """Zero, or the message to fail with."""
    if lines := unconverged([Path(name) for name in sys.argv[1:]]):
        headline = "CHECK FAILED: these runs did not converge; raise their max_steps or error:"
        return "\n  ".join([headline, *lines])
    return 0


if __name__ == "__main__":
    _process.run(main)
