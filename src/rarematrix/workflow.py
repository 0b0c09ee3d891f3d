"""The installed Snakemake rules. Give `SNAKEFILE` to ``include:``, or to a ``module``."""

from rarematrix._workflow.layout import TEMPLATE as _TEMPLATE

__all__ = ["SNAKEFILE"]

SNAKEFILE = str(_TEMPLATE / "workflow" / "Snakefile")
"""The path of the file that defines every rule. Its rule ``all`` asks for every output."""
