PYTHON ?= python3
BIN := .venv/bin

.PHONY: all setup test test-quick lint docs test-slurm test-minimum
all: setup
	$(BIN)/snakemake --cores all

setup: .venv/installed

.venv/installed: pyproject.toml $(wildcard envs/*.txt)
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("nonnull needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r envs/requirements-dev.txt -c envs/constraints.txt
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@

# Each test has a core to itself, and more BLAS threads would only spin. The tests start
# hundreds of processes, which should share their compiled modules.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist loadgroup

test: setup
	$(PYTEST)

test-quick: setup
	$(PYTEST) -m "not slow"

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

# From scratch each time, since Sphinx warns only about the pages that it reads again.
docs: setup
	rm -rf site
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs --doctree-dir site/.doctrees . site
	@echo "Open site/index.html"

# Opt-in: it needs root, and starts Slurm on this machine.
test-slurm: setup
	PATH="$(CURDIR)/$(BIN):$$PATH" tests/cluster/on-slurm

# Opt-in: it builds a second environment, with the oldest versions that pyproject.toml allows.
test-minimum:
	PYTHON=$(PYTHON) tests/on-minimum-versions
