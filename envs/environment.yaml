# The pins of requirements.txt, for conda. A test keeps the two equal.
name: nonnull
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - cvxpy=1.9.4
  - formulaic=1.2.2
  - h5py=3.16.0
  - highspy=1.16.1
  - joblib=1.6.0
  - matplotlib=3.11.2
  - numpy=2.4.6
  - openpyxl=3.1.5
  - pandas=3.1.2
  - pyarrow=26.0.1
  - pydantic=2.14.4
  - pyyaml=6.0.5
  - scipy=1.17.1
  - snakemake=9.27.2
  - snakemake-executor-plugin-slurm=2.8.0
  - zstandard=0.26.0
