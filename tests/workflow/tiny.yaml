# Every numbered figure and an own ensemble, on as few runs as show how the rules are wired.
probabilities:
  goe:
    sizes: [3, 4, 5, 6]
    error: 0.2
    simple_up_to: 3
    matrices: 20
  uniform:
    sizes: 4
    error: 0.2
    replicas: 2
  sparse-fixed:
    gamma: [3, 3.0]
    sizes: 6
    error: 0.2
  sparse-bernoulli:
    gamma: 2.5
    sizes: 6
    error: 0.2
  signs:
    diagonal: {constant: -2}
    off_diagonal: {choice: [-1, 0, 1]}
    sizes: [2, 3, 4, 5]
    error: 0.1

densities:
  goe-density: {ensemble: goe, sizes: 6, depth: 1e-3, error: 0.2}
  goe-tails: {ensemble: goe, sizes: 4, depth: 1e-5, error: 0.2}
  sparse-fixed-density: {ensemble: sparse-fixed, gamma: 3, sizes: 8, depth: 1e-3, error: 0.2}
