PYTHON ?= python3
CORES ?= all
VENV_PYTHON := .venv/bin/python
INSTALL := $(VENV_PYTHON) -m pip install --quiet --disable-pip-version-check
# Each core has a process of its own, so further threads would only wait.
PYTEST := OPENBLAS_NUM_THREADS=1 $(VENV_PYTHON) -m pytest --numprocesses auto --dist worksteal

.PHONY: all reference test test-full test-cluster benchmark benchmark-sides lint docs pins

all: .venv/.runtime
	$(VENV_PYTHON) -m snakemake --cores $(CORES) $(ARGS)

# Makes the default studies' tables, as they now come out, those that later runs are compared with.
reference: .venv/.runtime
	$(VENV_PYTHON) -m snakemake --cores $(CORES)
	$(VENV_PYTHON) -m stochsched.study.workflow.reference
	$(VENV_PYTHON) -m snakemake --cores $(CORES)

test: .venv/.dev
	$(PYTEST) $(ARGS)

# Brings results/ up to date first, as `make` does. Property tests draw all their cases.
test-full: .venv/.dev
	HYPOTHESIS_PROFILE=thorough $(PYTEST) -m "full or hypothesis" $(ARGS)

test-cluster: .venv/.dev .venv/.slurm
	$(VENV_PYTHON) -m pytest -m cluster $(ARGS)

benchmark: .venv/.runtime
	$(VENV_PYTHON) -m benchmarks $(ARGS)

benchmark-sides: .venv/.runtime
	$(VENV_PYTHON) -m benchmarks.sides $(ARGS)

docs: .venv/.dev
	REFRESH_DOCS=1 $(VENV_PYTHON) -m pytest -m "not cluster" tests/study/workflow/test_docs.py tests/api/test_tutorials.py

# What mypy infers for values of mixed types can vary with the hash seed, so that is fixed.
lint: .venv/.dev
	$(VENV_PYTHON) -m ruff check .
	$(VENV_PYTHON) -m ruff format --check .
	PYTHONHASHSEED=0 $(VENV_PYTHON) -m mypy
	.venv/bin/lint-imports --no-cache --no-logo
	.venv/bin/snakefmt --check Snakefile rules
	$(VENV_PYTHON) -m snakemake --lint

.venv/.runtime: envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "stochsched needs Python 3.11 or later; choose one with make PYTHON=...")'
	test -x $(VENV_PYTHON) || $(PYTHON) -m venv .venv
	$(INSTALL) --requirement envs/requirements.txt
	$(INSTALL) --no-deps --no-build-isolation --editable .
	touch $@

.venv/.dev .venv/.slurm: .venv/.%: .venv/.runtime envs/%.txt
	$(INSTALL) --requirement envs/$*.txt
	touch $@

# Needs uv. Pins hold names and versions only.
COMPILE := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
pins:
	$(COMPILE) pyproject.toml --group build --output-file envs/requirements.txt
	$(COMPILE) --group dev --constraint envs/requirements.txt --output-file envs/dev.txt
	$(COMPILE) pyproject.toml --extra slurm --constraint envs/requirements.txt | grep -vxFf envs/requirements.txt > envs/slurm.txt
