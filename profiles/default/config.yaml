# Snakemake reads this profile by itself, also beside any other that --profile names.
cores: all
# Start jobs strictly by priority, which is their expected run time.
scheduler: greedy
# A killed job goes on from its checkpoint.
rerun-incomplete: true
# One failed run or check still leaves every figure that does not depend on it.
keep-going: true
show-failed-logs: true
