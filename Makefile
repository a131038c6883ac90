PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --constraint constraints.txt --editable

.PHONY: run figures test lint docs bench

run: $(VENV)/installed
	$(BIN)/python -m experiments.run +exp=rmse 'methods=[cabin,bcs,calibrated,density_only]' 'dims=[100,300,1000]' seeds=3 $(ARGS)

figures: $(VENV)/installed
	$(BIN)/python -m experiments.paper $(ARGS)

# The tests run in two processes, so further threads for linear algebra would only wait for a core.
test: lint
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses=2 --dist=worksteal $(ARGS)

lint: $(VENV)/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --num-workers=2

docs: $(VENV)/installed-docs
	rm -rf build/docs docs/generated
	$(BIN)/python -m sphinx --fail-on-warning --keep-going --quiet --doctree-dir build/docs/.doctrees docs build/docs
	@echo 'Open build/docs/index.html.'

bench: $(VENV)/installed-bench
	$(BIN)/python scripts/benchmark.py $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: try make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo 'Installing the package and its dependencies into $(VENV). That takes a few minutes, once.'
	$(INSTALL) .
	@touch $@

$(VENV)/installed-%: pyproject.toml constraints.txt | $(BIN)/python
	@echo 'Installing the package and what `make $*` needs into $(VENV). That takes a few minutes, once.'
	$(INSTALL) '.[$*]'
	@touch $@ $(VENV)/installed
