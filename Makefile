PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Not pytest-cov: its tracing makes the searches far slower on Python 3.11.
MEASURE := -m slipcover --source vcplan --skip-covered
PYTEST := $(BIN)/python $(if $(COVERAGE),$(MEASURE)) -m pytest -q -n auto --maxprocesses 4 --dist worksteal
# One install for both, so that `make -j lint docs` never runs pip twice at once.
CHECKS := $(VENV)/.lint,docs

.PHONY: study test test-slow lint docs serve-docs pictures examples benchmarks

study: $(VENV)/.core
	$(BIN)/vcplan study saal

test: $(VENV)/.test
	$(PYTEST) -m "not slow"

# The rest: real feeds, SUMO, Dask and more seeds. Where CI=true, they fail rather than skip.
test-slow: $(VENV)/.test $(VENV)/.sumo
	VCPLAN_SUMO_EXTRA=installed $(PYTEST) -m slow

lint: $(CHECKS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Strict: a broken link or anchor fails it.
docs: $(CHECKS)
	$(BIN)/mkdocs build

serve-docs: $(CHECKS)
	$(BIN)/mkdocs serve

# Rewrites the committed figures that tests keep current.
examples: study $(VENV)/.test
	$(BIN)/python tests/published.py

pictures: $(VENV)/.pictures
	$(BIN)/python docs/scripts/pictures.py

benchmarks: $(VENV)/.bench $(VENV)/.sumo
	$(BIN)/python benchmarks/study.py
	$(BIN)/python benchmarks/headway.py
	$(BIN)/python benchmarks/optimise.py
	$(BIN)/python benchmarks/passengers.py
	$(BIN)/python benchmarks/railway.py
	$(BIN)/python benchmarks/compress.py
	$(BIN)/python benchmarks/gtfs.py
	$(BIN)/python benchmarks/feeds.py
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
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable ".[$*]"
	touch $@
