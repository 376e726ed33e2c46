PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -q -n 2 --dist worksteal

# uv sets up in seconds where pip takes minutes. `make UV=` uses pip even if uv is installed.
UV ?= $(shell uv --version >/dev/null 2>&1 && echo uv)
ifeq ($(UV),)
CREATE := $(PYTHON) -m venv
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
else
CREATE := $(UV) venv --quiet --seed --python $(PYTHON)
INSTALL := $(UV) pip install --quiet --compile-bytecode --python $(BIN)/python -c constraints.txt
endif

.PHONY: run test-fast test test-slow test-all lint bench docs prior pins

run: .venv/.run
	@$(BIN)/vasicek run --sample --cashflows sample

test-fast: .venv/.dev
	$(PYTEST) -m "not thorough" --ignore tests/flows --ignore tests/tasks

test: .venv/.dev
	$(PYTEST) -m "not slow"

test-slow: .venv/.dev
	$(PYTEST) -m slow

test-all: .venv/.dev
	$(PYTEST)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ONLY)

prior: .venv/.dev
	$(BIN)/python -m benchmarks.prior $(MARKETS)

docs: .venv/.dev
	$(BIN)/python docs/generate.py

pins:
	{ echo "# The versions that make and CI install. Regenerate with: make pins"; \
	  uv pip compile --quiet pyproject.toml --all-extras --universal --python-version 3.11 \
	    --no-annotate --no-header; } > constraints.new && mv constraints.new constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "vasicek needs Python 3.11 or later. Try: make PYTHON=python3.12")'
	$(CREATE) .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev,dask]'
	@touch $@ .venv/.run
