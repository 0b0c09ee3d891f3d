# The grids of the paper. config/README.md explains every key.
results: results
figures: figures
seed: 0

# Each series is named after its ensemble, unless it has the key `ensemble`.
# `error` is the standard error of ln P. {10: 0.01, 40: 0.1} means 0.01 up to N = 10, then 0.1.
# The paper uses the GOE to test the chain on matrix entries, so `kernel` keeps it off the spectrum.
# Growth checks every probability, and goes on to the `growth_sizes` of figure 11.
probabilities:
  # Figures 3 and 10
  goe:
    kernel: entries
    sizes: [4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30, 32, 34, 36, 38, 40]
    error: {8: 0.01, 14: 0.02, 24: 0.05, 40: 0.1}
    simple_up_to: 7
    simple_error: {5: 0.01, 6: 0.05, 7: 0.15}
    matrices: 200
    growth_check: true

  # Figures 4 and 9 to 11
  uniform:
    sizes: [4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30]
    error: {7: 0.01, 10: 0.02, 16: 0.05, 30: 0.1}
    simple_up_to: 7
    simple_error: {5: 0.02, 6: 0.05, 7: 0.2}
    matrices: 200
    fit_range: [4, 30]
    growth_check: true
    growth_sizes: [40, 50]
    growth_error: 0.1

  # Figures 6 and 11
  sparse-fixed:
    gamma: [3, 4, 5]
    sizes: [10, 16, 22, 28, 34, 40]
    error: {10: 0.02, 22: 0.05, 40: 0.1}
    fit_range: [10, 40]
    growth_check: true
    growth_sizes: [60, 100]
    growth_error: {10: 0.02, 22: 0.05, 100: 0.1}

  # Figures 7, 8 and 11
  sparse-bernoulli:
    gamma: [3, 4, 5, 6]
    sizes: [6, 8, 10, 16, 22, 28, 34, 40]
    error: {10: 0.02, 22: 0.05, 40: 0.1}
    simple_up_to: 8
    simple_error: {6: 0.05, 8: 0.15}
    fit_range: [10, 40]
    growth_check: true
    growth_sizes: [60, 100]
    growth_error: {10: 0.02, 22: 0.05, 100: 0.1}

  # An ensemble of your own gets jobs, rows, a fit and figures/series_signs.pdf:
  # signs:
  #   diagonal: {constant: -2}
  #   off_diagonal: {choice: [-1, 0, 1]}
  #   sizes: [4, 5, 6, 7, 8]

# Here `error` holds for every bin.
densities:
  # Figure 1
  goe-density:
    ensemble: goe
    kernel: entries
    sizes: [64, 128]
    depth: 1e-15
    error: {64: 0.1, 128: 0.2}
    simple_up_to: 128
    simple_error: 0.1
    simple_depth: 1e-2

  # Figure 2
  goe-tails:
    ensemble: goe
    kernel: entries
    sizes: [10, 20, 30]
    depth: 1e-100
    error: 0.1

  # Figure 5
  sparse-fixed-density:
    ensemble: sparse-fixed
    gamma: 3
    sizes: 30
    depth: 1e-15
    error: 0.1
    simple_up_to: 30
    simple_depth: 1e-3
