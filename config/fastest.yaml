# The paper's figures on its full grids, at the default errors, by the quickest method for each:
# snakemake --cores all --configfile config/fastest.yaml
# This file is laid over config.yaml, which gives all the keys that are not set here.
results: results/fastest
figures: figures/fastest

probabilities:
  goe:
    kernel: null  # The chain walks on the spectrum, and simple sampling draws entries.
    growth_check: false
  uniform:
    method: growth
    growth_sizes: null
  sparse-fixed:
    method: growth
    growth_sizes: null
  sparse-bernoulli:
    method: growth
    growth_sizes: null

densities:
  goe-density:
    kernel: spectrum
  goe-tails:
    kernel: spectrum
