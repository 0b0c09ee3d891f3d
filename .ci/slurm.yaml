# The grid of .ci/slurm: small jobs that are grouped, and one long enough to be cancelled.
probabilities:
  goe:
    sizes: [4, 6, 8, 10]
    error: 0.1
  long:
    ensemble: goe
    sizes: 24
    error: 0.033
