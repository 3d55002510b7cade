PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: study test test-sumo lint examples benchmarks

study: $(VENV)/.core
	$(BIN)/vcplan study saal

test: $(VENV)/.test
	$(BIN)/pytest -q -n auto --maxprocesses 4 $(if $(COVERAGE),--cov vcplan --cov-report term:skip-covered)

# The same with SUMO installed. Where CI=true, its tests then fail rather than skip without it.
test-sumo: $(VENV)/.test $(VENV)/.sumo
	VCPLAN_SUMO_EXTRA=installed $(MAKE) test

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites the committed figures that tests keep current.
examples: study $(VENV)/.test
	$(BIN)/python tests/published.py

benchmarks: $(VENV)/.bench $(VENV)/.sumo
	$(BIN)/python benchmarks/study.py
	$(BIN)/python benchmarks/headway.py
	$(BIN)/python benchmarks/optimise.py
	$(BIN)/python benchmarks/compress.py
	$(BIN)/python benchmarks/gtfs.py
	$(BIN)/python benchmarks/report.py
	$(BIN)/python benchmarks/sweep.py
	$(BIN)/python benchmarks/delays.py
	$(BIN)/python benchmarks/station.py
	$(BIN)/python benchmarks/network.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
