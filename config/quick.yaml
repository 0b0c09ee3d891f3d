# Every figure on small grids: snakemake --cores all --configfile config/quick.yaml
# This file is laid over config.yaml, which gives all the keys that are not set here.
results: results/quick
figures: figures/quick

probabilities:
  goe:
    sizes: [4, 5, 8, 12, 16]
    error: 0.1
    simple_up_to: 5
    simple_error: 0.1
  uniform:
    sizes: [4, 5, 8, 10, 12]
    error: 0.1
    simple_up_to: 5
    simple_error: 0.1
    growth_sizes: [20]
  sparse-fixed:
    gamma: [3, 4, 5]
    sizes: [10, 14, 18]
    error: 0.15
    growth_check: false
    growth_sizes: [30]
  sparse-bernoulli:
    gamma: [3, 4, 5, 6]
    sizes: [6, 10, 14]
    error: 0.15
    simple_up_to: 6
    simple_error: 0.1
    fit_range: [6, 14]
    growth_check: false
    growth_sizes: [30]

densities:
  goe-density:
    sizes: [16, 32]
    depth: 1e-8
    error: 0.2
  goe-tails:
    sizes: [6, 10]
    depth: 1e-30
    error: 0.2
  sparse-fixed-density:
    sizes: 14
    depth: 1e-8
    error: 0.2
