# snakemake --profile profiles/slurm
# Memory and run time follow N and the error, and grow with each retry. See docs/cluster.md.
executor: slurm
jobs: 100
# A job that is cancelled, preempted or out of time goes on from its checkpoint.
retries: 3
# Runs are written whole or not at all, so those that a failed group has finished are sound.
keep-incomplete: true
# Seconds between looks at the queue. They grow to three minutes while no job ends.
slurm-init-seconds-before-status-checks: 10
# Seconds to wait for a file to appear on a shared file system.
latency-wait: 60
# Tables and figures take seconds, and are made on the machine that runs Snakemake.
local-cores: 2
# Sampling jobs of a few seconds are submitted this many at a time, and run in turn on one core.
group-components:
  small: 16
resources:
  lane: 1
set-resource-scopes:
  lane: local

# For your site:
# default-resources:
#   slurm_account: my-project
#   slurm_partition: normal
