PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# These are copied, not linked, by an editable install.
INSTALLED := pyproject.toml $(wildcard jupyter/config/* jupyter/voila/templates/*/*)

.PHONY: app lab test lint versions bench

app: $(VENV)/.app
	$(BIN)/iuwidgets app $(ARGS)

lab: $(VENV)/.app
	$(BIN)/iuwidgets lab $(ARGS)

test: $(VENV)/.test
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/python -m pytest -n auto --maxprocesses 4 $(ARGS)

lint: $(VENV)/.test
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

versions: $(VENV)/.test
	$(BIN)/python tests/versions.py $(ARGS)

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/run.py $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.app: $(INSTALLED) | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

$(VENV)/.test $(VENV)/.bench: $(VENV)/.%: $(INSTALLED) | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[$*]"
	touch $@ $(VENV)/.app
