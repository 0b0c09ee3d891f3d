"""What is asked: laws of entries, ensembles, statistics, and the question about them.

The definitions of ensembles and statistics import NumPy only when they build a model, so that a
Snakefile can check a configuration against them on a login node.
"""
