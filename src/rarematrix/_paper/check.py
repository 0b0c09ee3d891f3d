"""The check of every estimate against its exact value."""

from rarematrix._paper import selection
from rarematrix._paper.schema import Tables

LIMIT = 5.0
"""In standard errors. One of 2000 normal deviations passes it in about one workflow of 1000."""


def failures(tables: Tables) -> list[str]:
    """One line for each point or bin beyond the limit, converged or not."""
    lines = []
    for table, name in ((tables.probabilities, "ln_p"), (tables.densities, "ln_density")):
        beyond = table[table["deviation"].abs() > LIMIT]
        for index, row in enumerate(beyond.to_dict("records")):
            place = f", bin {row['lower']:.6g} to {row['upper']:.6g}" if "lower" in row else ""
            lines.append(
                f"{selection.run_name(beyond[index:])}{place}: {name} = {row[name]:.4f} "
                f"+- {row[f'{name}_error']:.4f}, exact {row[f'{name}_exact']:.4f}, "
                f"{row['deviation']:+.1f} standard errors"
            )
    return lines


def summary(tables: Tables) -> str:
    """What was compared, and how well it agrees."""
    lines = []
    for name, table in (("Probabilities", tables.probabilities), ("Bins", tables.densities)):
        found = table["deviation"].dropna()
        line = f"{name}: {len(found)} of {len(table)} have an estimate and an exact value."
        if len(found):
            line += (
                f" In standard errors, the largest deviation is {found.abs().max():.2f}"
                f" and the root mean square is {(found**2).mean() ** 0.5:.2f}."
            )
        lines.append(line)
    return "\n".join(lines) + "\n"
