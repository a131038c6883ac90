# Each target is a task of scripts/make.py, which also works where there is no make.
PYTHON ?= python3
VENV ?= .venv
TASKS := run figures test lint docs bench

.PHONY: $(TASKS)

$(TASKS):
	@VENV='$(VENV)' $(PYTHON) $(dir $(firstword $(MAKEFILE_LIST)))scripts/make.py $@ $(ARGS)
