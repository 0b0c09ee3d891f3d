# For a cluster: snakemake --profile profiles/slurm --configfile config/thorough.yaml
# Smaller errors and larger sizes. Each replica is a job, and `error` is that of their merger.
# This file is laid over config.yaml, which gives all the keys that are not set here.
results: results/thorough
figures: figures/thorough

probabilities:
  goe:
    sizes: [4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30, 32, 34, 36, 38, 40,
            44, 48, 52, 56, 60, 64]
    error: {10: 0.002, 20: 0.005, 40: 0.01, 64: 0.02}
    simple_error: {6: 0.01, 7: 0.03}
    max_steps: 1e13
    replicas: 8
  uniform:
    sizes: [4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30, 32, 36, 40]
    error: {10: 0.002, 20: 0.005, 30: 0.01, 40: 0.02}
    simple_error: {6: 0.01, 7: 0.05}
    max_steps: 1e13
    replicas: 8
    growth_sizes: [50, 60]
    growth_error: 0.02
  sparse-fixed:
    sizes: [10, 16, 22, 28, 34, 40, 50, 60, 80]
    error: {40: 0.01, 80: 0.02}
    replicas: 4
    growth_sizes: [100, 140, 200]
    growth_error: {40: 0.01, 100: 0.02, 200: 0.05}
  sparse-bernoulli:
    sizes: [6, 8, 10, 16, 22, 28, 34, 40, 50, 60, 80]
    error: {40: 0.01, 80: 0.02}
    simple_up_to: 10
    simple_error: {8: 0.01, 10: 0.05}
    max_steps: 1e13
    replicas: 4
    growth_sizes: [100, 140, 200]
    growth_error: {40: 0.01, 100: 0.02, 200: 0.05}

densities:
  goe-density:
    sizes: [64, 128, 256]
    error: {128: 0.05, 256: 0.1}
    simple_up_to: 256
    simple_depth: 1e-3
    max_steps: 1e13
  goe-tails:
    error: 0.05
  sparse-fixed-density:
    error: 0.03
    simple_depth: 1e-4
    max_steps: 1e13
