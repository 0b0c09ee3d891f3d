# For conda users, from the root of the checkout:
#   conda env create --file environment.yml && conda activate rarematrix && snakemake --cores all
# A test keeps these bounds equal to those in pyproject.toml.
name: rarematrix
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - c-compiler
  - ninja
  - pip
  # Building
  - cython>=3.1
  - meson-python>=0.18
  # The library
  - matplotlib>=3.9
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - python-flint>=0.8
  - pyyaml>=6.0
  - scipy>=1.13
  - threadpoolctl>=3.8
  - tqdm>=4.66
  # The workflow
  - snakemake>=9.27,<10
  - snakemake-executor-plugin-slurm>=2.8,<2.9
  # The tests
  - networkx>=3.3
  - pytest>=8
  - pytest-xdist>=3.6
  - pip:
      - flatwalk>=0.1
      - .
