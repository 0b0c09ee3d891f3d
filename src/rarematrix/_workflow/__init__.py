"""What the Snakemake rules need: the checked configuration, the runs, their files and costs.

The Snakefile imports this on login nodes, so nothing here imports NumPy unless an own ensemble
has to be checked.
"""
