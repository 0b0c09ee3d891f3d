usage:
  software-stack-deployment:
    conda: false
  report: true
  desc: |
    The workflow calls the package in this repository. Run `./reproduce`, which installs it,
    or create the conda environment from `environment.yml` first.
