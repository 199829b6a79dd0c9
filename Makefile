PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# These are copied, not linked, by an editable install.
INSTALLED := pyproject.toml $(wildcard jupyter/config/* jupyter/voila/templates/*/*)

TOO_OLD := iuwidgets needs Python 3.10 or later. Name one, as in: make app PYTHON=python3.12
NEW_ENOUGH := -c 'import sys; sys.exit("$(TOO_OLD)" if sys.version_info < (3, 10) else 0)'
# A wheel of an older release is better than compiling the newest, as with numba on an Intel Mac.
PIP_INSTALL := $(BIN)/python -m pip install --prefer-binary --editable

.PHONY: app lab test lint docs versions bench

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

docs: $(VENV)/.docs
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/python docs/manual/build.py $(ARGS)

versions: $(VENV)/.test
	$(BIN)/python tests/versions.py $(ARGS)

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/run.py $(ARGS)

# An environment that an earlier try left with too old a Python, or with no pip, is made again.
$(VENV)/.python:
	@{ $(BIN)/python $(NEW_ENOUGH) && $(BIN)/python -m pip --version; } >/dev/null 2>&1 || { \
		$(PYTHON) $(NEW_ENOUGH) && \
		$(PYTHON) -m venv $(if $(wildcard $(VENV)/pyvenv.cfg),--clear) $(VENV); }
	touch $@

$(VENV)/.app: $(INSTALLED) | $(VENV)/.python
	$(PIP_INSTALL) .
	touch $@

$(VENV)/.test $(VENV)/.docs $(VENV)/.bench: $(VENV)/.%: $(INSTALLED) | $(VENV)/.python
	$(PIP_INSTALL) ".[$*]"
	touch $@ $(VENV)/.app $(VENV)/.docs
