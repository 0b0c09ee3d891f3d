# The grid of .ci/slurm: small jobs that are grouped, and one long enough to be stopped twice.
# config.yaml, which this file replaces, would give goe a smaller error.
probabilities:
  goe:
    sizes: [4, 8]
  broken:
    ensemble: goe
    sizes: 6
  long:
    ensemble: goe
    kernel: entries
    sizes: 24
    error: 0.033
