"""What the Snakemake rules need: the checked configuration, the runs, their files and costs."""
